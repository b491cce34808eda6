"""Finds what the edits of a returned sheet do to the list of unplaced names."""

from collections.abc import Iterator
from dataclasses import replace

from curation.comparison.edits.readings import Reading
from taxonomy.draft import DraftOperation
from taxonomy.layouts.downloads import SheetLine
from taxonomy.vocabulary.unplaced import LISTED_UNPLACED


def unplaced_rows(after: Reading, lines: list[SheetLine]) -> Iterator[DraftOperation]:
    """Yield a row for each unplaced name that was added, edited or deleted. `lines` are those of today's sheet."""
    read = {
        after.row_of(row): row for row in after.draft.operations() if row.operation == LISTED_UNPLACED.word
    }
    for merged in (merged for merged in after.rows.values() if merged.is_touched):
        line = lines[merged.now_at] if merged.now_at is not None else None
        before = (line.path,) if line and line.is_unplaced else ()
        if row := read.get(merged):
            yield replace(row, before=before, place=row.place or ("", row.row, ""))
        elif before and merged.after is None:
            yield DraftOperation(0, LISTED_UNPLACED.word, before=before, place=("", 0, ""))
