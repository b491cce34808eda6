"""Writes CSV and TSV, and can guard the cells so that a spreadsheet program will not run them."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import IO

from ledger.database.batches import batches
from ledger.formats.spreadsheets import kept_as_text
from ledger.text import clean_line


def write_csv(rows: Iterable[Sequence[str]], output: IO[bytes]) -> None:
    for batch in batches(rows):
        lines = io.StringIO()
        csv.writer(lines).writerows(batch)
        output.write(lines.getvalue().encode())


def write_guarded_csv(rows: Iterable[Sequence[str]], output: IO[bytes]) -> None:
    """Write CSV in which no cell can be taken for a formula or for a missing value."""
    write_csv(([kept_as_text(cell) for cell in row] for row in rows), output)


def write_tsv(rows: Iterable[Sequence[str]], output: IO[bytes], *, escaped: bool = False) -> None:
    """Write guarded cells between tabs, without quoting. With `escaped`, double each backslash, as ColDP asks."""
    for batch in batches(rows):
        text = "".join("\t".join(kept_as_text(clean_line(cell)) for cell in row) + "\n" for row in batch)
        output.write((text.replace("\\", "\\\\") if escaped else text).encode())
