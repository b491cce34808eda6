"""A draft is a proposed change as its author wrote it. Forms and file readers make one, and the planner reads it."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from taxonomy.names.parsing import ParsedName, parse_name, verbatim_of

# In place of a name, “#x” means the concept made by the row whose id is x.
ROW_MARK = "#"
FACT_COLUMN = "fact:"
# The kinds of event, as a change sheet gives them.
CHECKLIST, COMPARISON, COMPLETE = "checklist", "comparison", "complete"
# The rows that add literature, and no event.
ARTICLE, TREATMENT = "article", "treatment"

# Where the user sees something: the sheet or file inside the upload, the row, and the column's heading.
Place = tuple[str, int, str]

# Rows share this, since three empty dictionaries of their own would nearly double the size of each.
_EMPTY: Mapping[str, Any] = {}


@dataclass(slots=True)
class DraftOperation:
    """Holds one row of a draft, still as text: an operation, or another kind of row such as a correction."""

    # Unique in the draft. It is the file's row, unless `place` gives that.
    row: int
    operation: str
    taxon: str = ""
    before: tuple[str, ...] = ()
    after: tuple[str, ...] = ()
    major: str = ""
    # One value for all the new concepts, or one for each.
    rank: tuple[str, ...] = ()
    parent: tuple[str, ...] = ()
    property: str = ""
    id: str = ""
    caused_by: tuple[str, ...] = ()
    detail_of: tuple[str, ...] = ()
    note: str = ""
    confidence: str = ""
    evidence: str = ""
    # The authorship and code of the name in `after`, where the source gives them apart from it.
    authorship: str = ""
    code: str = ""
    # The fields of a corrected reference.
    details: Mapping[str, str] = field(default_factory=lambda: _EMPTY)
    # The row whose form made this one, as when a split assigns a child.
    part_of: int = 0
    # What was chosen in that form, by field, kept with the row that it belongs to.
    choices: Mapping[str, str] = field(default_factory=lambda: _EMPTY)
    # What other rows call this row, if not `id`. With a handle, `id` is stored but not looked up.
    handle: str = ""
    place: Place | None = None
    # This adds a taxon that has no row of its own in the file, such as a family that is only named in a column.
    is_implied: bool = False
    # An identifier for each new concept. Other rows may use it, and the concept keeps its local name.
    identifier: tuple[str, ...] = ()
    # In a complete event: the planner once drafted this, and no author wrote it.
    is_drafted: bool = False
    # The original combination of the name in `after`, where that name was published, and what else cites it.
    basionym: str = ""
    published_in: str = ""
    cited_in: tuple[str, ...] = ()
    # In a comparison: the concepts of the other version that a new or ended one might be.
    candidates: tuple[str, ...] = ()
    # How a statement about concepts is to be read: intensional or ostensive.
    reading: str = ""
    # What was extracted from an article or a treatment (`publishing.articles.records`).
    record: Mapping[str, Any] = field(default_factory=lambda: _EMPTY)
    # The name in `after`, if a reader has parsed it already. It is not stored, and a copy of the row goes without it.
    parsed_after: ParsedName | None = field(default=None, init=False, compare=False, repr=False)

    def parse(self, text: str, authorship: str) -> ParsedName:
        """Parse a name in one of the row's cells. The parser's own cache is too small for a large list."""
        known = self.parsed_after
        if known and authorship == self.authorship and known.verbatim == verbatim_of(text, authorship):
            return known
        return parse_name(text, authorship)


def fact_column(key: str, detail: str) -> str:
    """Return what a finding calls the column of one field of a kind of fact, until the file's own heading is put in."""
    return f"{FACT_COLUMN}{key}:{detail}"


def handle_of(row: DraftOperation) -> str:
    """Return the text by which other rows refer to this row."""
    return row.handle or row.id


@dataclass(slots=True)
class DraftEvent:
    """Holds the rows of a draft that share a date and a provenance."""

    label: str = ""
    date: str = ""
    end_date: str = ""
    sources: tuple[str, ...] = ()
    source_details: dict[str, dict[str, str]] = field(default_factory=dict)
    performers: tuple[str, ...] = ()
    reporters: tuple[str, ...] = ()
    # A checklist says what exists on its date, not what began then.
    is_listing: bool = False
    # Its rows are all of its operations, as in an exported history, so nothing is drafted.
    is_complete: bool = False
    # It leads from one version of a checklist to the next, so names and parents are taken as written.
    is_comparison: bool = False
    # It holds the edits of a downloaded sheet, so an author chose its rows.
    is_edit: bool = False
    # What that version speaks of, besides its tree: `synonyms`, and properties.
    subjects: tuple[str, ...] = ()
    # False in a draft of the first release, in which only a renaming passed properties on.
    carries_facts: bool = True
    # The row that gave each detail, by column, for findings.
    detail_rows: dict[str, int] = field(default_factory=dict)
    # The keys of the kinds of fact that its rows of listed facts give in full, so that a missing value means none.
    stated_facts: tuple[str, ...] = ()
    # The own fields that those rows use, by word: each with its `label`, its `type`, and perhaps `is_public`,
    # `is_retired` and the `row` that declares it.
    new_fields: dict[str, dict[str, Any]] = field(default_factory=dict)
    # The layout of the table that it was read from, packed. It is recorded with the event.
    layout: str = field(default="", compare=False, repr=False)
    operations: list[DraftOperation] = field(default_factory=list)


@dataclass(slots=True)
class Draft:
    events: list[DraftEvent] = field(default_factory=list)
    # The source's own headings for the planner's columns, for findings.
    headings: dict[str, str] = field(default_factory=dict)
    # The sheet or file, inside the upload, of the rows that have no `place`.
    table: str = ""

    @property
    def size(self) -> int:
        """Return the number of rows in all events."""
        return sum(len(event.operations) for event in self.events)

    def operations(self) -> Iterator[DraftOperation]:
        return (operation for event in self.events for operation in event.operations)

    def only(self, rows: Collection[int]) -> "Draft":
        """Return a copy that has just the rows with these numbers."""
        if not rows:
            return replace(self, events=[])
        return self.without({row.row for row in self.operations() if row.row not in rows})

    def without(self, rows: Collection[int]) -> "Draft":
        """Return a copy without the rows with these numbers, and without events that are then empty."""
        events = [
            replace(
                event, operations=[operation for operation in event.operations if operation.row not in rows]
            )
            for event in self.events
        ]
        return replace(self, events=[event for event in events if event.operations])
