"""Expresses the differences between two graphs as RDF Patch, and in the terms of Zou's change set ontology."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, Triple, parse

CH = "http://nkos.info/ontology/cs.owl#"
PATCH_TYPE = "application/rdf-patch"
RDF_TYPE = NamedNode("http://www.w3.org/1999/02/22-rdf-syntax-ns#type")
SKOS_CONCEPT = NamedNode("http://www.w3.org/2004/02/skos/core#Concept")
# The kinds of change apply in this order, so that nothing is said of a concept that is not there.
KINDS = ("RelationDelete", "AttributeDelete", "ConceptDelete", "ConceptAdd", "AttributeAdd", "RelationAdd")

_IS_A_CONCEPT = f" {RDF_TYPE} {SKOS_CONCEPT}"
_DATE_TIME = NamedNode("http://www.w3.org/2001/XMLSchema#dateTime")


class QuadChange(NamedTuple):
    """A change adds one quad to a graph, or deletes one from it."""

    is_added: bool
    quad: Quad

    @property
    def kind(self) -> str:
        return kind_of(self.line)

    @property
    def line(self) -> str:
        return f"{'A' if self.is_added else 'D'} {self.quad} .\n"


def kind_of(line: str) -> str:
    """Return which of the `KINDS` of change a line of a patch makes."""
    is_added = line[0] == "A"
    if '"' in line:
        return "AttributeAdd" if is_added else "AttributeDelete"
    if _IS_A_CONCEPT in line:
        return "ConceptAdd" if is_added else "ConceptDelete"
    return "RelationAdd" if is_added else "RelationDelete"


def changes_in(lines: list[bytes]) -> list[QuadChange]:
    """Parse a patch's A (add) and D (delete) lines. Raise SyntaxError for any other line."""
    quads = list(parse(b"".join(line[2:] for line in lines), RdfFormat.N_QUADS))
    if len(quads) != len(lines) or any(line[:2] not in (b"A ", b"D ") for line in lines):
        raise SyntaxError("A line is not one addition or deletion.")
    return [QuadChange(line[:1] == b"A", quad) for line, quad in zip(lines, quads, strict=True)]


def ch(name: str) -> NamedNode:
    """Return the term of this name in the change set ontology."""
    return NamedNode(CH + name)


def moment(time: datetime) -> Literal:
    """Return a time as an xsd:dateTime literal, in UTC and to the second."""
    return Literal(time.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"), datatype=_DATE_TIME)


def heading(address: str, reason: str, times: tuple[datetime, datetime] | None) -> Iterator[Triple]:
    """Yield the triples that describe a change set itself. They point to its list of operations at `#list-1`."""
    subject, operations = NamedNode(address), NamedNode(f"{address}#operations")
    yield Triple(subject, RDF_TYPE, ch("ChangeSet"))
    yield Triple(subject, ch("hasReason"), Literal(reason))
    if times:
        yield Triple(subject, ch("hasChangeBeginTime"), moment(times[0]))
        yield Triple(subject, ch("hasChangeEndTime"), moment(times[1]))
    yield Triple(subject, ch("hasOperation"), operations)
    yield Triple(operations, ch("hasOrderedOperationList"), NamedNode(f"{address}#list-1"))


def operation_list(
    changes: Iterable[QuadChange],
    page: str,
    first: int = 1,
    next_page: str = "",
    time: datetime | None = None,
) -> Iterator[Triple]:
    """Yield the triples of one page of a change set's linked list of operations, numbered from `first`.

    The nodes lie under the address of their `page`, so that following the list leads to the next page.
    """
    cell, number, stamp = NamedNode(f"{page}#list-{first}"), first, moment(time) if time else None
    pending = iter(changes)
    change = next(pending, None)
    while change:
        operation, kind, quad = NamedNode(f"{page}#operation-{number}"), change.kind, change.quad
        change, number = next(pending, None), number + 1
        following = NamedNode(f"{page if change else next_page or page}#list-{number}")
        yield Triple(cell, RDF_TYPE, ch("OperationList"))
        yield Triple(cell, ch("hasContents"), operation)
        yield Triple(cell, ch("hasNext"), following)
        yield Triple(operation, RDF_TYPE, ch(kind))
        yield Triple(operation, ch("subject"), quad.subject)
        if not kind.startswith("Concept"):
            yield Triple(operation, ch("relation"), quad.predicate)
            yield Triple(operation, ch("target"), quad.object)
        if stamp:
            yield Triple(operation, ch("hasTimeStamp"), stamp)
        cell = following
    if not next_page:
        yield Triple(cell, RDF_TYPE, ch("EmptyList"))
