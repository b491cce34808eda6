"""Reads a list of names to look up, given one to a line or as a column of a table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from itertools import islice

from curation.readers.cells.delimited import TextGrid
from curation.readers.cells.grids import Grid
from curation.readers.cells.name_cells import looks_like_a_name, read_name, with_usual_case
from curation.readers.cells.tables import column_key, is_blank
from curation.readers.detection.headings import guess_roles
from curation.readers.plain_tables import grids_of_file
from curation.readers.roles import RANK_ROLES
from ledger.errors import UnreadableFile
from ledger.formats.spreadsheets import MISSING, SPREADSHEET_EPOCH, as_it_was, column_letters
from ledger.text import clean_line
from taxonomy.names.parsing import MAX_NAME_LENGTH
from taxonomy.resolution.answers import Question, Whereabouts
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import listed

_ROWS_SEARCHED_FOR_A_HEADER = 20
_OTHER_NAME_HEADINGS = ("input", "verbatimidentification", "verbatimscientificname", "query")
# An earlier heading wins over a later one. “Year” may be the authorship's, so it is not among them.
_DATE_HEADINGS = ("dateused", "usedon", "used", "dateidentified", "date", "eventdate", "from")
_NO_DELIMITER = "\x1f"
_USED = "date of use"
_COUNTRY, _COUNTRY_CODE, _STATE = "country", "country code", "state or province"
_PLACE_HEADINGS = {
    "country": _COUNTRY,
    "countrycode": _COUNTRY_CODE,
    "stateprovince": _STATE,
    "state": _STATE,
    "province": _STATE,
}


@dataclass(slots=True)
class NameList:
    """A name list holds the rows of a file of names to look up, and the role of each column."""

    # Empty where the list has no header.
    headings: list[str]
    rows: list[list[str]]
    roles: dict[int, str]
    # Sentences that tell the user how the list was read.
    remarks: list[str]

    def questions(self, used: str) -> Iterator[Question]:
        """Yield a question for each row. `used` is the date of use for rows that give none."""
        higher = [
            role
            for role in self.roles.values()
            if role in RANK_ROLES and not ranks.may_contain(ranks.SPECIES, role)
        ]
        for row in self.rows:
            cells = dict.fromkeys(self.roles.values(), "")
            for column, role in self.roles.items():  # Of several dates, the first filled one counts.
                cells[role] = cells[role] or _cell(row, column)
                if role == _COUNTRY_CODE and row[column : column + 1] == ["NA"]:
                    cells[role] = "NA"  # Namibia, and no missing value.
            above = tuple(cells[role] for role in higher if cells[role] and role != ranks.SPECIES)
            text, written = _name_in(cells), cells.get("name", "")
            yield Question(
                text,
                _day_in(cells.get(_USED, "")) or used,
                cells.get("authorship", ""),
                cells.get("rank", ""),
                above,
                written if written != text else "",
                Whereabouts(*(cells.get(role, "") for role in (_COUNTRY, _COUNTRY_CODE, _STATE))),
            )

    def as_written(self, row: list[str], question: Question) -> str:
        """Return the row's name as the user wrote it, or as it was put together from several columns."""
        whole = next((_cell(row, column) for column, role in self.roles.items() if role == "name"), "")
        return whole or question.text


def _cell(row: list[str], column: int) -> str:
    text = clean_line(row[column]) if column < len(row) else ""
    return "" if text in MISSING else as_it_was(text)


def _day_in(text: str) -> str:
    """Return the date in a cell, which may be a Darwin Core range (its start counts) or a spreadsheet's count of days."""
    if re.fullmatch(r"[1-9][0-9]{4}(\.0+)?", text):
        return (SPREADSHEET_EPOCH + timedelta(days=int(text[:5]))).isoformat()
    return re.sub(r"^(\d{4}[-\dT:.Z]*)/\d{4}.*|^(\d{4}-\d\d-\d\d)/\d\d(-\d\d)?$", r"\1\2", text)


def _name_in(cells: dict[str, str]) -> str:
    genus = cells.get("generic-name") or cells.get(ranks.GENUS, "")
    species = cells.get("epithet") or cells.get(ranks.SPECIES, "")
    lowest = cells.get("infraspecific-epithet") or cells.get(ranks.SUBSPECIES, "")
    words = [genus * (" " not in species and "_" not in species), species] if " " not in lowest else []
    text = cells.get("name") or " ".join(filter(None, [*words, lowest]))
    if len(text) > MAX_NAME_LENGTH or "?" in text or not text:
        return text
    return with_usual_case(read_name(text).text)


def read_name_list(content: bytes, column: str = "", most_rows: int | None = None) -> NameList:
    """Read a text file or workbook of names. `column` is the heading or letter of their column, or '' to guess it.

    Reading stops after `most_rows` names.
    """
    sheets = [_best_reading(readings, column) for readings in grids_of_file(content)]
    if not sheets:
        raise UnreadableFile("The list is empty.")
    grid, header_row, roles = max(
        sheets, key=lambda sheet: (bool(sheet[2]), not sheet[0].is_hidden, bool(sheet[1]), sheet[0].size)
    )
    headings = [clean_line(cell) for cell in grid.head[header_row - 1]] if header_row else []
    if not roles:
        raise UnreadableFile(f"There is no column “{column}”.")
    if len(headings) == 1 and isinstance(grid, TextGrid):
        grid = _whole_lines(grid)
    filled = (cells for cells in islice(grid.open()[1], header_row, None) if not is_blank(cells))
    rows = list(islice(filled, most_rows))
    if grid.delimiter == _NO_DELIMITER:
        rows = [[_unquoted(cells[0])] for cells in rows]
    if not rows:
        raise UnreadableFile("The list has a header but no names.")
    remarks = [remark.message for remark in grid.remarks]
    if titles := [str(row) for row in range(1, header_row) if not is_blank(grid.head[row - 1])]:
        remarks.append(f"These rows above the header are not read: {listed(titles)}.")
    if max(map(len, rows)) > 1 or len(sheets) > 1:
        used = [
            f"{''.join(headings[index : index + 1]) or column_letters(index)} as {role}"
            for index, role in roles.items()
        ]
        remarks.append(f"Read{f' from {grid.name}' if grid.name else ''}: {listed(used, most=20)}.")
    return NameList(headings, rows, roles, remarks)


def _whole_lines(grid: TextGrid) -> TextGrid:
    """Read each line as one cell, since an authorship's comma is rarely quoted in a bare list."""
    return TextGrid(grid.member, _NO_DELIMITER, quote="")


def _unquoted(line: str) -> str:
    line = line.strip().rstrip(",;\t")
    return line[1:-1].replace('""', '"') if len(line) > 1 and line[0] == line[-1] == '"' else line


def _best_reading(readings: list[Grid], column: str) -> tuple[Grid, int, dict[int, str]]:
    """Choose among the readings of one sheet or file. Return the grid, its header row (or 0) and its roles."""
    headed = [
        (grid, row, roles)
        for grid in readings
        for row, cells in enumerate(grid.head[:_ROWS_SEARCHED_FOR_A_HEADER], 1)
        if (roles := _roles_under(cells, column)) and not _follows_names(grid, row)
    ]
    if headed:
        return max(
            headed, key=lambda header: (len(header[2]), -header[1], len(header[0].head[header[1] - 1]))
        )
    grid = next((grid for grid in readings if _is_a_table(grid)), None)
    if grid is None:
        first = readings[0]
        grid = _whole_lines(first) if isinstance(first, TextGrid) else first
    width = max(map(len, grid.head), default=1)
    if column:
        return grid, 0, {index: "name" for index in range(width) if column.upper() == column_letters(index)}
    names = [
        sum(looks_like_a_name(_cell(cells, index)[:200]) for cells in grid.head[:100])
        for index in range(min(width, 50))
    ]
    return grid, 0, {names.index(max(names)): "name"}


def _follows_names(grid: Grid, row: int) -> bool:
    """Tell whether too much stands above a row for it to be the header.
    A header has at most a title above it, and a header of one cell has nothing.
    """
    above = sum(not is_blank(cells) for cells in grid.head[: row - 1])
    return above > (3 if sum(map(bool, grid.head[row - 1])) > 1 else 0)


def _is_a_table(grid: Grid) -> bool:
    rows = [cells for cells in grid.head[:100] if not is_blank(cells)]
    if not grid.delimiter or (grid.delimiter == "\t" and any(len(cells) > 1 for cells in rows)):
        return True
    is_even = len({len(cells) for cells in rows}) == 1 and len(rows[0]) > 1
    return is_even and not (
        grid.delimiter == "," and all(re.fullmatch(r"\d{4}[a-z]?\)?", cells[-1].strip()) for cells in rows)
    )


def _roles_under(cells: list[str], column: str) -> dict[int, str]:
    """Return the roles that these cells give as headings, or none unless they show where the names are."""
    headings = [cell[:100] for cell in cells]
    keys = [column_key(heading) for heading in headings]
    wanted = {"name", "generic-name", "epithet", "infraspecific-epithet", "authorship", "rank", *RANK_ROLES}
    roles = {index: role for index, role in guess_roles(headings).items() if role in wanted}
    name_columns = [index for index, key in enumerate(keys) if column and key == column_key(column)]
    name_columns = name_columns or [
        index for index in range(len(keys)) if roles and column == column_letters(index)
    ]
    if column and not name_columns:
        return {}
    name_columns = name_columns or [
        index
        for index, key in enumerate(keys)
        if key in _OTHER_NAME_HEADINGS and "name" not in roles.values()
    ]
    if name_columns:
        roles = {index: role for index, role in roles.items() if role != "name"} | {name_columns[0]: "name"}
    if not {"name", "epithet", ranks.SPECIES, ranks.GENUS} & set(roles.values()):
        return {}
    dates = [keys.index(key) for key in _DATE_HEADINGS if key in keys]
    places = {index: _PLACE_HEADINGS[key] for index, key in enumerate(keys) if key in _PLACE_HEADINGS}
    return dict(sorted(roles.items())) | dict.fromkeys(dates, _USED) | places
