"""Doubts a reading that passes over names: above the table, or in a column that has no role."""

from collections.abc import Iterator

from curation.readers.cells.tables import Table, is_blank
from curation.readers.checking.doubts import column_option, doubt
from curation.readers.detection import cell_shapes as shapes
from curation.readers.detection.leftover_columns import SUBSPECIES_LIST, leftovers
from curation.readers.detection.survey import Survey
from curation.readers.mapping import Mapping
from ledger.formats.spreadsheets import column_letters
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Finding

_KINDS = {
    "synonyms": (
        "unused-names",
        "it has names in rows that have no other. Are they synonyms of the taxon above?",
    ),
    SUBSPECIES_LIST: ("unused-epithets", "it seems to list each species' subspecies."),
}


def doubts_about_leftovers(table: Table, survey: Survey, mapping: Mapping) -> list[Finding]:
    is_placed_by_hand = mapping.first_row or mapping.header_row
    return [
        *(() if is_placed_by_hand else _rows_above(table, survey)),
        *_columns(table, survey),
    ]


def _rows_above(table: Table, survey: Survey) -> Iterator[Finding]:
    """Doubt the rows above the table if they have species. A title may look like one, but stands alone."""
    names = survey.column("name", "epithet", ranks.SPECIES)
    if names is None:
        return

    def has_a_species(cells: list[str]) -> bool:
        is_apart = shapes.is_epithet("".join(cells[names.index : names.index + 1]).strip())
        return any(shapes.is_latin_species(cell.strip()) for cell in cells) or (
            is_apart and any(map(shapes.is_higher_name, cells))
        )

    above = dict(enumerate(table.grid.head[: (table.header_row or table.first_row) - 1], 1))
    rows = [number for number, cells in above.items() if has_a_species(cells)]
    if len(rows) < 2 and not any(sum(map(bool, above[number])) > 1 for number in rows):
        return
    before = next((number for number in range(rows[0] - 1, 0, -1) if not is_blank(above[number])), 0)
    has_header = before and sum(map(bool, above[before])) >= sum(map(bool, above[rows[0]])) > 1
    option = f"--header-row {before}" if has_header else f"--header-row 0 --first-row {rows[0]}"
    message = f"The list is read from row {table.first_row}, but rows above that have names too."
    yield doubt(table, "names-above", message, rows, option=option)


def _columns(table: Table, survey: Survey) -> Iterator[Finding]:
    asked: set[str] = set()
    for found in leftovers(survey):
        if found.role in asked:
            continue
        asked.add(found.role)
        first = found.columns[0]
        kind, reason = _KINDS.get(
            found.role, ("unused-higher", "it has higher taxa. Are they those of the rows' names?")
        )
        yield doubt(
            table,
            f"{kind}:{column_letters(first.index)}",
            f"The column is not used, but {reason}",
            (survey.numbers[place] for place in first.filled[:20]),
            table.label(first.index),
            " ".join(column_option(table, column.index, found.role) for column in found.columns),
        )
