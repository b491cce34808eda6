"""Reads the table of changes that keepers publish beside a new version of their list."""

import re
from itertools import islice

from curation.readers.cells.grids import Grid
from curation.readers.cells.name_cells import read_name, with_usual_case
from curation.readers.cells.tables import is_blank
from curation.readers.detection.change_columns import ChangeColumns, change_columns
from curation.readers.plain_tables import grids_of_file
from curation.submission import StatedChange
from ledger.errors import UnreadableFile
from ledger.formats.spreadsheets import MISSING, as_it_was
from ledger.text import clean_line
from taxonomy.names.parsing import MAX_NAME_LENGTH


def read_change_table(content: bytes, name: str) -> list[StatedChange]:
    """Read a text file or a workbook, or the one table of changes among the files of an archive."""
    grids = (grid for readings in grids_of_file(content) for grid in readings)
    tables = [(grid, columns) for grid in grids if (columns := change_columns(grid.head))]
    sure = [table for table in tables if table[1].is_unmistakable]
    if not tables:
        raise UnreadableFile(
            f"{name} is no table of changes. That has rows under a header such as: old name, new name, kind, comment, reference."
        )
    if len(rivals := dict.fromkeys(grid.name for grid, _ in sure or tables)) > 1:
        raise UnreadableFile(
            f"{name} holds several tables of changes: {', '.join(rivals)}. Give one of them."
        )
    grid, columns = (sure or tables)[0]
    return _changes_in(grid, columns, clean_line(grid.name or name))


def _changes_in(grid: Grid, columns: ChangeColumns, table: str) -> list[StatedChange]:
    headings, changes = grid.head[columns.header_row - 1] if columns.has_header else [], []
    width = 1 + max(columns.old, columns.new, columns.kind or 0, *columns.references, *columns.comments)
    headed = sum(bool(_cell(headings, column)) for column in columns.comments)
    for number, cells in islice(enumerate(grid.open()[1], 1), columns.header_row, None):
        if is_blank(cells):
            continue
        others = [*columns.comments, *range(width, len(cells))]
        comments = {column: text for column in others if (text := _cell(cells, column))}
        # With several columns of comments, each keeps its heading.
        labels = {
            column: f"{label}: "
            for column in comments
            if max(len(comments), headed) > 1 and (label := _cell(headings, column))
        }
        changes.append(
            StatedChange(
                table,
                number,
                _names(_cell(cells, columns.old)),
                _names(_cell(cells, columns.new)),
                "" if columns.kind is None else _cell(cells, columns.kind),
                "; ".join(labels.get(column, "") + text for column, text in comments.items()),
                tuple(text for column in columns.references for text in _pieces(_cell(cells, column), r"\|")),
            )
        )
    return changes


def _cell(cells: list[str], column: int) -> str:
    text = clean_line(cells[column]) if column < len(cells) else ""
    return "" if text in MISSING else as_it_was(text)


def _pieces(cell: str, separator: str) -> list[str]:
    return [text for piece in re.split(separator, cell) if (text := piece.strip())]


def _names(cell: str) -> tuple[str, ...]:
    texts = (text[:MAX_NAME_LENGTH] for text in _pieces(cell, r"[|;]| \+ ") if text not in ("-", "–", "—"))
    return tuple(with_usual_case(read_name(text).text) or text for text in texts)
