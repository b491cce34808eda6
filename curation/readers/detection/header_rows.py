"""Tells a row of headings from a row of data by how unlike the cells below it it is, whatever its language."""

from collections import Counter

from curation.readers.cells.name_cells import rank_by_ending
from curation.readers.cells.tables import is_blank
from curation.readers.detection import cell_shapes as shapes

ROWS_SEARCHED = 50
_ROWS_COMPARED = 60


def _shape(cell: str) -> str:
    if shapes.is_species(cell):
        return "species"
    if shapes.is_higher_name(cell):
        return rank_by_ending(shapes.name_words(cell)[0]) or "genus"
    if shapes.is_authorship(cell):
        return "authorship"
    if shapes.is_epithet(cell):
        return "epithet"
    return (
        "code"
        if any(map(str.isdigit, cell)) and shapes.is_code(cell) and not cell.isalnum()
        else ("number" if cell.isdigit() else shapes.script_of(cell) or "text")
    )


def unlikeness(head: list[list[str]], row: int) -> float:
    """Return the share of a row's telling cells that differ in kind from those below them. `row` counts from 1."""
    below = [cells for cells in head[row : row + 3 * _ROWS_COMPARED] if not is_blank(cells)][:_ROWS_COMPARED]
    verdicts = []
    for column, cell in enumerate(text.strip().removesuffix(".0") for text in head[row - 1][:40]):
        texts = [
            text.removesuffix(".0")
            for cells in below
            if (text := "".join(cells[column : column + 1]).strip())
        ]
        if not cell or not texts:
            continue
        kinds, shape = Counter(map(_shape, texts)), _shape(cell)
        if cell in texts or (shapes.is_rank(cell) and all(map(shapes.is_rank, texts))):
            verdicts.append(False)
        elif shape == "species" and shapes.is_latin_species(cell) and kinds["species"]:
            return 0
        elif shape in ("text", shapes.script_of(cell)) and kinds[shape]:
            # Free text may be anything, but a column of few words does not have a new one at its top.
            verdicts += [True] * (3 * len(set(texts)) < len(texts))
        else:
            is_a_heading_taxon = (
                shape not in ("text", "number", "code", "epithet", "authorship") and kinds["species"]
            )
            verdicts.append(not kinds[shape] and not (is_a_heading_taxon and not shapes.script_of(cell)))
    return sum(verdicts) / len(verdicts) if verdicts else 0


def header_by_contents(head: list[list[str]]) -> int:
    """Return the number of the row that heads the table below it, or 0 if none does."""
    top = head[: ROWS_SEARCHED + _ROWS_COMPARED]
    used = {column for cells in top for column, cell in enumerate(cells) if cell.strip()}
    # A title fills few cells. A header has one for nearly every column.
    filled = (sum(bool(cell.strip()) for cell in cells) for cells in head[:ROWS_SEARCHED])
    candidates = [row for row, count in enumerate(filled, 1) if count >= max(2, 0.75 * len(used))]
    return next((row for row in candidates[:3] if unlikeness(head, row) >= 0.6), 0)
