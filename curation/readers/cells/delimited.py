"""Reads delimited text, such as CSV and TSV, as rows of cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice

from curation.readers import limits
from curation.readers.cells.archives import InputFile
from curation.readers.cells.decoding import likeliest_encoding
from curation.readers.cells.grids import SAMPLE_ROWS, Grid
from ledger.errors import UnreadableFile
from taxonomy.vocabulary.findings import Finding

# In the order in which they win a tie: names hold commas far more often than tabs.
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|"}
_PADDED_BAR = re.compile(r"\t\|(?:\t?(?=[\r\n]|\Z)|(\t))")
_HEAD_BYTES = 2**20
_ROWS_OF_A_DOUBT = 3

csv.field_size_limit(2**31 - 1)  # So that an overlong cell is one row's error, not the end of the file.


class TextGrid(Grid):
    """A text grid is a text file split at one delimiter."""

    def __init__(self, member: InputFile, delimiter: str, encoding: str = "", quote: str = '"') -> None:
        super().__init__(member.name)
        self.member, self.delimiter, self.quote = member, delimiter, quote
        self._stated_encoding = encoding

    @property
    def size(self) -> int:
        return self.member.size

    @cached_property
    def head(self) -> list[list[str]]:
        start = self.member.read(_HEAD_BYTES)
        is_cut = len(start) < self.size
        whole_lines = start[: max(start.rfind(b"\n"), start.rfind(b"\r")) + 1] if is_cut else start
        try:
            self.encoding = likeliest_encoding(
                start if b"\x00" in start else whole_lines, self._stated_encoding
            )[0]
        except UnreadableFile:
            self.encoding = self._stated_encoding or "utf-8"
        lines = list(self._lines(start))
        quote = "" if self._count_if_quoted(lines[: 2 * SAMPLE_ROWS], forgiving=True) is None else self.quote
        return list(islice(self._split(lines[:-1] if is_cut else lines, quote, strict=False), SAMPLE_ROWS))

    @cached_property
    def _has_padded_bars(self) -> bool:
        """Tell whether a bar between two tabs is the delimiter, as in the Open Tree of Life's tables."""
        first = self.member.read(2**12).partition(b"\n")[0].rstrip()
        return b"\t|\t" in first and set(first.split(b"\t")[1::2]) == {b"|"}

    def open(self) -> tuple[int, Iterator[list[str]]]:
        content = self.member.read()
        self.encoding, remarks = likeliest_encoding(content, self._stated_encoding)
        count = self._count_if_quoted(self._lines(content))
        quote = "" if count is None else self.quote
        count = count or sum(1 for _ in islice(self._lines(content), limits.MAX_ROWS + 1))
        limits.check_row_count(count)
        self.remarks = [_with_rows(remark, self._split(self._lines(content), quote)) for remark in remarks]
        return count, self._split(self._lines(content), quote)

    def padded_rows(self) -> Iterator[list[str]]:
        """Yield the rows with the spaces that their cells begin with, as far as they can be split so."""
        lines = self._lines(self.member.read())
        with suppress(csv.Error):
            if self.quote:
                yield from csv.reader(lines, delimiter=self.delimiter, quotechar=self.quote)
            else:
                yield from self._split(lines, "")

    def _lines(self, content: bytes) -> Iterator[str]:
        lines = io.TextIOWrapper(io.BytesIO(content), self.encoding, errors="replace", newline="")
        first = lines.readline()
        # Excel takes a first line such as “sep=;” for a setting, and does not show it as a row.
        return lines if re.fullmatch(r"sep=.\s*", first) else chain([first], lines)

    def _split(self, lines: Iterable[str], quote: str, *, strict: bool = True) -> Iterator[list[str]]:
        if self._has_padded_bars:
            lines = (_PADDED_BAR.sub(lambda bar: "\t" * bool(bar[1]), line) for line in lines)
        if not quote:
            return csv.reader(lines, delimiter=self.delimiter, quoting=csv.QUOTE_NONE)
        # Spaces after a closing quote are harmless; anything else there may have swallowed rows.
        padding = re.compile(rf"{re.escape(quote)} +(?={re.escape(self.delimiter)}|\r|\n|\Z)")
        trimmed = (padding.sub(lambda _: quote, line) if f"{quote} " in line else line for line in lines)
        return csv.reader(
            trimmed, delimiter=self.delimiter, quotechar=quote, skipinitialspace=True, strict=strict
        )

    def _count_if_quoted(self, lines: Iterable[str], *, forgiving: bool = False) -> int | None:
        """Count the rows when quotation marks enclose cells, or return None if the marks are just text.
        They may be text between tabs, since ColDP and Darwin Core do not quote there.
        """
        if not self.quote:
            return None
        is_tabbed, row = self.delimiter == "\t", 0
        try:
            for row, cells in enumerate(self._split(lines, self.quote), 1):
                limits.check_row_count(row)
                if is_tabbed and "\t" in "".join(cells):
                    return None
        except csv.Error:
            if is_tabbed or forgiving:
                return None if is_tabbed else row
            message = f"Row {row + 1} opens a quotation mark that is not closed at the end of its cell."
            raise UnreadableFile(f"{self.name}: {message}" if self.name else message) from None
        return row


def _with_rows(remark: Finding, rows: Iterable[list[str]]) -> Finding:
    """Give a doubt about the encoding the first rows that depend on it."""
    if not remark.doubt:
        return remark
    foreign = (number for number, cells in enumerate(rows, 1) if not "".join(cells).isascii())
    return replace(remark, doubt=remark.doubt._replace(rows=tuple(islice(foreign, _ROWS_OF_A_DOUBT))))
