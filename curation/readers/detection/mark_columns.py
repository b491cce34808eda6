"""Finds the column that a downloaded sheet has for its own use, wherever its editor has moved it."""

from curation.readers.cells.grids import Grid
from taxonomy.layouts.row_marks import MARK_HEADING, looks_like_a_mark

_ROWS_SEARCHED = 50


def mark_column(grid: Grid) -> int | None:
    """Return the column that has the heading of marks or, failing that, a mark."""
    top = ((column, cell) for cells in grid.head[:_ROWS_SEARCHED] for column, cell in enumerate(cells))
    return next((column for column, cell in top if is_mark_heading(cell) or looks_like_a_mark(cell)), None)


def is_mark_heading(cell: str) -> bool:
    return cell.strip().lower() == MARK_HEADING.lower()
