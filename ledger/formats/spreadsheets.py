"""Holds the conventions that readers and writers of spreadsheets share, and writes workbooks."""

import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time
from typing import IO, Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from ledger.errors import Refusal
from ledger.text import guard_cell

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
SPREADSHEET_EPOCH = date(1899, 12, 30)
MOST_ROWS, MOST_COLUMNS, LONGEST_CELL = 1_048_576, 16_384, 32_767
# What databases and R write for “no value”.
MISSING = frozenset({"NA", "N/A", "n/a", "N.A.", "n.a.", "#N/A", "NULL", "null", "NaN", "nan", "\\N", "<NA>"})


def column_letters(index: int) -> str:
    return str(xl_col_to_name(index))


def column_index(letters: str) -> int:
    index = 0
    for letter in letters:
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1


def text_of_value(value: object) -> str:
    """Return a cell's number or date as a person would type it."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.15g}"
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return value.isoformat() if isinstance(value, date) else str(value)


def several(text: str) -> tuple[str, ...]:
    """Split a cell into the values that bars separate. A bar after a backslash belongs to its value."""
    if "\\" not in text:
        return tuple(filter(None, map(str.strip, text.split("|"))))
    values = (value.strip().replace("\\|", "|") for value in re.split(r"(?<!\\)\|", text))
    return tuple(filter(None, values))


def joined(values: Iterable[str]) -> str:
    """Join values with bars into one cell, so that `several` can split them again."""
    return " | ".join(value.replace("|", "\\|") for value in values)


def kept_as_text(text: str) -> str:
    """Put a ' before text that would otherwise be run as a formula, or imported as a missing value."""
    return f"'{text}" if text.lstrip("'") in MISSING else guard_cell(text)


def as_it_was(text: str) -> str:
    """Remove the leading ' that `kept_as_text` added, if it added one."""
    return text[1:] if text[:1] == "'" and kept_as_text(text[1:]) == text else text


@contextmanager
def new_workbook(output: IO[bytes]) -> Iterator[Any]:
    """Open a workbook that writes to `output`. Rows must come in order, as each is flushed when the next begins."""
    book = xlsxwriter.Workbook(output, {"constant_memory": True, "use_zip64": True})
    try:
        yield book
    finally:
        book.close()


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    """Write a cell as text, so that it never becomes a formula, a number or a link."""
    if not text:
        sheet.write_blank(row, column, None, style)
    elif text.startswith("<r>") and text.endswith("</r>"):
        # The library would take this for markup of its own, and write it unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:LONGEST_CELL], *filter(None, [style]))
    else:
        sheet.write_string(row, column, text[:LONGEST_CELL], style)


def _guarded_in_a_workbook(text: str) -> str:
    return text if text.startswith(("=", "+", "-", "@")) else kept_as_text(text)


def add_table(
    book: Any,
    name: str,
    headings: Sequence[str],
    rows: Iterable[Sequence[str]],
    widths: Sequence[int],
    as_cell: Callable[[str], str] = _guarded_in_a_workbook,
    highlighted: Container[tuple[int, int]] = (),
) -> Any:
    """Add a sheet of text under a row of headings, and return it. Refuse a table too large for a workbook.

    The `highlighted` cells, each the index of a row in `rows` and of a column, are yellow.
    """
    yellow = book.add_format({"num_format": "@", "bg_color": "#FFF2A8"})
    sheet, bold, as_text = (
        book.add_worksheet(name),
        book.add_format({"bold": True}),
        book.add_format({"num_format": "@"}),
    )
    sheet.freeze_panes(1, 0)
    for column, heading in enumerate(headings):
        # The text format keeps an edited cell from turning into a date or a formula.
        sheet.set_column(column, column, widths[min(column, len(widths) - 1)], as_text)
        write_text(sheet, 0, column, heading, bold)
    for number, row in enumerate(rows, 1):
        if number >= MOST_ROWS or max(map(len, row)) > LONGEST_CELL:
            raise Refusal(
                f"A workbook holds {MOST_ROWS:,} rows, and {LONGEST_CELL:,} characters in a cell. "
                f"Row {number + 1:,} is past that: choose CSV."
            )
        for column, text in enumerate(row):
            write_text(
                sheet, number, column, as_cell(text), yellow if (number - 1, column) in highlighted else None
            )
    return sheet
