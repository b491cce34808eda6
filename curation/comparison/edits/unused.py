"""Reports the edits that have no effect, as when only one of two columns that give a name was changed."""

from collections.abc import Iterable, Iterator

from curation.comparison.edits.columns import Columns
from curation.comparison.edits.merging import MergedRow
from curation.comparison.edits.readings import Reading
from curation.comparison.versions.version import Entry
from taxonomy.vocabulary.findings import Code, Finding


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


def _idle_columns(row: MergedRow, before: Entry, after: Entry, columns: Columns) -> list[int]:
    if (before.parsed.label, before.rank) != (after.parsed.label, after.rank):
        return []
    is_moved = list(map(str, before.ancestors())) != list(map(str, after.ancestors()))
    placing = set() if is_moved else {*columns.lineage, *columns.pointers}
    return sorted(
        index for index in row.edited if index in columns.naming | placing or index not in columns.roles
    )
