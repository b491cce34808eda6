"""Turns our own quads into Oxigraph's, and writes those in each RDF syntax."""

import gzip
from collections.abc import Iterable, Iterator
from typing import IO, cast

import pyoxigraph
from pyoxigraph import RdfFormat

from exports.rdf.terms import DESCRIPTIVE_NAMESPACES, Quad, prefixes
from ledger.database.batches import batches

SYNTAXES = {
    "ntriples": RdfFormat.N_TRIPLES,
    "nquads": RdfFormat.N_QUADS,
    "turtle": RdfFormat.TURTLE,
    "rdfxml": RdfFormat.RDF_XML,
    "jsonld": RdfFormat.JSON_LD,
}


def parsed(quads: Iterable[Quad]) -> Iterator[pyoxigraph.Quad]:
    """Yield Oxigraph's quad for each of our quads of strings."""
    for batch in batches(quads, 20_000):
        yield from pyoxigraph.parse(
            "".join(
                f"{subject} {predicate} {value} {graph} .\n" for subject, predicate, value, graph in batch
            ),
            RdfFormat.N_QUADS,
        )


def write_rdf(quads: Iterable[pyoxigraph.Quad], syntax: str, output: IO[bytes]) -> None:
    """Write quads in an RDF syntax. N-Quads keeps the named graphs, and the other syntaxes hold their union."""
    serialize(quads if syntax == "nquads" else (quad.triple for quad in quads), SYNTAXES[syntax], output)


def write_gzipped(quads: Iterable[pyoxigraph.Quad], syntax: str, output: IO[bytes]) -> None:
    with gzip.GzipFile("", "wb", 6, output, mtime=0) as packed:
        write_rdf(quads, syntax, cast(IO[bytes], packed))


def serialize(
    quads_or_triples: Iterable[pyoxigraph.Quad] | Iterable[pyoxigraph.Triple],
    rdf_format: RdfFormat,
    output: IO[bytes],
) -> None:
    known_prefixes = None if rdf_format == RdfFormat.JSON_LD else prefixes() | DESCRIPTIVE_NAMESPACES
    pyoxigraph.serialize(quads_or_triples, output, rdf_format, prefixes=known_prefixes)
