"""Works out which of a file's grids is the table, where its header is, and how it is laid out."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from curation.readers.cells.grids import Grid
from curation.readers.cells.name_cells import (
    looks_like_a_heading,
    looks_like_a_name,
    looks_like_a_species,
)
from curation.readers.cells.placeholders import is_placeholder
from curation.readers.cells.tables import Table, column_key, is_blank, is_header_again
from curation.readers.detection import headings as heading_rules
from curation.readers.detection.by_contents import complete, survey_of
from curation.readers.detection.cell_shapes import is_name, name_words
from curation.readers.detection.header_rows import ROWS_SEARCHED, header_by_contents, heading_above
from curation.readers.detection.survey import Survey
from curation.readers.mapping import BLOCKS, FLAT, OUTLINE, STAIRCASE, Mapping
from curation.readers.meanings import find_meaning
from curation.readers.roles import HIGHER_TAXA, IGNORE, LIST_ROLES, RANK_ROLES, TAXON_KEY, find_role
from ledger.errors import UnreadableFile
from ledger.formats.spreadsheets import MISSING, column_index
from ledger.text import clean_line
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code, Finding, listed

# So many known headings make a header, and its delimiter, certain.
_UNMISTAKABLE = 8
_POINTERS = ("parent-id", "parent", "accepted-id", "accepted", TAXON_KEY)


def is_readable(table: Table) -> bool:
    """Tell whether the table has the columns that a checklist or a change sheet needs."""
    roles = set(table.roles.values())
    if "operation" in roles:
        return heading_rules.is_change_sheet(table.roles)
    has_both_words = "epithet" in roles and bool(roles & {ranks.GENUS, "generic-name"})
    return has_both_words or bool(roles & {"name", ranks.SPECIES}) or len(roles & set(RANK_ROLES)) > 1


def best_table(readings: Sequence[Grid], mapping: Mapping) -> Table:
    """Return the most convincing table among the `readings`, which may still not be readable.
    The readings are one sheet, or one text file split at each delimiter in turn.
    """
    tables = []
    for grid in readings:
        tables.append(table := _table_in(grid, mapping))
        if len(table.roles) >= _UNMISTAKABLE and table.header_row and is_readable(table):
            return table
    return max(tables, key=lambda table: _merit(table, mapping))


def _merit(table: Table, mapping: Mapping) -> tuple[int, ...]:
    """Score a table, so that the best reading of a file sorts last."""
    widths = Counter(len(cells) for cells in table.grid.head[:100] if not is_blank(cells))
    width, count = max(widths.items(), key=lambda pair: pair[1], default=(0, 0))
    # The right delimiter cuts every row alike. A comma may do so by chance, but hardly into so many cells.
    is_regular = width > 3 and count >= 0.95 * widths.total()
    if is_readable(table) and not mapping.columns:
        names = sum(
            looks_like_a_name(cells[column]) for cells in table.sample()[:50] for column in table.roles
        )
        return is_regular, True, bool(table.header_row), len(table.roles), names
    return is_regular, is_readable(table), bool(table.header_row), len(table.roles), count * (width > 1)


def _table_in(grid: Grid, mapping: Mapping) -> Table:
    header_row = _header_row(grid, mapping) if mapping.header_row is None else mapping.header_row
    if header_row:
        table = _under_header(grid, header_row, mapping.first_row)
    else:
        table = Table(grid, 0, mapping.first_row or 1, [""] * max(map(len, grid.head), default=0), {})
    _guess_roles(table, mapping)
    if not header_row and not mapping.first_row:
        table.first_row = _first_row_of_names(table)
    elif not mapping.first_row:
        table.heading_above = heading_above(grid.head, header_row)
    return table


def _guess_roles(table: Table, mapping: Mapping, *, is_thorough: bool = False) -> Survey | None:
    """Set the table's roles from its headings and its first cells. With `is_thorough`, find all that its cells show."""
    is_changes = "operation" in map(find_role, mapping.columns.values())
    table.roles = (heading_rules.roles_as_changes if is_changes else heading_rules.guess_roles)(
        table.headings
    )
    table.meanings, survey = {}, None
    if not is_changes and not heading_rules.is_change_sheet(table.roles):
        _apply_meanings(table, mapping)
        survey = survey_of(table, table.roles, _mapped_roles(table, mapping), is_thorough=is_thorough)
        for column in complete(survey) if is_thorough else ():
            message = f"Its names hold those of the lower columns, and are taken for the rank of {survey.roles[column.index]}."
            table.findings.append(Finding(Code.ASSUMED, message, None, table.label(column.index), table.name))
        table.roles, table.meanings = dict(survey.roles), survey.meanings
    apply_mapping(table, mapping)
    return survey


def complete_roles(table: Table, mapping: Mapping) -> Survey | None:
    """Go through the table that has been chosen, and give roles to the columns that only their cells explain."""
    return (
        None
        if table.has("operation") or table.is_own_export
        else _guess_roles(table, mapping, is_thorough=True)
    )


def _mapped_roles(table: Table, mapping: Mapping) -> dict[int, str]:
    return {
        column: find_role(role) or IGNORE
        for reference, role in mapping.columns.items()
        if (column := column_meant_by(reference, table)) is not None
    }


def _apply_meanings(table: Table, mapping: Mapping) -> None:
    for reference, by_text in mapping.values.items():
        if (column := column_meant_by(reference, table)) is not None:
            given = {clean_line(text): find_meaning(word) or "" for text, word in by_text.items()}
            table.meanings[column] = table.meanings.get(column, {}) | given


def apply_mapping(table: Table, mapping: Mapping) -> None:
    """Set the table's roles and layout as the mapping asks, and keep the guesses that it leaves open.
    Columns that the table lacks are passed over here; `check_columns` refuses them.
    """
    mapped = _mapped_roles(table, mapping)
    guessed = {
        column: role
        for column, role in table.roles.items()
        if role in LIST_ROLES or role not in mapped.values()
    }
    table.roles = {column: role for column, role in sorted((guessed | mapped).items()) if role != IGNORE}
    _apply_meanings(table, mapping)
    table.layout = mapping.layout or _layout(table)


def column_meant_by(reference: str, table: Table) -> int | None:
    """Return the column that a heading, letters or a number refers to, or None."""
    for spelling in (clean_line, column_key):
        wanted = spelling(reference)
        if wanted and wanted in (spellings := [spelling(heading) for heading in table.headings]):
            return spellings.index(wanted)
    if re.fullmatch(r"[A-Z]{1,3}|[1-9][0-9]{0,4}", reference):
        column = int(reference) - 1 if reference.isdigit() else column_index(reference)
        return column if column < len(table.headings) else None
    return None


def check_columns(table: Table, mapping: Mapping) -> None:
    """Refuse a mapping that names a missing column, and a header that leaves two like columns to choose from."""
    mapped = {reference: column_meant_by(reference, table) for reference in mapping.columns}
    for reference, column in mapped.items():
        if column is None:
            known = listed([table.label(number) for number in range(len(table.headings))], most=60)
            raise UnreadableFile(f"There is no column “{reference}”. The columns are: {known}.")
    keys = [column_key(heading) for heading in table.headings]
    roles = table.tree_roles
    for column, role in roles.items():
        twins = {twin for twin, key in enumerate(keys) if key and key == keys[column]}
        if twins - roles.keys() and role not in LIST_ROLES and not twins & set(mapped.values()):
            advice = f" If one list stands in blocks side by side, choose the layout “{BLOCKS}”."
            message = f"The header has two columns “{table.headings[column]}”."
            raise UnreadableFile(message + advice * (not table.has("operation")))


def _under_header(grid: Grid, row: int, first_row: int | None = None) -> Table:
    headings = [clean_line(cell) for cells in grid.head[row - 1 : row] for cell in cells]
    below = [cells for cells in grid.head[row:] if not is_blank(cells)]
    wider = [cells for cells in below if len(cells) > len(headings)]
    # A cell past the last heading may come from a comma that should have been quoted, unless most rows go on so.
    is_meant = [cells for cells in wider if grid.delimiter != "," or is_blank(cells[len(headings) :])]
    if not grid.delimiter or 2 * len(is_meant) > len(below) > 1:
        headings += [""] * (max(map(len, wider if grid.delimiter else grid.head), default=0) - len(headings))
    return Table(grid, row, max(first_row or 0, row + 1), headings, {})


def _header_row(grid: Grid, mapping: Mapping) -> int:
    """Return the number of the row that makes the best header, or 0 if none does."""
    named = {column_key(reference) for reference in mapping.columns if not reference.isdigit()}
    scores = {}
    for row, cells in enumerate(grid.head[:ROWS_SEARCHED], 1):
        mapped = sum(
            len(key) > 1 and key in named for cell in cells if named and (key := column_key(cell[:100]))
        )
        scores[row] = mapped + len(heading_rules.guess_roles([cell[:100] for cell in cells]))
        if scores.get(row - 3, 0) >= _UNMISTAKABLE:
            break
    for row in sorted((row for row in scores if scores[row]), key=lambda row: -scores[row]):
        table = _under_header(grid, row)
        _guess_roles(table, mapping)
        if is_readable(table) and _may_be_a_header(table, scores[row], mapping):
            return row
    if row := header_by_contents(grid.head):
        _guess_roles(table := _under_header(grid, row), mapping)
        return row if is_readable(table) and (mapping.columns or _is_about_taxa(table)) else 0
    return 0


def _may_be_a_header(table: Table, known_headings: int, mapping: Mapping) -> bool:
    """Tell whether the table's header is one. A row of data may have a cell such as “species” or “accepted” too."""
    headed = heading_rules.guess_roles(table.headings)
    header = table.grid.head[table.header_row - 1]
    below = [cells for cells in table.sample()[:200] if not is_header_again(cells, header)]
    is_borne_out = any(
        table.roles.get(column) in (role, f"{role}-id", "name", "subspecies-list")
        and sum(cells[column].strip() == table.headings[column] for cells in below) <= len(below) // 20
        for column, role in headed.items()
    )
    is_named = any(
        len(reference) > 1 and not reference.isdigit() and reference in table.headings
        for reference in mapping.columns
    )
    if is_named or table.has("operation") or known_headings >= _UNMISTAKABLE:
        return True
    if known_headings < 3 and 0 < header_by_contents(table.grid.head) < table.header_row - 1:
        return False
    return is_borne_out and (bool(mapping.columns) or _is_about_taxa(table))


def _is_about_taxa(table: Table) -> bool:
    """Tell whether the table lists taxa.
    A heading such as “name” fits any list, so without more telling headings the cells must bear it out.
    """
    keys = {column_key(heading) for heading in table.headings}
    telling = {"epithet", "rank", "parent-id", "accepted-id", "synonyms", ranks.GENUS, "family"}
    filled = [sum(map(bool, cells)) for cells in table.grid.head[: table.header_row]]
    is_within_a_table = sum(count >= max(2, filled[-1] - 1) for count in filled) > 3
    is_telling = len(table.roles) > 1 and telling & set(table.roles.values()) and not is_within_a_table
    if is_telling or keys & {"scientificname", "canonicalname"} or table.has("operation"):
        return True
    if len(table.roles) == 1 and any(heading.isdigit() for heading in table.headings):
        return False  # A title that gives a total.
    columns = [column for column, role in table.roles.items() if role == "name" or role in RANK_ROLES]
    values = [text for cells in table.sample()[:100] for column in columns if (text := cells[column].strip())]
    is_one_word = sum(text.isalpha() for text in values) if len(columns) > 1 and not is_within_a_table else 0
    return sum(map(looks_like_a_name, values)) + is_one_word >= max(1, 0.2 * len(values))


def _first_row_of_names(table: Table) -> int:
    """Return the row of the first species, or of the headings just above it. Anything higher up is a title."""
    columns = [column for column, role in table.roles.items() if role == "name" or role in RANK_ROLES]
    if table.layout != OUTLINE:
        rows = enumerate(table.grid.head, 1)
        return next(
            (row for row, cells in rows if any(is_name("".join(cells[at : at + 1])) for at in columns)), 1
        )
    names = [
        clean_line(" ".join(cells[column] for column in columns if column < len(cells)))
        for cells in table.grid.head
    ]
    first = next((index for index, name in enumerate(names) if looks_like_a_species(name)), 0)
    while first and (is_blank(table.grid.head[first - 1]) or looks_like_a_heading(names[first - 1])):
        first -= 1
    return first + 1


def _layout(table: Table) -> str:
    """Guess whether the table is flat, a staircase or an outline."""
    if table.has("operation", "parent-id", "parent", HIGHER_TAXA):
        return FLAT
    columns = sorted(
        (ranks.rank_level(role), column) for column, role in table.roles.items() if role in ranks.ORDERED
    )
    if [level for level, _ in columns] not in ([], [ranks.rank_level(ranks.SPECIES)]):
        return STAIRCASE if _is_staircase(table, [column for _, column in columns]) else FLAT
    keys = {column_key(heading) for heading in table.headings}
    # Darwin Core gives no meaning to the order of rows.
    is_darwin_core = keys & {"scientificname", "canonicalname"} and keys & {
        "taxonid",
        "taxonrank",
        "taxonomicstatus",
    }
    return (
        FLAT
        if is_darwin_core or table.has("epithet", *_POINTERS) or _is_sorted_with_its_synonyms(table)
        else OUTLINE
    )


def _is_sorted_with_its_synonyms(table: Table) -> bool:
    """Tell whether synonyms stand among the taxa by the alphabet, so that the row above one says nothing about it."""
    columns = {role: column for column, role in table.roles.items()}
    if "status" not in columns or "name" not in columns:
        return False
    names = [name_words(cells[columns["name"]]) for cells in table.sample()]
    return len(names) > 5 and sum(later < earlier for earlier, later in pairwise(names)) <= len(names) // 50


def _is_staircase(table: Table, columns: list[int]) -> bool:
    """Tell whether the highest rank is written once for a group of rows, where a flat table repeats it in each."""
    if table.has("accepted-id", "accepted", TAXON_KEY):
        return False
    rows = table.sample()
    for column in columns:
        values = [cells[column].strip() for cells in rows]
        if any(value and value not in MISSING for value in values):
            repeats = any(
                upper and upper == lower and not is_placeholder(upper) for upper, lower in pairwise(values)
            )
            return not repeats and "" in values[values.index(next(filter(None, values))) :]
    return False
