"""Closes the gaps in a workbook's sparse sheets, so that reading one costs only what its filled cells cost.

The workbook library allocates a sheet's whole rectangle, and one stray cell can make that billions of cells.
"""

import io
import re
import zipfile
from collections.abc import Mapping

from curation.readers import limits
from curation.readers.cells.archives import members_of
from ledger.formats.spreadsheets import column_index, column_letters

# For each row of a sheet without gaps: the row that it was, and the column that each of its cells was. All count from 0.
Origins = list[tuple[int, list[int]]]

ODS_CONTENT = "content.xml"


def _element(name: bytes) -> re.Pattern[bytes]:
    """Return a pattern for an element, whose groups are its name, its attributes and its content."""
    return re.compile(rb"<(%s)((?:\s[^>]*?)?)(?:/>|>(.*?)</\1>)" % name, re.DOTALL)


_XLSX_ROW, _XLSX_CELL = _element(rb"(?:\w+:)?row"), _element(rb"(?:\w+:)?c")
_XLSX_REFERENCE = re.compile(rb"""\sr=["']([A-Z]{0,3})(\d{1,9})["']""")
_DIMENSION = re.compile(rb"<(?:\w+:)?dimension\s[^>]*/>")
_ODS_TABLE, _ODS_ROW = _element(b"table:table"), _element(b"table:table-row")
_ODS_CELL = _element(b"table:(?:covered-)?table-cell")
_ODS_REPEATS = re.compile(rb"""table:number-(?:rows|columns)-repeated=["'](\d{1,12})""")


class _Packer:
    """Keeps the origins of one sheet's rows, and refuses a sheet that is too large even without its gaps."""

    def __init__(self, name: str) -> None:
        self.name, self.origins, self.next_row, self._width = name, Origins(), 0, 0

    def check(self, rows: int, columns: int) -> None:
        self._width = max(self._width, columns)
        limits.check_row_count(self.next_row + rows)
        limits.check_sheet_extent(self.name, len(self.origins) + rows, self._width)

    def xlsx_row(self, row: re.Match[bytes]) -> bytes:
        stated = _XLSX_REFERENCE.search(row[2])
        self.next_row, column = int(stated[2]) - 1 if stated else self.next_row, -1
        number, cells, columns = len(self.origins) + 1, [], list[int]()
        for cell in _XLSX_CELL.finditer(row[3] or b""):
            stated = _XLSX_REFERENCE.search(cell[2])
            column = column_index(stated[1].decode()) if stated and stated[1] else column + 1
            self.next_row = int(stated[2]) - 1 if stated else self.next_row
            if cell[3]:
                reference = f"{column_letters(len(columns))}{number}".encode()
                cells.append(
                    b'<%s r="%s"%s>%s</%s>'
                    % (cell[1], reference, _XLSX_REFERENCE.sub(b"", cell[2]), cell[3], cell[1])
                )
                columns.append(column)
        if cells:
            self.check(1, len(columns))
            self.origins.append((self.next_row, columns))
        self.next_row += 1
        return b'<%s r="%d">%s</%s>' % (row[1], number, b"".join(cells), row[1]) if cells else b""

    def ods_row(self, row: re.Match[bytes]) -> bytes:
        rows, cells, columns, column = _repeats(row), [], list[int](), 0
        for cell in _ODS_CELL.finditer(row[3] or b""):
            if cell[3] or b"office:value-type" in cell[2]:
                self.check(rows, len(columns) + _repeats(cell))
                cells.append(cell[0])
                columns += range(column, column + _repeats(cell))
            column += _repeats(cell)
        if cells:
            limits.check_column_count(self.name, columns[-1] + 1)
            self.origins += [(self.next_row + offset, columns) for offset in range(rows)]
        self.next_row += rows
        return b"<%s%s>%s</%s>" % (row[1], row[2], b"".join(cells), row[1]) if cells else b""


def _repeats(element: re.Match[bytes]) -> int:
    return int(found[1]) if (found := _ODS_REPEATS.search(element[2])) else 1


def without_gaps(workbook: bytes, parts: Mapping[str, str]) -> tuple[bytes, dict[str, Origins]]:
    """Return a copy of a workbook in which some sheets have no gaps, and where the cells of each of those came from.

    `parts` gives the file that holds each such sheet. Of an ODS workbook it must name every sheet, in their order.
    """
    packers = {name: _Packer(name) for name in parts}
    in_order, by_part = iter(packers.values()), {part: packers[name] for name, part in parts.items()}

    def ods_table(table: re.Match[bytes]) -> bytes:
        packer = next(in_order, None)
        return _ODS_ROW.sub(packer.ods_row, table[0]) if packer else b""

    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for member in members_of(workbook, with_hidden=True):
            content = member.read()
            if member.name == ODS_CONTENT:
                content = _ODS_TABLE.sub(ods_table, content)
            elif packer := by_part.get(member.name):
                content = _XLSX_ROW.sub(packer.xlsx_row, _DIMENSION.sub(b"", content))
            archive.writestr(member.name, content)
    return output.getvalue(), {name: packer.origins for name, packer in packers.items()}
