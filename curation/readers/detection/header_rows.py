"""Tells a row of headings from a row of data by how unlike the cells below it it is, whatever its language."""

import re

from curation.readers.cells.name_cells import rank_by_ending, read_name
from curation.readers.cells.tables import is_blank, is_header_again
from curation.readers.detection import cell_shapes as shapes

ROWS_SEARCHED = 50
_ROWS_COMPARED = 60


def _shape(cell: str) -> str:
    """Return the kind of a cell, if it has one that a heading is unlikely to have."""
    if shapes.is_latin_species(cell) and "".join(cell.replace("ë", "e").split()[:2]).strip("×†").isascii():
        return "species"
    if shapes.is_higher_name(cell) and (rank := rank_by_ending(shapes.name_words(cell)[0])):
        return rank
    if shapes.is_authorship(cell) and not re.fullmatch(r"\w+\.", cell):
        return "authorship"
    if cell.isdigit() or (shapes.is_code(cell) and sum(map(str.isdigit, cell)) > 2):
        return "code"
    return ""


def _is_a_word_above_species(cell: str, below: list[str]) -> bool:
    """Tell whether a word that ends as no higher taxon does stands above nothing but species of other genera."""
    if not cell.isalpha() or re.search(r"(?:[ai]|ae|es)$", cell.lower()) or len(below) < 3:
        return False
    is_a_genus = any(text.lower().startswith((f"{cell.lower()} ", f"{cell[0].lower()}.")) for text in below)
    return not is_a_genus and all(map(shapes.is_species, below)) and any(map(shapes.is_latin_species, below))


def _is_unlike(cell: str, below: list[str]) -> bool | None:
    """Tell whether a cell is unlike those below it in its column. Return None where that shows nothing."""
    first_words = {text.partition(" ")[0] for text in below}
    if cell in below or cell.partition(" ")[0] in first_words or all(map(shapes.is_rank, (cell, *below))):
        return False
    if _is_a_word_above_species(cell, below):
        return True
    if shape := _shape(cell):
        return (
            False if shape in map(_shape, below) or shape not in ("code", "authorship", "species") else None
        )
    if len(below) > 4 and all(map(rank_by_ending, below)):
        return True
    # A genus or an epithet has no shape of its own, and a heading may look like either.
    for is_word in (shapes.is_higher_name, shapes.is_epithet):
        if 2 * sum(map(is_word, below)) > len(below):
            return None if is_word(cell) and cell.isascii() else True
    if 2 * sum(bool(_shape(text)) for text in below) > len(below):
        return None if shapes.is_higher_name(cell) and any(map(shapes.is_species, below)) else True
    # Free text may be anything, but a column of a few words does not have a new one at its top.
    return True if 3 * len(set(below)) <= 2 * len(below) else None


def unlikeness(head: list[list[str]], row: int) -> float:
    """Return the share of a row's telling cells that differ in kind from those below them. `row` counts from 1."""
    below = [cells for cells in head[row : row + 3 * _ROWS_COMPARED] if not is_blank(cells)]
    # A row of data may be repeated too, but it has a name or a code.
    if not any(_shape(cell.strip()) for cell in head[row - 1][:40]):
        below = [cells for cells in below if not is_header_again(cells, head[row - 1])]
    below = below[:_ROWS_COMPARED]
    verdicts = []
    for column, cell in enumerate(text.strip().removesuffix(".0") for text in head[row - 1][:40]):
        texts = [
            text.removesuffix(".0")
            for cells in below
            if (text := "".join(cells[column : column + 1]).strip())
        ]
        if (
            cell
            and texts
            and shapes.is_latin_species(cell)
            and cell.isascii()
            and any(map(shapes.is_latin_species, texts))
        ):
            # One heading may look like a species, but then several others must be plain headings.
            is_bare = not shapes.has_authorship(cell) and all(map(shapes.has_authorship, texts))
            verdicts += [False] * min(len(head[row - 1]) // 2, 1 if is_bare else 2)
        elif cell and texts and (verdict := _is_unlike(cell, texts)) is not None:
            verdicts.append(verdict)
    return sum(verdicts) / len(verdicts) if verdicts else 0


def header_by_contents(head: list[list[str]]) -> int:
    """Return the number of the row that heads the table below it, or 0 if none does."""
    top = head[: ROWS_SEARCHED + _ROWS_COMPARED]
    used = {column for cells in top for column, cell in enumerate(cells) if cell.strip()}
    if used == {0} and (texts := ["".join(cells[:1]).strip() for cells in top])[0]:
        return int(_is_a_word_above_species(texts[0], list(filter(None, texts[1:]))))
    # A title fills few cells. A header has one for nearly every column.
    filled = (sum(bool(cell.strip()) for cell in cells) for cells in head[:ROWS_SEARCHED])
    candidates = [row for row, count in enumerate(filled, 1) if count >= max(2, 0.75 * len(used))]
    return next((row for row in candidates[:3] if unlikeness(head, row) >= 0.6), 0)


def heading_above(head: list[list[str]], header_row: int) -> int:
    """Return the row above the header that names the first group, where the later groups have such rows too, or else 0."""
    above = (row for row in range(min(header_row - 1, len(head)), 0, -1) if not is_blank(head[row - 1]))
    row = next(above, 0)
    kind = _lone_heading(head[row - 1]) if row else None
    return row if kind and kind in map(_lone_heading, head[header_row:]) else 0


def _lone_heading(cells: list[str]) -> tuple[int, str] | None:
    """Return the column and the rank of a higher taxon that has a row to itself."""
    filled = [column for column, cell in enumerate(cells) if cell.strip()]
    if len(filled) != 1 or len(words := shapes.name_words(text := cells[filled[0]].strip())) != 1:
        return None
    rank = read_name(text[:300]).rank or rank_by_ending(words[0])
    return (filled[0], rank) if rank else None
