"""Finds out what the workbook library does not tell: how far a sheet reaches, and which cells lack a value or have more.

The library would allocate a sheet's whole rectangle, read a cell without a value as an empty one, and drop links and comments.
"""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from curation.readers import limits
from curation.readers.cells.archives import InputFile
from curation.readers.cells.sparse_sheets import ODS_CONTENT
from ledger.formats.spreadsheets import column_index
from ledger.formats.xml import check_prologue, parse_strictly, scan

# Stands in a cell for a formula whose value was not saved.
NO_VALUE = "#NO-VALUE!"
# The error to show in each cell that lacks a value, by row and column, counted from 0.
Faults = dict[int, dict[int, str]]


class Survey(NamedTuple):
    faults: Faults
    # The address that each cell links to, and the cells that have comments. A cell is its row and column, from 0.
    links: dict[tuple[int, int], str]
    comments: list[tuple[int, int]]
    # If the sheet must have its gaps closed before it is read, this names the file in the workbook that holds it.
    sparse_part: str = ""


_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]{1,3})(\d{1,9})["'][^>]*(?<!/)>""")
_CELL_WITHOUT_REFERENCE = re.compile(rb"<(?:\w+:)?c(?:>|\s(?![^>]*\br=))")
# A sheet is sparse if its rectangle has more cells than this, and this many times more than are filled.
_SMALL_SHEET, _SPARSE_RATIO = 200_000, 20
_FORMULA_OR_ERROR = re.compile(rb"""<(?:\w+:)?f[\s/>]|\bt=["']e["']""")
_CELL_END = re.compile(rb"</(?:\w+:)?c>")
_HYPERLINK = re.compile(rb"<(?:\w+:)?hyperlink\s[^>]*>")
_CELL_REFERENCE = re.compile(rb"""\sref=["']([A-Z]{1,3})(\d{1,9})""")
_RELATIONSHIP = re.compile(rb"""\w+:id=["']([^"']+)""")
_VALUE = re.compile(rb"<(?:\w+:)?[vt](?:\s[^>]*)?>([^<]+)<")


def survey(members: list[InputFile]) -> dict[str, Survey]:
    """Return the survey of each sheet, and refuse a workbook that is too large or unsafe to open."""
    by_name = {member.name: member for member in members}
    for member in members:
        if member.name.endswith(".xml") and b"<!ENTITY" in (start := member.read(2**16)):
            check_prologue(start, member.name)
    if "xl/workbook.xml" in by_name:
        return {name: _survey_xlsx(name, member, by_name) for name, member in _xlsx_sheets(by_name)}
    return _OdsSurvey(by_name[ODS_CONTENT]).sheets if ODS_CONTENT in by_name else {}


def is_sparse(name: str, rows: int, columns: int, filled: int) -> bool:
    """Say whether a sheet is mostly empty. Refuse one that is not, and is too large."""
    if rows * columns > max(_SMALL_SHEET, _SPARSE_RATIO * filled):
        return True
    limits.check_sheet_extent(name, rows, columns)
    return False


def _relationships(part_name: str, members: dict[str, InputFile]) -> dict[str, str]:
    """Return what a part of a workbook points at, by the identifier that it uses."""
    folder, name = posixpath.split(part_name)
    if (links := members.get(f"{folder}/_rels/{name}.rels")) is None:
        return {}
    return {link.get("Id", ""): link.get("Target", "") for link in parse_strictly(links.read(), links.name)}


def _part_at(folder: str, target: str, members: dict[str, InputFile]) -> InputFile | None:
    return members.get(posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/"))


def _xlsx_sheets(members: dict[str, InputFile]) -> Iterator[tuple[str, InputFile]]:
    targets = _relationships("xl/workbook.xml", members)
    for sheet in parse_strictly(members["xl/workbook.xml"].read(), "The workbook").iter("sheet"):
        link = next((value for key, value in sheet.attrib.items() if key.endswith("}id")), "")
        if member := _part_at("xl", targets.get(link, ""), members):
            yield sheet.get("name", ""), member


def _survey_xlsx(name: str, member: InputFile, members: dict[str, InputFile]) -> Survey:
    faults: Faults = defaultdict(dict)
    rows, columns, filled, rest, is_measured = 0, 0, 0, b"", True
    for chunk in member.chunks():
        text, _, rest = (rest + chunk).rpartition(b"row>")
        cells = _FILLED_CELL.findall(text)
        rows = max([rows, *map(int, {number for _, number in cells})])
        columns = max(
            [columns, *(column_index(letters.decode()) + 1 for letters in {letters for letters, _ in cells})]
        )
        filled, is_measured = filled + len(cells), is_measured and not _CELL_WITHOUT_REFERENCE.search(text)
        limits.check_row_count(rows)
        for cell in _FILLED_CELL.finditer(text) if _FORMULA_OR_ERROR.search(text) else ():
            closing = _CELL_END.search(text, cell.end())
            if fault := _fault_in(cell[0], text[cell.end() : closing.start() if closing else cell.end()]):
                faults[int(cell[2]) - 1][column_index(cell[1].decode())] = fault
    # The links stand after the last row.
    targets = _relationships(member.name, members)
    links = {
        cell: targets.get(relationship[1].decode(errors="replace"), "")
        for tag in _HYPERLINK.findall(rest)
        if (relationship := _RELATIONSHIP.search(tag))
        for cell in _cells_referred_to(tag)
    }
    parts = (_part_at(posixpath.dirname(member.name), target, members) for target in targets.values())
    comments = (
        part.read() for part in parts if part and "/comment" in part.name and part.name.endswith(".xml")
    )
    has_gaps = not is_measured or is_sparse(name, rows, columns, filled)
    commented = [cell for text in comments for cell in _cells_referred_to(text)]
    return Survey(faults, links, commented, member.name * has_gaps)


def _cells_referred_to(markup: bytes) -> list[tuple[int, int]]:
    return [
        (int(row) - 1, column_index(letters.decode())) for letters, row in _CELL_REFERENCE.findall(markup)
    ]


def _fault_in(tag: bytes, body: bytes) -> str:
    """Return the error of an XLSX cell, NO_VALUE if its formula has no saved value, or '' if it is sound."""
    if not _FORMULA_OR_ERROR.search(tag + body):
        return ""
    value = _VALUE.search(body)
    if _FORMULA_OR_ERROR.search(tag):
        return value[1].decode(errors="replace") if value else NO_VALUE
    # A formula may give empty text, and then says that its value is text.
    return "" if value or re.search(rb"""\bt=["']str["']""", tag) else NO_VALUE


class _OdsSurvey:
    """Scans an ODS workbook for faulty cells, and measures its sheets."""

    def __init__(self, member: InputFile) -> None:
        self.sheets: dict[str, Survey] = defaultdict(lambda: Survey(defaultdict(dict), {}, []))
        self._sheet, self._row, self._next_row, self._column, self._width = "", 0, 0, 0, 0
        # The rows, the columns and the filled cells of each sheet.
        self._extents: dict[str, tuple[int, int, int]] = {}
        scan(member.chunks(), self._start, "The workbook")
        if [name for name, extent in self._extents.items() if is_sparse(name, *extent)]:
            self.sheets = {
                name: self.sheets[name]._replace(sparse_part=member.name) for name in self._extents
            }

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet, self._next_row, self._width = attributes.get("table:name", ""), 0, 0
            self._extents[self._sheet] = 0, 0, 0
        elif tag == "table:table-row":
            self._row, self._column = self._next_row, 0
            self._next_row += int(attributes.get("table:number-rows-repeated", 1))
        elif tag == "text:a":
            self.sheets[self._sheet].links[self._row, self._column - 1] = attributes.get("xlink:href", "")
        elif tag == "office:annotation":
            self.sheets[self._sheet].comments.append((self._row, self._column - 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            has_value = "office:value-type" in attributes
            if attributes.get("calcext:value-type") == "error":
                self.sheets[self._sheet].faults[self._row][self._column] = "#VALUE!"
            elif "table:formula" in attributes and not has_value:
                self.sheets[self._sheet].faults[self._row][self._column] = NO_VALUE
            self._column += (repeats := int(attributes.get("table:number-columns-repeated", 1)))
            if has_value or "table:formula" in attributes:
                self._width = max(self._width, self._column)
                filled = self._extents[self._sheet][2] + repeats * (self._next_row - self._row)
                self._extents[self._sheet] = self._next_row, self._width, filled
