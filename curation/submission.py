"""Defines the submission, which every file and form is turned into before it becomes a proposal."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from taxonomy.draft import Draft
from taxonomy.identifiers import MAIN
from taxonomy.vocabulary.findings import Finding


@dataclass(frozen=True, slots=True)
class Metadata:
    """Metadata is what a data package says of itself."""

    title: str = ""
    citation: str = ""
    licence: str = ""


@dataclass(frozen=True, slots=True)
class ReturnedSheet:
    """A returned sheet is a table that has the last column of a download."""

    # The sheet, or the file in an archive.
    name: str
    # All of its rows, blank ones and headings included.
    rows: list[list[str]]
    mark_column: int
    is_text: bool
    # What the user gave with the file.
    date: str
    source: str


@dataclass(frozen=True, slots=True)
class StatedChange:
    """A stated change is one row of the table of changes that keepers publish beside a new version."""

    table: str
    row: int
    old_names: tuple[str, ...]
    new_names: tuple[str, ...]
    # As the keepers call it, such as “lump” or “de novo”.
    kind: str = ""
    comment: str = ""
    references: tuple[str, ...] = ()


@dataclass(slots=True)
class Submission:
    """A submission is a titled draft that is not yet a proposal, with what is known of the file that it came from."""

    title: str
    draft: Draft
    # These come from reading the source. A row that had an error there is not in the draft.
    findings: list[Finding] = field(default_factory=list)
    rows_read: int = 0
    file_name: str = ""
    content: bytes = b""
    # The name under which `content` is already stored, if it is.
    stored_as: str = ""
    mapping: dict[str, Any] = field(default_factory=dict)
    metadata: Metadata = field(default_factory=Metadata)
    # The tables of a package whose rows only add details to the names, and are not counted.
    side_tables: Collection[str] = ()
    # The slug of the classification that a file's draft is for.
    classification: str = MAIN
    # The draft is a tree that came with statements about it. A classification that has concepts keeps its own.
    is_first_tree: bool = False
    # It names the concepts of its file's other submissions, so it cannot be planned until those are approved.
    needs_earlier: bool = False
    # The rows of a stored draft that an editor left out, and that this edit leaves alone.
    left_out: Collection[int] = ()
    is_checklist: bool = False
    # For an article, this gives its schema, its DOI, and how much of each kind the file holds.
    article: dict[str, Any] = field(default_factory=dict)
    # The ranks that the file has columns for, unless its rows can be of any rank.
    rank_columns: Collection[str] | None = None
    # For a comparison, these are the new identifiers that its version gives to unchanged concepts.
    renumbered: dict[str, str] = field(default_factory=dict)
    # If the file is a download of this classification, only its edits are proposed, and `draft` is not.
    returned: ReturnedSheet | None = None
    # The rows of the table of changes that came beside a checklist.
    stated_changes: Sequence[StatedChange] = ()
