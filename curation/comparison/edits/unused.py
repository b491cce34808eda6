"""Reports the edits that have no effect, as when only one of two columns that give a name was changed."""

from collections.abc import Iterable, Iterator
from itertools import product

from curation.comparison.edits.cells import is_unedited, plain
from curation.comparison.edits.columns import Columns
from curation.comparison.edits.marks import ReturnedRow
from curation.comparison.edits.merging import MergedRow
from curation.comparison.edits.readings import Reading
from curation.comparison.versions.version import Entry
from curation.readers.sources import IncomingFile
from ledger.formats.spreadsheets import as_it_was
from ledger.text import clean_text
from taxonomy.layouts.downloads import Sheet
from taxonomy.vocabulary.fact_kinds import OWN_FIELD
from taxonomy.vocabulary.findings import Code, Finding, row_list


def unused_edits(before: Reading, after: Reading, columns: Columns) -> Iterator[Finding]:
    earlier = {row: entry for entry, row in before.subjects.items()}
    named = {entry.parsed.key for entry in after.version.entries}
    for row, entry in earlier.items():
        if row.after is None and entry.children and entry.parsed.key in named:
            yield Finding(
                Code.IGNORED_VALUE, f"The row of {entry} was deleted, but it stays, since other rows name it."
            )
    for entry, row in after.subjects.items():
        for index in (
            _idle_columns(row, earlier[row], entry, columns) if row.edited and row in earlier else ()
        ):
            message = f"This edit changes nothing, since {entry.parsed.label} and its place are read from other cells."
            yield Finding(Code.IGNORED_VALUE, message, row.number, columns.labels[index])


def reworded_rows(rows: Iterable[MergedRow], findings: list[Finding]) -> list[Finding]:
    """Report the edited rows of a sheet that changes no record, unless a finding explains them already."""
    explained = {finding.row for finding in findings}
    message = "These edits only word the same values otherwise. That is kept only with a sheet that changes something."
    return [
        Finding(Code.IGNORED_VALUE, message, row.number)
        for row in rows
        if row.edited and row.number not in explained
    ]


def retired_edits(
    returned: list[ReturnedRow], download: Sheet, columns: Columns, details: IncomingFile
) -> Iterator[Finding]:
    retired = {OWN_FIELD + word for word, field in details.known_fields.items() if field.is_retired}
    for index, column in enumerate(download.columns):
        for row in returned if column.fact in retired else ():
            given = "" if row.place is None else download.lines[row.place].cells[index]
            if not is_unedited(given, row.cells[index], column):
                message = "This field is retired, so the edit of its cell is not used."
                yield Finding(Code.IGNORED_VALUE, message, row.number, columns.labels[index])


def resaved_cells(returned: list[ReturnedRow], download: Sheet, columns: Columns) -> Iterator[Finding]:
    """Report the cells that are taken for a program's rewriting, since their author may have meant the change."""
    kept = [(download.lines[row.place].cells, row) for row in returned if row.place is not None]
    for index, column in enumerate(download.columns):
        numbers = [
            row.number
            for given, row in kept
            if given[index] != (cell := row.cells[index])
            and plain(cell, column)
            and as_it_was(clean_text(given[index])) != as_it_was(clean_text(cell))
            and is_unedited(given[index], cell, column)
        ]
        if numbers:
            message = (
                f"In rows {row_list(numbers)} only the spacing, or the form of a number or a date, is changed. "
                "Programs do that on saving, so the values stay. If you meant such a change, make it by form."
            )
            yield Finding(Code.NO_CHANGE, message, None, columns.labels[index])


def copied_columns(returned: list[ReturnedRow], download: Sheet, columns: Columns) -> Iterator[Finding]:
    """Report a new column that has the cells of a deleted one, since its heading was probably just changed."""
    kept = [(download.lines[row.place].cells, row.cells) for row in returned if row.place is not None]
    deleted = [index for index in range(len(download.columns)) if index not in columns.places]
    for old, new in product(deleted, range(len(download.columns), len(columns.all))):
        filled = [given[old] == cells[new] for given, cells in kept if given[old] or cells[new]]
        if 2 * sum(filled) > len(filled):
            message = (
                f"This is taken for a new column, and “{columns.labels[old]}” keeps its values too. "
                "To rename a field instead, put its heading back and ask an administrator."
            )
            yield Finding(Code.ASSUMED, message, None, columns.labels[new])


def _idle_columns(row: MergedRow, before: Entry, after: Entry, columns: Columns) -> list[int]:
    if (before.parsed.label, before.rank) != (after.parsed.label, after.rank):
        return []
    is_moved = list(map(str, before.ancestors())) != list(map(str, after.ancestors()))
    placing = set() if is_moved else {*columns.lineage, *columns.pointers}
    return sorted(
        index for index in row.edited if index in columns.naming | placing or index not in columns.roles
    )
