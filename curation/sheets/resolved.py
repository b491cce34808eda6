"""A list of names, given back with its answers."""

from collections.abc import Iterable, Iterator
from typing import IO

from curation.readers.name_lists import NameList
from ledger.formats.delimited import write_csv
from ledger.formats.spreadsheets import column_letters, kept_as_text
from taxonomy.resolution.answers import Answer
from taxonomy.resolution.columns import COLUMNS, cells_of


def answer_rows(names: NameList, answers: Iterable[Answer], *, with_own_columns: bool) -> Iterator[list[str]]:
    """The header first."""
    width = max(len(names.headings), *map(len, names.rows))
    width = width if with_own_columns and width > 1 else 0
    own = ["".join(names.headings[n : n + 1]) or column_letters(n) for n in range(width)]
    yield [*own, *(f"secundum_{one}" if one in own else one for one in COLUMNS)]
    for row, answer in zip(names.rows, answers, strict=True):
        yield [*(row + [""] * width)[:width], names.as_written(row, answer.question), *cells_of(answer)[1:]]


def write_answers(rows: Iterable[list[str]], output: IO[bytes]) -> None:
    """A lone = is no formula, and is the commonest relation."""
    write_csv(([cell if cell == "=" else kept_as_text(cell) for cell in row] for row in rows), output)
