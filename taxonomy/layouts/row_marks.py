"""Writes and reads the last column of a downloaded sheet, by which each row is known again when the sheet returns."""

import re
import zlib
from typing import NamedTuple

MARK_HEADING = "secundumRow"
# It begins with a letter and has no spaces, so that no spreadsheet program takes it for a number or a date.
_MARK = re.compile(r"r(\d{1,9})-([a-z2-7]{4})([a-z2-7]{12})-(\d{1,9})-[0-9a-f]{3}", re.ASCII)


class RowMark(NamedTuple):
    """A row's mark names the download that it came with, and its place there. It says nothing of the row's values."""

    revision: int
    # Tells the classification, and its installation, from all others.
    origin: str
    download: str
    place: int

    def __str__(self) -> str:
        text = f"r{self.revision}-{self.origin}{self.download}-{self.place}"
        return f"{text}-{zlib.crc32(text.encode()) % 16**3:03x}"


def looks_like_a_mark(cell: str) -> bool:
    return bool(_MARK.fullmatch(cell.strip().lower()))


def mark_in(cell: str) -> RowMark | None:
    """Return the mark in a cell, or None if the cell holds none or a damaged one."""
    text = cell.strip().lower()
    found = _MARK.fullmatch(text)
    mark = RowMark(int(found[1]), found[2], found[3], int(found[4])) if found else None
    return mark if str(mark) == text else None
