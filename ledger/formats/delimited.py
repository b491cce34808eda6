"""Writes CSV and TSV, and can guard the cells so that a spreadsheet program will not run them."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Sequence
from typing import IO

from ledger.database.batches import batches
from ledger.formats.spreadsheets import kept_as_text
from ledger.text import clean_line

_CODE_OR_NUMBER = re.compile(r"NA|[+-]\d+(\.\d+)?", re.ASCII)


def write_csv(
    rows: Iterable[Sequence[str]], output: IO[bytes], delimiter: str = ",", line_end: str = "\r\n"
) -> None:
    for batch in batches(rows):
        lines = io.StringIO()
        csv.writer(lines, delimiter=delimiter, lineterminator=line_end).writerows(batch)
        output.write(lines.getvalue().encode())


def write_guarded_csv(rows: Iterable[Sequence[str]], output: IO[bytes]) -> None:
    """Write CSV in which no cell can be taken for a formula or for a missing value."""
    write_csv(([kept_as_text(cell) for cell in row] for row in rows), output)


def write_tsv(
    rows: Iterable[Sequence[str]], output: IO[bytes], *, escaped: bool = False, coded: Collection[int] = ()
) -> None:
    """Write guarded cells between tabs, without quoting. With `escaped`, double each backslash, as ColDP asks.

    In the `coded` columns, a number with its sign and Namibia's code NA stand unguarded.
    """

    def guarded(column: int, cell: str) -> str:
        return cell if column in coded and _CODE_OR_NUMBER.fullmatch(cell) else kept_as_text(clean_line(cell))

    for batch in batches(rows):
        lines = (
            "\t".join(cell and guarded(column, cell) for column, cell in enumerate(row)) for row in batch
        )
        text = "".join(line + "\n" for line in lines)
        output.write((text.replace("\\", "\\\\") if escaped else text).encode())
