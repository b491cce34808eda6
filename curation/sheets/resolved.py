"""Gives a list of names back with their answers."""

from collections.abc import Iterable, Iterator
from typing import IO

from curation.readers.name_lists import NameList
from ledger.formats.delimited import write_csv
from ledger.formats.spreadsheets import column_letters, kept_as_text
from taxonomy.resolution.answers import Answer
from taxonomy.resolution.columns import COLUMNS, cells_of


def answer_rows(names: NameList, answers: Iterable[Answer], *, with_own_columns: bool) -> Iterator[list[str]]:
    """Yield the header, and then a row for each name with its answer."""
    width = max(len(names.headings), *map(len, names.rows))
    width = width if with_own_columns and width > 1 else 0
    own_headings = [
        "".join(names.headings[column : column + 1]) or column_letters(column) for column in range(width)
    ]
    yield [
        *own_headings,
        *(f"secundum_{heading}" if heading in own_headings else heading for heading in COLUMNS),
    ]
    for row, answer in zip(names.rows, answers, strict=True):
        yield [*(row + [""] * width)[:width], names.as_written(row, answer.question), *cells_of(answer)[1:]]


def write_answers(rows: Iterable[list[str]], output: IO[bytes]) -> None:
    """Write the rows as CSV, with cells guarded against being read as formulas.

    A lone = is left as it is, since it is no formula and is the commonest relation.
    """
    write_csv(([cell if cell == "=" else kept_as_text(cell) for cell in row] for row in rows), output)
