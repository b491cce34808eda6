"""Dates that keep their precision."""

import calendar
import re
from dataclasses import dataclass
from datetime import date

from ledger.errors import Refusal

_MONTHS = [name.lower() for name in calendar.month_name]
_TIME = re.compile(r"[T ]\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([AP]M)?(Z|[+-]\d\d:?\d\d)?$", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?))?)?", re.ASCII)
_YEAR_LAST = re.compile(r"(?:(\d\d?)[-/.])?(\d\d?)[-/.](\d{4})", re.ASCII)
_NAMED_MONTH = re.compile(
    r"(?:(\d\d?)(?:st|nd|rd|th|\.)?[ -])?([a-z]{3,})\.?(?: (\d\d?)(?:st|nd|rd|th)?)?,?[ -](\d{4})", re.ASCII
)


class DateError(Refusal):
    pass


@dataclass(frozen=True, slots=True)
class PartialDate:
    year: int
    month: int | None = None
    day: int | None = None

    def __str__(self) -> str:
        return "-".join([f"{self.year:04}", *(f"{n:02}" for n in (self.month, self.day) if n is not None)])

    @property
    def first_day(self) -> date:
        return date(self.year, 1 if self.month is None else self.month, 1 if self.day is None else self.day)

    @property
    def last_day(self) -> date:
        month = self.month or 12
        return date(self.year, month, self.day or calendar.monthrange(self.year, month)[1])

    def effective_day(self, today: date) -> date:
        """The last day of the period (ICZN Article 21.3), but no later than `today`."""
        if self.first_day > today:
            raise DateError(f"{self} is in the future; today is {today}.")
        return min(self.last_day, today)


def parse_date(text: str) -> PartialDate:
    parsed = _read(_TIME.sub("", text.strip()).removesuffix(".0").lower())
    if not text.strip():
        raise DateError("The date is missing.")
    if parsed is None:
        raise DateError(f"“{text}” is not a date. Write it as 1999, 1999-04 or 1999-04-03.")
    try:
        parsed.first_day  # noqa: B018 (raises where the calendar has no such day)
    except ValueError:
        raise DateError(f"“{text}” is not in the calendar.") from None
    return parsed


def _read(text: str) -> PartialDate | None:
    if found := _YEAR_FIRST.fullmatch(text):
        return PartialDate(int(found[1]), _number(found[2]), _number(found[3]))
    if found := _YEAR_LAST.fullmatch(text):
        day, month, year = _number(found[1]), int(found[2]), int(found[3])
        if day and month and day != month and day <= 12 and month <= 12:
            raise DateError(
                f"“{text}” is ambiguous: write {year}-{month:02}-{day:02} or {year}-{day:02}-{month:02}."
            )
        return PartialDate(year, day, month) if day and month > 12 else PartialDate(year, month, day)
    if found := _NAMED_MONTH.fullmatch(text):
        months = [number for number, name in enumerate(_MONTHS) if name.startswith(found[2])]
        return PartialDate(int(found[4]), months[0], _number(found[1] or found[3])) if months else None
    return None


def _number(digits: str | None) -> int | None:
    return int(digits) if digits else None
