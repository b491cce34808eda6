"""A draft on its way to becoming a proposal."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from taxonomy.draft import Draft
from taxonomy.identifiers import MAIN
from taxonomy.vocabulary.findings import Finding


@dataclass(frozen=True, slots=True)
class Metadata:
    """What a package says of itself."""

    title: str = ""
    citation: str = ""
    licence: str = ""


@dataclass(slots=True)
class Submission:
    title: str
    draft: Draft
    # From reading the source. A row in error there is not in the draft.
    findings: list[Finding] = field(default_factory=list)
    rows_read: int = 0
    file_name: str = ""
    content: bytes = b""
    # Where `content` is already stored.
    stored_as: str = ""
    mapping: dict[str, Any] = field(default_factory=dict)
    metadata: Metadata = field(default_factory=Metadata)
    # Those of a package whose rows only add to the names, and are not counted.
    side_tables: Collection[str] = ()
    # The slug of the classification that a file's draft is for.
    classification: str = MAIN
    # A tree that came with statements about it. A classification that has taxa keeps its own.
    is_first_tree: bool = False
    # It names the concepts of its file's other submissions, so it cannot be planned until those are approved.
    needs_earlier: bool = False
    # The rows of a stored draft that an editor left out, and that this edit leaves alone.
    left_out: Collection[int] = ()
    is_checklist: bool = False
    # Of an article: its schema, its DOI, and how much of each kind the file holds.
    article: dict[str, Any] = field(default_factory=dict)
    # The ranks that it has columns for, unless its rows can be of any rank.
    rank_columns: Collection[str] | None = None
    # Of a comparison: the identifiers that its version gives to taxa which keep their concepts, where they are new.
    renumbered: dict[str, str] = field(default_factory=dict)
