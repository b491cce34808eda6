"""Knows what spreadsheet programs make of a text that looks like a number, a date or a time."""

import re
from decimal import Decimal

from ledger.text import without_marks
from taxonomy.vocabulary.dates import month_named

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?", re.ASCII)
_IN_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?", re.ASCII)
_UNIT = re.compile(r" ?[%$€£] ?")
# A program shows at least this many digits of a number, unless it gives an exponent. It keeps at most that many.
_DIGITS_SHOWN, _DIGITS_KEPT = 9, 15
_TIME = re.compile(r"(?:^|[ t])(\d\d?):(\d\d)(?::(\d\d))? ?([ap]m)?$", re.ASCII)
_BETWEEN_PARTS = re.compile(r"[ ,./-]+")
# A year of two digits below this one is taken to be after 2000.
_CENTURY_BREAK = 30

# The year as it is written, which may be '', the month and the day.
Day = tuple[str, int, int]


def is_resaved(given: str, returned: str) -> bool:
    """Say whether opening and saving a sheet can turn the one text into the other."""
    given, returned = given.lower(), returned.lower()
    return (
        (given == returned and given in ("true", "false"))
        or _is_same_number(given, returned)
        or _is_same_moment(without_marks(given), without_marks(returned))
    )


def _numbers_in(text: str) -> list[Decimal]:
    """Return what a text may be as a number, since its comma may mark decimals or thousands."""
    figures = re.sub(r"^\((.*)\)$", r"-\1", _UNIT.sub("", text))
    found = [Decimal(figures.replace(",", "."))] if _NUMBER.fullmatch(figures) else []
    found += [Decimal(figures.replace(",", ""))] if _IN_THOUSANDS.fullmatch(figures) else []
    return [number.scaleb(-2) for number in found] if "%" in text else found


def _is_same_number(given: str, returned: str) -> bool:
    # A program may drop zeros in front, brackets and units, but it never adds them.
    if re.match(r"0\d", returned) or set(returned).intersection("(%$€£").difference(given):
        return False
    for number in _numbers_in(given):
        for shown in _numbers_in(returned):
            _, digits, exponent = shown.as_tuple()
            may_be_rounded = len(digits) >= _DIGITS_SHOWN or "e" in returned
            error = abs(number - shown)
            if (
                not error
                or (may_be_rounded and 2 * error <= Decimal(10) ** int(exponent))
                or (
                    not any(digits[_DIGITS_KEPT:])
                    and error < Decimal(10) ** (number.adjusted() + 1 - _DIGITS_KEPT)
                )
            ):
                return True
    return False


def _is_same_moment(given: str, returned: str) -> bool:
    (day, time), (shown_day, shown_time) = _day_and_time(given), _day_and_time(returned)
    if (time or (0, 0, 0))[: len(shown_time) or 3] != (shown_time or (0, 0, 0)):
        return False
    if not day or not shown_day:
        return day == shown_day and bool(time and shown_time)
    parts, shown = _BETWEEN_PARTS.split(day), _BETWEEN_PARTS.split(shown_day)
    if len(shown) < 3 and all(part.isdigit() for part in shown):
        return False
    # Where the form has stayed, so has the order of day and month.
    keeps_order = _BETWEEN_PARTS.findall(day) == _BETWEEN_PARTS.findall(shown_day)
    return any(
        first[1:] == second[1:] and _is_same_year(first[0], second[0])
        for first in _days_in(parts)[: 1 if keeps_order and len(parts) == 3 else None]
        for second in _days_in(shown)[: 1 if keeps_order and len(parts) == 3 else None]
    )


def _day_and_time(text: str) -> tuple[str, tuple[int, ...]]:
    """Return the text before a time of day, and that time in hours, minutes and seconds."""
    if not (found := _TIME.search(text)):
        return text, ()
    hours = int(found[1]) % 12 + 12 * (found[4] == "pm") if found[4] else int(found[1])
    return text[: found.start()], (hours, int(found[2]), int(found[3] or 0))


def _days_in(parts: list[str]) -> list[Day]:
    """Return the days that a program may take two or three parts for."""
    match parts:
        case [year, month, day] if len(year) == 4 and year.isdigit():
            readings = [(year, month, day)]
        case [first, second, year]:
            readings = [(year, first, second), (year, second, first)]
        case [first, second]:
            readings = [("", first, second), ("", second, first), (first, second, "1"), (second, first, "1")]
        case _:
            readings = []
    return [
        (year, number, int(day))
        for year, month, day in readings
        if re.fullmatch(r"(\d\d){0,2} \d\d?", f"{year} {day}", re.ASCII)
        and (number := int(month) if re.fullmatch("0?[1-9]|1[012]", month) else month_named(month))
    ]


def _is_same_year(given: str, shown: str) -> bool:
    if len(given) == 2 and len(shown) == 4:
        given = ("20" if int(given) < _CENTURY_BREAK else "19") + given
    return not given or (bool(shown) and given.endswith(shown))
