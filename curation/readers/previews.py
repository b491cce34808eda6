"""Shows how a table's first rows are understood, for its author to check before all of it is read."""

from dataclasses import dataclass

from curation.readers.cells.grids import ListedGrid
from curation.readers.plain_tables import PlainTable
from curation.readers.sources import IncomingFile, Source
from taxonomy.draft import ROW_MARK, DraftOperation
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, CREATE

_ROWS_READ, _NAMES_SHOWN = 60, 12


@dataclass(frozen=True, slots=True)
class PreviewedName:
    row: int
    name: str
    authorship: str
    rank: str
    # The higher taxa, from the top; or for a synonym its taxon.
    lineage: list[str]
    is_synonym: bool


def first_names(source: Source) -> list[PreviewedName]:
    """Return the first names of a checklist as they would be imported.
    A table whose rows point at each other gives none, since its first rows cannot be read alone.
    """
    if not isinstance(source, PlainTable) or source.why_not_a_list():
        return []
    table, whole = source.table, source.table.grid
    if table.has("operation", "parent-id", "parent", "accepted-id", "accepted"):
        return []
    first_rows = whole.head[: table.first_row + _ROWS_READ]
    table.grid, table.keeps_facts = ListedGrid(whole.name, first_rows, whole.delimiter), False
    rows = [
        row
        for row in source.draft(IncomingFile("")).operations()
        if row.operation in (CREATE.word, ADD_SYNONYM.word)
    ]
    table.grid, table.keeps_facts = whole, True
    by_pointer = {ROW_MARK + row.handle: row for row in rows}
    names = [_previewed(row, by_pointer) for row in rows if not row.is_implied]
    return sorted(names, key=lambda name: name.row)[:_NAMES_SHOWN]


def _previewed(row: DraftOperation, by_pointer: dict[str, DraftOperation]) -> PreviewedName:
    name, lineage = parse_name(row.after[0], row.authorship), []
    above = by_pointer.get(row.taxon or "".join(row.parent))
    while above:
        lineage.append(parse_name(above.after[0], above.authorship).canonical)
        above = None if row.taxon else by_pointer.get("".join(above.parent))
    number = row.place[1] if row.place else row.row
    rank = "".join(row.rank) or name.rank
    return PreviewedName(
        number, name.canonical, name.authorship, rank, lineage[::-1] or [name.genus], bool(row.taxon)
    )
