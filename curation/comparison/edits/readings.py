"""Reads the merged rows twice, before and after their edits. What the sheet cannot express is then alike in both."""

from collections.abc import Iterator
from dataclasses import replace

from curation.comparison.edits.merging import MergedRow
from curation.comparison.versions.from_checklist import VersionBuilder
from curation.comparison.versions.version import Entry
from curation.readers.returned_sheets import SheetReader
from taxonomy.draft import DraftOperation
from taxonomy.layouts.downloads import SheetLine
from taxonomy.vocabulary.findings import Finding


class Reading:
    """A reading is the version that the merged rows list, on one side of their edits."""

    def __init__(
        self, reader: SheetReader, rows: dict[int, MergedRow], in_order: set[int], *, is_edited: bool
    ) -> None:
        sides = ((number, row.after if is_edited else row.before) for number, row in rows.items())
        cells = {number: found for number, found in sides if found}
        edited = {number for number in cells if is_edited and rows[number].is_touched}
        self.rows = rows
        self.draft, self.findings = reader.read(cells, edited, in_order)
        self.builder = VersionBuilder(self.draft)
        self.version = self.builder.version
        # The entries that are the subject of a row, and not only named in one.
        self.subjects = {
            entry: rows[entry.row.row]
            for entry in self.version.entries
            if entry.row and entry.row.row in rows
        }
        # A row that is missing here was deleted, or could not be read.
        self.used = {rows[row.row] for row in self.draft.operations() if row.row in rows}

    def row_of(self, operation: DraftOperation | None) -> MergedRow | None:
        """Return the row that an operation was read from."""
        return self.rows.get(operation.place[1] if operation.place else operation.row) if operation else None

    def is_implied(self, entry: Entry) -> bool:
        return bool(entry.row and entry.row.is_implied)


def numbered(rows: list[MergedRow], *, keeps_order: bool) -> dict[int, MergedRow]:
    """Number the rows from 2. If it can be, each has its number in the returned sheet, for the sake of findings."""
    if keeps_order or any(row.number == 1 for row in rows):
        return dict(enumerate(rows, 2))
    own = {row.number: row for row in rows if row.number}
    return own | dict(enumerate((row for row in rows if not row.number), max(own, default=1) + 1))


def rows_in_order(rows: dict[int, MergedRow], lines: list[SheetLine]) -> set[int]:
    """Return the rows whose place may say whose synonyms they are, since the sheet has each synonym below its taxon."""
    if not any(line.is_synonym and not line.is_unplaced for line in lines):
        return set()
    return {number for number, row in rows.items() if row.now_at is None or not lines[row.now_at].is_unplaced}


def new_findings(before: Reading, after: Reading) -> Iterator[Finding]:
    """Yield what the reader says because of the edits."""
    usual = {
        (finding.code, finding.row, finding.column, finding.message * bool(finding.row))
        for finding in before.findings
    }
    for finding in after.findings:
        row = after.rows.get(finding.row or 0)
        is_usual = (finding.code, finding.row, finding.column, finding.message * bool(finding.row)) in usual
        if not is_usual or (row and row.is_touched and finding.leaves_its_row_out):
            yield replace(finding, row=row.number or None) if row else finding
