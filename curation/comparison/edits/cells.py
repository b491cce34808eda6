"""Tells a cell that was edited from one that a spreadsheet program has only written in another way."""

import re
from decimal import Decimal

from ledger.formats.spreadsheets import as_it_was
from ledger.text import clean_line
from taxonomy.layouts.cells import worded_field
from taxonomy.layouts.layout import Column

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?", re.ASCII | re.IGNORECASE)
_IN_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?", re.ASCII)
_ISO_DAY = re.compile(r"(\d{4})-(\d\d)-(\d\d)", re.ASCII)
_ANY_DAY = re.compile(r"(\d{1,4})[./-](\d\d?)[./-](\d{1,4})(?:[ T]0?0:00(?::00)?)?", re.ASCII)
# A program shows at least this many digits of a number, unless it gives an exponent.
_DIGITS_SHOWN = 9


def plain(cell: str, column: Column) -> str:
    """Return a cell's text on one line, or '' if it stands for no value."""
    text = clean_line(cell)
    return "" if text == column.nothing else as_it_was(text)


def is_unedited(given: str, returned: str, column: Column) -> bool:
    """Say whether a cell has come back as it was given, apart from what saving a spreadsheet does to it."""
    if given == returned:
        return True
    first, second = plain(given, column), plain(returned, column)
    return (
        first == second
        or (first.lower() == second.lower() and first.lower() in ("true", "false"))
        or _is_same_number(first, second)
        or _is_same_day(first, second)
    )


def says_the_same(now: str, yours: str, column: Column, *, is_list: bool) -> bool:
    """Say whether two people have made the same change, though perhaps in other words or in another order."""
    if is_unedited(now, yours, column):
        return True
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


def _numbers_in(text: str) -> list[Decimal]:
    """Return what a text may be as a number, since its comma may mark decimals or thousands."""
    found = [Decimal(text.replace(",", "."))] if _NUMBER.fullmatch(text) else []
    return found + ([Decimal(text.replace(",", ""))] if _IN_THOUSANDS.fullmatch(text) else [])


def _is_same_number(given: str, returned: str) -> bool:
    for number in _numbers_in(given):
        for shown in _numbers_in(returned):
            _, digits, exponent = shown.as_tuple()
            may_be_rounded = len(digits) >= _DIGITS_SHOWN or "e" in returned.lower()
            if number == shown or (
                may_be_rounded and 2 * abs(number - shown) <= Decimal(10) ** int(exponent)
            ):
                return True
    return False


def _is_same_day(given: str, returned: str) -> bool:
    iso, other = _ISO_DAY.fullmatch(given), _ANY_DAY.fullmatch(returned)
    if not iso or not other:
        return False
    (year, month, day), (first, second, third) = map(int, iso.groups()), map(int, other.groups())
    if len(other[1]) == 4:
        return (first, second, third) == (year, month, day)
    return third in (year, year % 100) and {first, second} == {month, day}
