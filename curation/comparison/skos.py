"""Works out and writes the change set between two versions of any SKOS scheme."""

import hashlib
import re
import uuid
from collections import defaultdict
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import IO, Any

from lxml import etree
from pyoxigraph import BlankNode, Quad, RdfFormat, serialize

from curation.readers.cells import archives
from curation.readers.ltk.graph import quads_in, syntax_of
from ledger.errors import Refusal, UnreadableFile
from ledger.formats import xml
from ledger.formats.change_sets import CH, KINDS, QuadChange, heading, operation_list
from ledger.formats.xml import Remark

PATCH = "patch"
FORMATS = {
    "turtle": RdfFormat.TURTLE,
    "ntriples": RdfFormat.N_TRIPLES,
    "rdfxml": RdfFormat.RDF_XML,
    "jsonld": RdfFormat.JSON_LD,
}
_SKOS = "http://www.w3.org/2004/02/skos/core#"
_SKOS_XL = "http://www.w3.org/2008/05/skos-xl#"
_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")
_ROUNDS = 8


def format_for(path: Path | None) -> str:
    """Return the name of the format that a path's suffix stands for, or else Turtle's."""
    by_suffix = {f".{form.file_extension}": name for name, form in FORMATS.items()} | {".rdfp": PATCH}
    return by_suffix.get(path.suffix.lower() if path else "", "turtle")


def _unpacked(content: bytes) -> bytes:
    return archives.gunzipped(content) if archives.is_gzip(content) else content


def is_rdf(content: bytes) -> bool:
    return syntax_of(_unpacked(content)) is not None


def scheme_in(content: bytes, name: str, encoding: str = "") -> set[Quad]:
    """Return all the triples of a SKOS file, in the default graph. Refuse any other file."""
    syntax = syntax_of(content := _unpacked(content))
    if syntax is None:
        raise Refusal(f"{name} is not RDF. Compare two SKOS files, or two checklists.")
    try:
        triples = {
            Quad(*quad.triple)
            for quad in quads_in(
                _plain_xml(content) if syntax == RdfFormat.RDF_XML else content, syntax, encoding, []
            )
        }
    except UnreadableFile as error:
        raise Refusal(f"{name}: {error}") from None
    if not any(
        str(term).startswith((f"<{_SKOS}", f"<{_SKOS_XL}"))
        for triple in triples
        for term in (triple.predicate, triple.object)
    ):
        raise Refusal(f"{name} is RDF, but uses no SKOS term.")
    return _with_steady_labels(triples)


def _plain_xml(content: bytes) -> bytes:
    """Rewrite RDF/XML in a form that Oxigraph reads correctly.

    Its parser keeps carriage returns, and refuses an empty `xml:lang` and some entity declarations.
    """
    remarks: list[Remark] = []
    root = xml.parse(content, remarks)
    if unknown := next((remark for remark in remarks if remark.code == "unknown-entity"), None):
        raise UnreadableFile(f"line {unknown.line}: an entity is unknown, nested, or lies outside the file.")
    for element in root.xpath("//*[@xml:lang=''][not(ancestor::*[@xml:lang!=''])]"):
        del element.attrib[_LANGUAGE]
    return bytes(etree.tostring(root, encoding="utf-8"))


def _with_steady_labels(triples: set[Quad]) -> set[Quad]:
    """Label each blank node by the triples that it is in, so that an unchanged one is the same in both files."""
    touching = [
        triple
        for triple in triples
        if isinstance(triple.subject, BlankNode) or isinstance(triple.object, BlankNode)
    ]
    labels: dict[Any, BlankNode] = {}

    def text(term: object) -> str:
        return str(labels.get(term, "")) if isinstance(term, BlankNode) else str(term)

    for _ in range(_ROUNDS if touching else 0):
        descriptions: dict[Any, list[str]] = defaultdict(list)
        for triple in touching:
            descriptions[triple.subject].append(f"> {triple.predicate} {text(triple.object)}")
            descriptions[triple.object].append(f"< {triple.predicate} {text(triple.subject)}")
        labels = {
            term: BlankNode("b" + hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest()[:24])
            for term, lines in descriptions.items()
            if isinstance(term, BlankNode)
        }
    relabelled = (
        Quad(
            labels.get(triple.subject, triple.subject),
            triple.predicate,
            labels.get(triple.object, triple.object),
        )
        for triple in touching
    )
    return triples.difference(touching).union(relabelled)


def changes_between(old: set[Quad], new: set[Quad]) -> list[QuadChange]:
    changes = [
        *(QuadChange(False, quad) for quad in old - new),
        *(QuadChange(True, quad) for quad in new - old),
    ]
    return sorted(changes, key=lambda change: (KINDS.index(change.kind), change.line))


def write_change_set(
    changes: list[QuadChange], reason: str, time: datetime | None, format_name: str, output: IO[bytes]
) -> None:
    """Write a change set. Its identifier follows from its changes, so the same two files give the same bytes."""
    lines = "".join(change.line for change in changes)
    identifier = uuid.uuid5(uuid.NAMESPACE_URL, lines)
    if format_name == PATCH:
        output.write(f"H id <uuid:{identifier}> .\nTX .\n{lines}TC .\n".encode())
        return
    if format_name == "rdfxml" and any(
        _NOT_IN_XML.search(getattr(change.quad.object, "value", "")) for change in changes
    ):
        raise Refusal(
            "A changed text has a control character, which XML cannot hold. Choose another --format."
        )
    prefixes = None if format_name == "jsonld" else {"ch": CH, "skos": _SKOS, "": f"{identifier.urn}#"}
    triples = chain(
        heading(identifier.urn, reason, (time, time) if time else None),
        operation_list(changes, identifier.urn, time=time),
    )
    serialize(triples, output, FORMATS[format_name], prefixes=prefixes)
