"""Turns a list that is set in blocks side by side, as on a printed page, into one long table."""

import re

from curation.readers.cells.grids import Grid, ListedGrid
from curation.readers.cells.tables import is_blank
from curation.readers.detection import cell_shapes as shapes
from ledger.formats.spreadsheets import column_letters
from taxonomy.vocabulary.findings import Code, Finding

_ROWS_TESTED = 100


def stacked(grid: Grid) -> Grid:
    """Return the grid with each later block moved below the first, or as it is if it has only one."""
    width = _block_width(grid.head[:_ROWS_TESTED])
    if not width:
        return grid
    rows = list(grid.open()[1])
    # The emptied columns stay, since a mapping may name them.
    moved = [cells[:width] + [""] * (len(cells) - width) for cells in rows]
    result = ListedGrid(grid.name, moved, grid.delimiter)
    result.is_hidden, result.remarks = grid.is_hidden, list(grid.remarks)
    for start in range(width, max(map(len, rows)), width):
        block = [
            part for cells in rows if not _is_a_header(part := cells[start : start + width], cells[:width])
        ]
        if block := [cells for cells in block if not is_blank(cells)]:
            message = f"The block from column {column_letters(start)} on is read as rows {len(moved) + 1:,} and following."
            result.remarks.append(Finding(Code.ASSUMED, message))
            moved += block
    return result


def _block_width(rows: list[list[str]]) -> int:
    """Return the distance at which the columns of species or epithets recur, or 0 if they do not."""
    columns = [[text for cells in rows if (text := "".join(cells[at : at + 1]).strip())] for at in range(60)]
    for is_name in (shapes.is_latin_species, shapes.is_epithet):
        found = [at for at, texts in enumerate(columns) if sum(map(is_name, set(texts))) > 0.4 * len(texts)]
        for count in range(1, len(found) // 2 + 1):
            distances = {later - earlier for earlier, later in zip(found, found[count:], strict=False)}
            if len(distances) == 1 and found[count - 1] < min(distances):
                return min(distances)
    return 0


def _is_a_header(cells: list[str], first_block: list[str]) -> bool:
    """Tell whether a block's row repeats the words beside it, perhaps with a number, and has no name."""
    words, beside = (
        [word for cell in row if (word := re.sub(r"[\W\d_]", "", cell))] for row in (cells, first_block)
    )
    return words == beside and not any(shapes.is_latin_species(cell.strip()) for cell in cells)
