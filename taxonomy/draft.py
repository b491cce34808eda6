"""A proposed change as its author wrote it. Forms and every file format make one; the planner reads it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

# In place of a name, “#x” means the taxon made by the row whose id is x.
ROW_MARK = "#"


@dataclass(slots=True)
class DraftOperation:
    row: int
    operation: str
    taxon: str = ""
    before: tuple[str, ...] = ()
    after: tuple[str, ...] = ()
    major: str = ""
    # One value for all the new taxa, or one for each.
    rank: tuple[str, ...] = ()
    parent: tuple[str, ...] = ()
    property: str = ""
    id: str = ""
    caused_by: tuple[str, ...] = ()
    detail_of: tuple[str, ...] = ()
    note: str = ""
    confidence: str = ""
    evidence: str = ""
    # Of the name in `after`, where the source gives them apart.
    authorship: str = ""
    code: str = ""
    # The parts of a corrected reference.
    details: dict[str, str] = field(default_factory=dict)
    # The row whose form made this one, as when a split assigns a child.
    part_of: int = 0
    # What was chosen in that form, by field, kept with the row that it belongs to.
    choices: dict[str, str] = field(default_factory=dict)


@dataclass(slots=True)
class DraftEvent:
    label: str = ""
    date: str = ""
    end_date: str = ""
    sources: tuple[str, ...] = ()
    source_details: dict[str, dict[str, str]] = field(default_factory=dict)
    performers: tuple[str, ...] = ()
    reporters: tuple[str, ...] = ()
    # A checklist says what exists on its date, not what began then.
    is_listing: bool = False
    # The row that gave each detail, by column, for findings.
    detail_rows: dict[str, int] = field(default_factory=dict)
    operations: list[DraftOperation] = field(default_factory=list)


@dataclass(slots=True)
class Draft:
    events: list[DraftEvent] = field(default_factory=list)
    # The source's own headings for the planner's columns, for findings.
    headings: dict[str, str] = field(default_factory=dict)

    def operations(self) -> Iterator[DraftOperation]:
        return (operation for event in self.events for operation in event.operations)

    def without(self, rows: Collection[int]) -> "Draft":
        events = [
            replace(
                event, operations=[operation for operation in event.operations if operation.row not in rows]
            )
            for event in self.events
        ]
        return Draft([event for event in events if event.operations], self.headings)
