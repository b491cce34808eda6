"""Reads the sheets of XLSX, XLS and ODS workbooks."""

import io
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from functools import cached_property
from itertools import chain, islice, repeat

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from curation.readers import limits
from curation.readers.cells.archives import InputFile
from curation.readers.cells.grids import SAMPLE_ROWS, Grid
from curation.readers.cells.workbook_survey import Faults, survey
from ledger.errors import UnreadableFile
from ledger.text import clean_line


def is_old_workbook(content: bytes) -> bool:
    return content.startswith(b"\xd0\xcf\x11\xe0")


def is_workbook(members: list[InputFile]) -> bool:
    names = {member.name for member in members}
    return "[Content_Types].xml" in names or {"mimetype", "content.xml"} <= names


def sheets_of(content: bytes, members: list[InputFile], prefix: str = "") -> list[Grid]:
    """Return a workbook's sheets as grids.
    `members` are the files inside a workbook that is a zip. `prefix` is the workbook's own name inside an archive.
    """
    faults = survey(members)
    with _damage_explained():
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [
            _Sheet(
                book,
                sheet.name,
                sheet.visible != SheetVisibleEnum.Visible,
                faults.get(sheet.name, {}),
                prefix,
            )
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        ]


@contextmanager
def _damage_explained() -> Iterator[None]:
    """Turn the workbook library's errors into a message for the user."""
    try:
        yield
    except BaseException as error:
        # A panic in the library's Rust is no Exception, and its class cannot be imported.
        if (
            not isinstance(error, CalamineError | ValueError | OSError)
            and type(error).__name__ != "PanicException"
        ):
            raise
        raise UnreadableFile(
            f"This is not a workbook that can be read. It may be damaged, or protected by a password ({error})."
        ) from None


class _Sheet(Grid):
    def __init__(
        self, book: CalamineWorkbook, name: str, is_hidden: bool, faults: Faults, prefix: str
    ) -> None:
        super().__init__("/".join(filter(None, [prefix, clean_line(name)])))
        self._sheet = book.get_sheet_by_name(name)
        self.is_hidden, self._faults = is_hidden, faults

    @property
    def size(self) -> int:
        return self._sheet.height * self._sheet.width * 10

    @cached_property
    def head(self) -> list[list[str]]:
        return list(islice(self.open()[1], SAMPLE_ROWS))

    @cached_property
    def _merged_down(self) -> dict[int, list[int]]:
        """Map each row to the columns whose cell is merged with the one above, and so shows its value."""
        columns = defaultdict(list)
        last_row, count = self._sheet.end[0] if self._sheet.end else 0, 0
        for (top, left), (bottom, _) in self._sheet.merged_cell_ranges or ():
            rows = range(top + 1, min(bottom, last_row) + 1)
            limits.check_row_count((count := count + len(rows)) // 10)
            for row in rows:
                columns[row].append(left)
        return columns

    def open(self) -> tuple[int, Iterator[list[str]]]:
        count = max([self._sheet.end[0] + 1 if self._sheet.end else 0, *(row + 1 for row in self._faults)])
        return count, self._rows(count)

    def _rows(self, count: int) -> Iterator[list[str]]:
        start = self._sheet.start
        # The library keeps the empty rows above the first value, but not the empty columns before it.
        above: list[str] = []
        margin = [""] * start[1] if start else []
        with _damage_explained():
            rows = chain(self._sheet.iter_rows() if start else (), repeat([]))
            for index, values in enumerate(islice(rows, count)):
                cells = margin + [value if isinstance(value, str) else _text(value) for value in values]
                for column in self._merged_down.get(index, ()):
                    cells[column : column + 1] = above[column : column + 1] or cells[column : column + 1]
                above = cells
                for column, fault in self._faults.get(index, {}).items():
                    cells += [""] * (column + 1 - len(cells))
                    cells[column] = fault
                yield cells


def _text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.15g}"
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return value.isoformat() if isinstance(value, date) else str(value)
