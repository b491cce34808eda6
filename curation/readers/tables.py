"""From text to a header and numbered rows of clean cells."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice

from curation.readers.decoding import UnreadableFile
from ledger.text import clean_line, unguard_cell
from taxonomy.findings import Code, Finding, listed

MAX_CELL_LENGTH = 100_000
_DELIMITERS = "\t,;|"
_ROWS_SEARCHED_FOR_A_HEADER = 30

csv.field_size_limit(2**31 - 1)  # So that an overlong cell is one row's error, not the end of the file.


def column_key(heading: str) -> str:
    """`col:parentID`, `Parent ID` and the term's full address are all `parentid`."""
    return re.sub(r"[^a-z0-9]", "", re.split(r"[:/#]", heading.strip(" :"))[-1].lower())


@dataclass(slots=True)
class Table:
    headings: list[str]
    header_row: int
    # Numbered as a spreadsheet program shows them, blank rows counted.
    rows: list[tuple[int, list[str]]]
    # Reported already, and kept only so that rows which need them can be told.
    malformed: list[tuple[int, list[str]]] = field(default_factory=list)
    rows_read: int = 0
    findings: list[Finding] = field(default_factory=list)

    def columns(self, spellings: Mapping[str, tuple[str, ...]]) -> dict[str, int]:
        """Where each wanted column is, by the first of its spellings that is there. The rest are reported."""
        keys = [column_key(heading) for heading in self.headings]
        places = {}
        for name, choices in spellings.items():
            if key := next((choice for choice in choices if choice in keys), None):
                places[name] = keys.index(key)
                if keys.count(key) > 1:
                    raise UnreadableFile(f"The header has two columns “{self.headings[places[name]]}”.")
        self._report_unused(places.values())
        return places

    def malformed_keys(self, place: int | None) -> dict[str, int]:
        """What the malformed rows have in one column, with the first row to have it."""
        rows = (
            []
            if place is None
            else [(clean_line("".join(cells[place : place + 1])), n) for n, cells in self.malformed]
        )
        return {key: number for key, number in reversed(rows) if key}

    def records(self, places: dict[str, int]) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's filled cells, by column."""
        for number, cells in self.rows:
            texts = ((name, unguard_cell(clean_line(cells[place]))) for name, place in places.items())
            yield number, {name: text for name, text in texts if text}

    def _report_unused(self, used: Collection[int]) -> None:
        unused = [
            heading or f"column {place + 1}"
            for place, heading in enumerate(self.headings)
            if place not in used and any(cells[place].strip() for _, cells in self.rows)
        ]
        if unused:
            message = f"These columns are not imported: {listed(unused, most=80)}."
            self.findings.append(Finding(Code.UNUSED_COLUMN, message, self.header_row))


def find_table(text: str, is_header: Callable[[set[str]], bool]) -> Table | None:
    """The table under the first row that, with some delimiter, is a header."""
    if hint := re.match(r"sep=.\r?\n", text):  # Excel's own line, which it does not show as a row.
        text = text[hint.end() :]
    candidates = []
    for delimiter in _DELIMITERS:
        head = csv.reader(
            io.StringIO(text[:1_000_000], newline=""), delimiter=delimiter, skipinitialspace=True
        )
        for number, cells in enumerate(islice(head, _ROWS_SEARCHED_FOR_A_HEADER), 1):
            if is_header({column_key(cell) for cell in cells}):
                candidates.append((-len(cells), number, delimiter))
                break
    if not candidates:
        return None
    _, header_row, delimiter = min(candidates)
    return _table(_split(text, delimiter), header_row)


def _split(text: str, delimiter: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
        )
        for cells in reader:
            rows.append(cells)  # One by one, so that the count so far locates an error.
    except csv.Error:
        if delimiter != "\t":
            return _split_leniently(text, delimiter, len(rows) + 1)
    else:
        if delimiter != "\t" or not any("\t" in cell for cells in rows for cell in cells):
            return rows
    # ColDP and Darwin Core tables do not quote, so a quotation mark in one is just text.
    return list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", quoting=csv.QUOTE_NONE))


def _split_leniently(text: str, delimiter: str, faulty_row: int) -> list[list[str]]:
    """Spaces after a closing quote are harmless; anything else may have swallowed rows."""
    trimmed = re.sub(rf'" +(?={re.escape(delimiter)}|\r|\n|\Z)', '"', text)
    if trimmed != text:
        return _split(trimmed, delimiter)
    raise UnreadableFile(
        f"Row {faulty_row} opens a quotation mark that is not closed at the end of its cell."
    )


def _table(rows: list[list[str]], header_row: int) -> Table:
    headings = [clean_line(cell) for cell in rows[header_row - 1]]
    while not headings[-1]:
        headings.pop()
    table, width = Table(headings, header_row, []), len(headings)
    for number, cells in enumerate(rows[header_row:], header_row + 1):
        if not clean_line("".join(cells)):
            continue
        table.rows_read += 1
        if clean_line("".join(cells[width:])):
            message = (
                f"The row has more cells than the header's {width}. Does a cell with a comma lack its quotes?"
            )
            table.findings.append(Finding(Code.MALFORMED_ROW, message, number, str(width + 1)))
            table.malformed.append((number, cells))
        elif len(longest := max(cells, key=len)) > MAX_CELL_LENGTH:
            message = f"A cell may have {MAX_CELL_LENGTH:,} characters; this one has {len(longest):,}."
            table.findings.append(
                Finding(Code.MALFORMED_ROW, message, number, headings[cells.index(longest)])
            )
            table.malformed.append((number, cells))
        else:
            table.rows.append((number, cells + [""] * (width - len(cells))))
    return table
