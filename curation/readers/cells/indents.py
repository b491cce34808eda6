"""Finds the species that are indented under another species, as printed lists set their synonyms."""

from itertools import islice

from curation.readers.cells.delimited import TextGrid
from curation.readers.cells.name_cells import looks_like_a_species, read_name
from curation.readers.cells.tables import Table
from taxonomy.vocabulary import ranks

# One space may be a slip.
_LEAST_STEP = 2


def column_of_names(table: Table) -> int | None:
    columns = {role: column for column, role in table.roles.items()}
    return columns.get("name", columns.get(ranks.SPECIES))


def indented_rows(table: Table) -> list[int]:
    """Return the numbers of such rows. A subspecies under its own species is none of them."""
    if (column := column_of_names(table)) is None:
        return []
    grid = table.grid
    rows = grid.padded_rows() if isinstance(grid, TextGrid) else grid.open()[1]
    cells = ["".join(row[column : column + 1]).expandtabs(4) for row in rows]
    if not any(cell[:_LEAST_STEP].isspace() for cell in cells):
        return []
    found, holder, depth = [], "", 0
    for number, cell in islice(enumerate(cells, 1), table.first_row - 1, None):
        name = cell.strip().strip('"')[:300]
        if not name or read_name(name).kind:
            continue
        indent, species = len(cell) - len(cell.lstrip()), " ".join(name.split()[:2])
        is_deeper = bool(holder) and indent >= depth + _LEAST_STEP
        if not looks_like_a_species(name):
            holder = holder if is_deeper else ""
        elif not is_deeper:
            holder, depth = species, indent
        elif species not in (
            holder,
            f"{holder[0]}. {holder.partition(' ')[2]}",
            f"{holder[0]}. {holder.partition(' ')[2][:1]}.",
        ):
            found.append(number)
    return found


def out_of_brackets(cell: str) -> str:
    """Return a cell without the brackets that enclose all of it."""
    text = cell.strip()
    return (
        text[1:-1].strip() if text[:1] + text[-1:] in ("[]", "()") and " " in text.partition(")")[0] else text
    )


def bracketed_rows(table: Table) -> list[int]:
    """Return the numbers of the rows whose whole name stands in brackets."""
    column = column_of_names(table)
    rows = enumerate(table.grid.open()[1], 1) if column is not None else ()
    texts = ((number, "".join(cells[column:][:1]).strip()) for number, cells in rows)
    return [number for number, text in texts if out_of_brackets(text) != text]
