"""Reads the sheets of XLSX, XLS and ODS workbooks."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from curation.readers import limits
from curation.readers.cells.archives import InputFile, members_of
from curation.readers.cells.grids import SAMPLE_ROWS, Grid
from curation.readers.cells.old_workbooks import converted_if_sparse
from curation.readers.cells.sparse_sheets import Origins, without_gaps
from curation.readers.cells.workbook_survey import Survey, survey
from ledger.errors import UnreadableFile
from ledger.formats.spreadsheets import column_letters, text_of_value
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
    if is_old_workbook(content) and (converted := converted_if_sparse(content)):
        content, members = converted, members_of(converted)
    surveys, origins = survey(members), dict[str, Origins]()
    if sparse_parts := {name: found.sparse_part for name, found in surveys.items() if found.sparse_part}:
        content, origins = without_gaps(content, sparse_parts)
    with _damage_explained():
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [
            _Sheet(
                book,
                sheet.name,
                sheet.visible != SheetVisibleEnum.Visible,
                surveys.get(sheet.name, Survey({}, {}, [])),
                prefix,
                origins.get(sheet.name),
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
        self,
        book: CalamineWorkbook,
        name: str,
        is_hidden: bool,
        surveyed: Survey,
        prefix: str,
        origins: Origins | None,
    ) -> None:
        """`origins` are given if the sheet's gaps have been closed."""
        super().__init__("/".join(filter(None, [prefix, clean_line(name)])))
        self._sheet = book.get_sheet_by_name(name)
        self.is_hidden, self._faults, self._survey = is_hidden, surveyed.faults, surveyed
        self._origins = origins
        last = self._sheet.end[0] if self._sheet.end else -1
        self._last_row = last if origins is None else max((row for row, _ in origins), default=-1)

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
        last_row, count = self._last_row, 0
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
        return max([self._last_row + 1, *(row + 1 for row in self._faults)])

    def open(self) -> tuple[int, Iterator[list[str]]]:
        self.remarks = self._unread
        return self._row_count, self._rows(self._row_count)

    def _rows_as_held(self) -> Iterator[list[str]]:
        start = self._sheet.start
        # The library keeps the empty rows above the first value, but not the empty columns before it.
        margin = [""] * start[1] if start else []
        for values in self._sheet.iter_rows() if start else ():
            yield margin + [value if isinstance(value, str) else text_of_value(value) for value in values]

    def _rows_in_their_places(self) -> Iterator[list[str]]:
        """Yield every row of the sheet as it was written, and then blank rows for ever."""
        if self._origins is None:
            yield from self._rows_as_held()
        next_row = 0
        for (row, columns), held in zip(self._origins or (), self._rows_as_held(), strict=False):
            yield from ([] for _ in range(row - next_row))
            cells, next_row = [""] * (max(columns) + 1), row + 1
            for column, text in zip(columns, held, strict=False):
                cells[column] = text
            yield cells
        while True:
            yield []

    def _rows(self, count: int) -> Iterator[list[str]]:
        above: list[str] = []
        with _damage_explained():
            for index, cells in enumerate(islice(self._rows_in_their_places(), count)):
                for column in self._merged_down.get(index, ()):
                    cells += [""] * (column - len(cells))
                    cells[column : column + 1] = above[column : column + 1] or cells[column : column + 1]
                above = cells
                for column, fault in self._faults.get(index, {}).items():
                    cells += [""] * (column + 1 - len(cells))
                    cells[column] = fault
                yield cells


def _cell_list(cells: list[tuple[int, int]]) -> str:
    return listed([f"{column_letters(column)}{row + 1}" for row, column in cells])
