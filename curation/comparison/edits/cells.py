"""Tells a cell that was edited from one that a spreadsheet program has only written in another way."""

import re

from curation.comparison.edits.resaving import is_resaved
from ledger.formats.spreadsheets import as_it_was
from ledger.text import clean_line
from taxonomy.layouts.cells import worded_field
from taxonomy.layouts.layout import Column


def plain(cell: str, column: Column) -> str:
    """Return a cell's text on one line, or '' if it stands for no value."""
    text = clean_line(cell)
    return "" if text == column.nothing else as_it_was(text)


def is_unedited(given: str, returned: str, column: Column) -> bool:
    """Say whether a cell has come back as it was given, apart from what saving a spreadsheet does to it."""
    if given == returned:
        return True
    first, second = plain(given, column), plain(returned, column)
    return first == second or is_resaved(first, second)


def says_the_same(now: str, yours: str, column: Column, *, is_list: bool) -> bool:
    """Say whether two cells give the same value, though perhaps in other words or in another order."""
    texts = [
        plain(cell, column).replace("_", " ") if not column.fact else plain(cell, column)
        for cell in (now, yours)
    ]
    if is_list:
        first, second = (
            {*map(str.strip, re.split(rf"\||{re.escape(column.separator)}", text))} for text in texts
        )
        return first == second
    if column.fact and (field := worded_field(column.fact, column.detail)):
        return field.meaning(texts[0]) is not None and field.meaning(texts[0]) == field.meaning(texts[1])
    return texts[0] == texts[1]
