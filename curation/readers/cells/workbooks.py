"""Reads the sheets of XLSX, XLS and ODS workbooks."""

import io
import re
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
from curation.readers.cells.workbook_survey import Survey, survey
from ledger.errors import UnreadableFile
from ledger.formats.spreadsheets import column_letters
from ledger.text import clean_line
from taxonomy.vocabulary.findings import Code, Finding, listed


def is_old_workbook(content: bytes) -> bool:
    return content.startswith(b"\xd0\xcf\x11\xe0")


def is_workbook(members: list[InputFile]) -> bool:
    names = {member.name for member in members}
    return "[Content_Types].xml" in names or {"mimetype", "content.xml"} <= names


def sheets_of(content: bytes, members: list[InputFile], prefix: str = "") -> list[Grid]:
    """Return a workbook's sheets as grids.
    `members` are the files inside a workbook that is a zip. `prefix` is the workbook's own name inside an archive.
    """
    surveys = survey(members)
    with _damage_explained():
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [
            _Sheet(
                book,
                sheet.name,
                sheet.visible != SheetVisibleEnum.Visible,
                surveys.get(sheet.name, Survey({}, {}, [])),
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
        self, book: CalamineWorkbook, name: str, is_hidden: bool, surveyed: Survey, prefix: str
    ) -> None:
        super().__init__("/".join(filter(None, [prefix, clean_line(name)])))
        self._sheet = book.get_sheet_by_name(name)
        self.is_hidden, self._faults, self._survey = is_hidden, surveyed.faults, surveyed

    @property
    def size(self) -> int:
        return self._sheet.height * self._sheet.width * 10

    @cached_property
    def head(self) -> list[list[str]]:
        return list(islice(self._rows(self._row_count), SAMPLE_ROWS))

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

    @cached_property
    def _unread(self) -> list[Finding]:
        """Name the cells that have a comment, or a link which their text does not spell out."""
        by_row = defaultdict(list)
        for (row, column), address in self._survey.links.items():
            by_row[row].append((column, re.sub("^(https?://|mailto:)", "", address).rstrip("/")))
        linked = [
            (row, column)
            for row, cells in enumerate(self._rows(min(max(by_row, default=-1) + 1, self._row_count)))
            for column, address in by_row.get(row, ())
            if address not in "".join(cells[column : column + 1])
        ]
        advice = "To keep them, put them in a column of their own."
        return [
            Finding(
                Code.IGNORED_VALUE,
                f"The {what} of these cells are not imported: {_cell_list(cells)}. {advice}",
            )
            for what, cells in (("links", linked), ("comments", self._survey.comments))
            if cells
        ]

    @property
    def _row_count(self) -> int:
        return max([self._sheet.end[0] + 1 if self._sheet.end else 0, *(row + 1 for row in self._faults)])

    def open(self) -> tuple[int, Iterator[list[str]]]:
        self.remarks = self._unread
        return self._row_count, self._rows(self._row_count)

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


def _cell_list(cells: list[tuple[int, int]]) -> str:
    return listed([f"{column_letters(column)}{row + 1}" for row, column in cells])


def _text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.15g}"
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return value.isoformat() if isinstance(value, date) else str(value)
