"""Reading our own quads into Oxigraph's, and writing those in each RDF syntax."""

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
    for batch in batches(quads, 20_000):
        yield from pyoxigraph.parse(
            "".join(f"{s} {p} {o} {g} .\n" for s, p, o, g in batch), RdfFormat.N_QUADS
        )


def write_rdf(quads: Iterable[pyoxigraph.Quad], syntax: str, output: IO[bytes]) -> None:
    """N-Quads keeps the named graphs; the others hold their union."""
    write_statements(
        quads if syntax == "nquads" else (quad.triple for quad in quads), SYNTAXES[syntax], output
    )


def write_gzipped(quads: Iterable[pyoxigraph.Quad], syntax: str, output: IO[bytes]) -> None:
    with gzip.GzipFile("", "wb", 6, output, mtime=0) as packed:
        write_rdf(quads, syntax, cast(IO[bytes], packed))


def write_statements(
    statements: Iterable[pyoxigraph.Quad] | Iterable[pyoxigraph.Triple],
    rdf_format: RdfFormat,
    output: IO[bytes],
) -> None:
    known = None if rdf_format == RdfFormat.JSON_LD else prefixes() | DESCRIPTIVE_NAMESPACES
    pyoxigraph.serialize(statements, output, rdf_format, prefixes=known)
