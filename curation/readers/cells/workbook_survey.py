"""What the workbook library does not tell: how far a sheet reaches, and which cells lack their value.

It would allocate a sheet's whole rectangle, and read such a cell as an empty one.
"""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator

from curation.readers import limits
from curation.readers.cells.archives import Member
from ledger.formats.spreadsheets import column_index
from ledger.formats.xml import check_prologue, parse_strictly, scan

# Stands in a cell for a formula whose value was not saved.
NO_VALUE = "#NO-VALUE!"
# What to show in such cells, by row and column, counted from 0.
Faults = dict[int, dict[int, str]]

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]{1,3})(\d{1,9})["'][^>]*(?<!/)>""")
_FORMULA_OR_ERROR = re.compile(rb"""<(?:\w+:)?f[\s/>]|\bt=["']e["']""")
_CELL_END = re.compile(rb"</(?:\w+:)?c>")
_VALUE = re.compile(rb"<(?:\w+:)?[vt](?:\s[^>]*)?>([^<]+)<")


def survey(members: list[Member]) -> dict[str, Faults]:
    """By sheet. Refuses a workbook that is too large or unsafe to open."""
    parts = {member.name: member for member in members}
    for member in members:
        if member.name.endswith(".xml") and b"<!ENTITY" in (start := member.read(2**16)):
            check_prologue(start, member.name)
    if "xl/workbook.xml" in parts:
        return {name: _survey_xlsx(name, part) for name, part in _xlsx_sheets(parts)}
    return _OdsSurvey(parts["content.xml"]).faults if "content.xml" in parts else {}


def _xlsx_sheets(parts: dict[str, Member]) -> Iterator[tuple[str, Member]]:
    links = parts.get("xl/_rels/workbook.xml.rels")
    targets = (
        {one.get("Id"): one.get("Target", "") for one in parse_strictly(links.read(), links.name)}
        if links
        else {}
    )
    for sheet in parse_strictly(parts["xl/workbook.xml"].read(), "The workbook").iter("sheet"):
        link = next((value for key, value in sheet.attrib.items() if key.endswith("}id")), "")
        if part := parts.get(posixpath.normpath(posixpath.join("/xl", targets.get(link, ""))).lstrip("/")):
            yield sheet.get("name", ""), part


def _survey_xlsx(name: str, part: Member) -> Faults:
    faults: Faults = defaultdict(dict)
    rows, columns, rest = 0, 0, b""
    for chunk in part.chunks():
        text, _, rest = (rest + chunk).rpartition(b"row>")
        cells = _FILLED_CELL.findall(text)
        rows = max([rows, *map(int, {number for _, number in cells})])
        columns = max(
            [columns, *(column_index(letters.decode()) + 1 for letters in {one for one, _ in cells})]
        )
        limits.check_sheet_extent(name, rows, columns)
        for cell in _FILLED_CELL.finditer(text) if _FORMULA_OR_ERROR.search(text) else ():
            closing = _CELL_END.search(text, cell.end())
            if fault := _fault_in(cell[0], text[cell.end() : closing.start() if closing else cell.end()]):
                faults[int(cell[2]) - 1][column_index(cell[1].decode())] = fault
    return faults


def _fault_in(tag: bytes, body: bytes) -> str:
    if not _FORMULA_OR_ERROR.search(tag + body):
        return ""
    value = _VALUE.search(body)
    if _FORMULA_OR_ERROR.search(tag):
        return value[1].decode(errors="replace") if value else NO_VALUE
    # A formula may give empty text, and then says that its value is text.
    return "" if value or re.search(rb"""\bt=["']str["']""", tag) else NO_VALUE


class _OdsSurvey:
    def __init__(self, part: Member) -> None:
        self.faults: dict[str, Faults] = defaultdict(lambda: defaultdict(dict))
        self._sheet, self._row, self._next_row, self._column, self._width = "", 0, 0, 0, 0
        scan(part.chunks(), self._start, "The workbook")

    def _start(self, tag: str, given: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet, self._next_row, self._width = given.get("table:name", ""), 0, 0
        elif tag == "table:table-row":
            self._row, self._column = self._next_row, 0
            self._next_row += int(given.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            has_value = "office:value-type" in given
            if given.get("calcext:value-type") == "error":
                self.faults[self._sheet][self._row][self._column] = "#VALUE!"
            elif "table:formula" in given and not has_value:
                self.faults[self._sheet][self._row][self._column] = NO_VALUE
            self._column += int(given.get("table:number-columns-repeated", 1))
            if has_value or "table:formula" in given:
                self._width = max(self._width, self._column)
                limits.check_sheet_extent(self._sheet, self._next_row, self._width)
