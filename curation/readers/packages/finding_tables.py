"""Finds the table in a package's file, whose headings a specification gives."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator

from curation.readers.cells.archives import InputFile
from curation.readers.cells.delimited import TextGrid
from curation.readers.cells.grids import Grid
from curation.readers.cells.tables import Table, column_key
from curation.readers.mapping import FLAT, Mapping
from curation.readers.plain_tables import readings_of
from ledger.text import clean_line

TABLE_SUFFIXES = ("", ".csv", ".tsv", ".tab", ".txt")


class _EscapedGrid(TextGrid):
    """An escaped grid may have a line break within a cell, after a backslash, as MySQL writes it."""

    def _split(self, lines: Iterable[str], quote: str, *, strict: bool = True) -> Iterator[list[str]]:
        header, begun, breaks = "", "", 0
        for line in lines:
            header, text = header or line, begun + line
            is_broken = line.endswith(("\\\n", "\\\r\n")) or (line.endswith("\r") and header.endswith("\n"))
            if is_broken and text.count("\t") < header.count("\t"):
                begun, breaks = text.rstrip("\r\n").removesuffix("\\") + " ", breaks + line.endswith("\n")
                continue
            yield text.rstrip("\r\n").split("\t")
            # Later rows keep the numbers of their lines.
            yield from ([] for _ in range(breaks))
            begun, breaks = "", 0
        if begun:
            yield begun.split("\t")


def table_in(member: InputFile, known: Collection[str], mapping: Mapping) -> Table:
    """Return the table, without roles, under the row and with the delimiter that give most of the `known` keys."""

    def likeness(header: tuple[Grid, int]) -> int:
        return len({*map(column_key, header[0].head[header[1] - 1])} & {*known})

    readings = readings_of(member, mapping)
    headers = [(grid, number) for grid in readings for number in range(1, min(len(grid.head), 20) + 1)]
    grid, header_row = max(headers, key=likeness, default=(readings[0], 1))
    if grid.delimiter == "\t" and not _was_quoted(member):
        grid = _EscapedGrid(member, "\t", mapping.encoding, quote="")
    headings = [clean_line(cell) for cells in grid.head[header_row - 1 : header_row] for cell in cells]
    table = Table(grid, header_row, header_row + 1, headings, {}, FLAT)
    table.has_backslash_escapes = grid.delimiter == "\t"
    return table


def as_files(sheets: list[Grid]) -> list[InputFile]:
    """Turn each sheet of a workbook into a file of its name."""
    members = []
    for sheet in sheets:
        text = io.StringIO()
        csv.writer(text).writerows(sheet.open()[1])
        members.append(InputFile.of(text.getvalue().encode(), sheet.name))
    return members


def _was_quoted(member: InputFile) -> bool:
    """Tell whether a tab-separated file quotes its cells, against the specification.
    R quotes every cell, and a spreadsheet program quotes those that hold commas.
    """
    start = member.read(2**20).replace(b"\x00", b"")
    quoted = re.findall(rb'(?:^|(?<=[\t\n]))"([^\t]*?)"(?=[\t\r\n]|$)', start)
    is_header_quoted = b'"' in start.partition(b"\n")[0]
    return is_header_quoted or (
        bool(quoted) and all(b"," in cell or b'""' in cell or b";" in cell for cell in quoted)
    )
