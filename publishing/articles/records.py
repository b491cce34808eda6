"""What is extracted. A proposal stores these as JSON, so keys may be added but not renamed or removed."""

from collections.abc import Iterator
from enum import StrEnum
from typing import TypedDict


class Kind(StrEnum):
    """Of a part."""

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
    """Of a name in its part."""

    MENTION = ""
    # The name that a treatment is about, and one that its synonymy lists.
    HEADING = "heading"
    CITED = "cited"


class Mention(TypedDict, total=False):
    line: int
    printed: str
    # In full, and without authorship.
    name: str
    rank: str
    authorship: str
    # Otherwise it may be a later user of the name, and not its author.
    is_author_sure: bool
    according_to: str
    status: str
    role: str
    higher: dict[str, str]
    # Each a scheme and a value.
    identifiers: list[list[str]]


class Holder(TypedDict, total=False):
    """An institution."""

    code: str
    name: str
    address: str


class Node(TypedDict, total=False):
    """A part of an article."""

    kind: str
    line: int
    title: str
    text: str
    # What the source calls a treatment.
    source_id: str
    keywords: list[str]
    children: list["Node"]
    mentions: list[Mention]
    # Each by Darwin Core term.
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
    """Itself first, in the order of the text."""
    pending = [node]
    while pending:
        yield (current := pending.pop())
        pending += reversed(current.get("children", ()))


def mentions_in(node: Node) -> list[Mention]:
    return [mention for one in nodes_in(node) for mention in one.get("mentions", ())]


def full_name(author: Author) -> str:
    return f"{author.get('given', '')} {author.get('surname', '')}".strip()
