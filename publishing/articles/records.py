"""Defines the plain values that are extracted from an article.

A proposal stores them as JSON, so keys may be added but not renamed or removed.
"""

from collections.abc import Iterator
from enum import StrEnum
from typing import TypedDict


class Kind(StrEnum):
    """Lists the kinds of part that an article can have."""

    ARTICLE = "article"
    TITLE = "title"
    ABSTRACT = "abstract"
    KEYWORDS = "keywords"
    SECTION = "section"
    INTRODUCTION = "introduction"
    DISCUSSION = "discussion"
    TREATMENT = "treatment"
    NOMENCLATURE = "nomenclature"
    HEADING = "heading"
    CITATIONS = "citations"
    CITATION = "citation"
    MATERIALS = "materials"
    HOLOTYPE = "holotype"
    DIAGNOSIS = "diagnosis"
    DESCRIPTION = "description"
    DISTRIBUTION = "distribution"
    BIOLOGY = "biology"
    ECOLOGY = "ecology"
    ETYMOLOGY = "etymology"
    KEY = "key"
    CHECKLIST = "checklist"
    FIGURES = "figures"
    FIGURE = "figure"
    TABLE = "table"
    REFERENCES = "references"
    REFERENCE = "reference"


class Role(StrEnum):
    """Says what a name does in the part that mentions it."""

    MENTION = ""
    # A treatment is about its heading, and its synonymy lists the cited names.
    HEADING = "heading"
    CITED = "cited"


class Mention(TypedDict, total=False):
    """A mention is one appearance of a name in an article, with what the article says of it there."""

    line: int
    printed: str
    # The name in full, without its authorship.
    name: str
    rank: str
    authorship: str
    # If this is false, the authorship may name a later user of the name, and not its author.
    is_author_sure: bool
    according_to: str
    status: str
    role: str
    higher: dict[str, str]
    # Each is a scheme and a value.
    identifiers: list[list[str]]


class Holder(TypedDict, total=False):
    """A holder is an institution that keeps specimens, as an article names it."""

    code: str
    name: str
    address: str


class Node(TypedDict, total=False):
    """A node is a part of an article, with the parts inside it."""

    kind: str
    line: int
    title: str
    text: str
    # What the source calls a treatment.
    source_id: str
    keywords: list[str]
    children: list["Node"]
    mentions: list[Mention]
    # Each specimen's fields are keyed by Darwin Core term.
    specimens: list[dict[str, str]]
    holders: list[Holder]
    identifiers: list[list[str]]
    # In a draft, a treatment is a row of its own, and this stands in its place.
    row: int


class Author(TypedDict, total=False):
    surname: str
    given: str
    orcid: str
    # ZooBank's identifier of the person.
    lsid: str
    affiliations: list[str]


class Front(TypedDict, total=False):
    """The front matter says what an article is called, who wrote it, and where it appeared."""

    schema: str
    title: str
    doi: str
    date: str
    journal: str
    issn: str
    eissn: str
    publisher: str
    volume: str
    issue: str
    pages: str
    licence: str
    authors: list[Author]
    identifiers: list[list[str]]


def nodes_in(node: Node) -> Iterator[Node]:
    """Yield the node and then all the nodes inside it, in the order of the text."""
    pending = [node]
    while pending:
        yield (current := pending.pop())
        pending += reversed(current.get("children", ()))


def mentions_in(node: Node) -> list[Mention]:
    return [mention for part in nodes_in(node) for mention in part.get("mentions", ())]


def full_name(author: Author) -> str:
    return f"{author.get('given', '')} {author.get('surname', '')}".strip()
