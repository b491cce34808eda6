"""Reads dates, and keeps their precision."""

import calendar
import re
from dataclasses import dataclass
from datetime import date

from django.utils import timezone

from ledger.errors import Refusal
from ledger.text import without_marks

DAY_FIRST, MONTH_FIRST = "dmy", "mdy"

# English, the Roman numeral, French, Spanish, Portuguese and German, without accents.
_MONTHS = (
    "january i janvier enero janeiro januar janner",
    "february ii fevrier febrero fevereiro februar",
    "march iii mars marzo marco marz maerz mrz",
    "april iv avril abril",
    "may v mai mayo maio",
    "june vi juin junio junho juni",
    "july vii juillet julio julho juli",
    "august viii aout agosto",
    "september ix septembre septiembre setiembre setembro",
    "october x octobre octubre outubro oktober",
    "november xi novembre noviembre novembro",
    "december xii decembre diciembre dezembro dezember",
)
_TIME = re.compile(
    r"(?:t|,? (?:at )?)\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)? ?(z|utc|gmt)? ?([+-]\d\d(:?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR_AS_A_NUMBER = re.compile(r"\d{4}[.,]0+|[12][,. '’]\d{3}([.,]00)?|[12]([.,]\d+)?e\+?0?3", re.ASCII)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/. ](\d\d?)(?:[-/. ](\d\d?))?)?\.?", re.ASCII)
_YEAR_LAST = re.compile(r"(?:(\d\d?)(?:[-/. ]|\. ))?(\d\d?)(?:[-/. ]|\. )(\d{4})", re.ASCII)
_SHORT_YEAR = re.compile(r"(\d\d?[-/. ])?(\d\d?|[a-z]{3,})[-/. ]\d\d", re.ASCII)
_FILLERS = {"st", "nd", "rd", "th", "er", "o", "de", "del", "of", "the", "le", "am"}


class DateError(Refusal):
    pass


@dataclass(frozen=True, slots=True)
class PartialDate:
    """A partial date is a year, a month or a day."""

    year: int
    month: int | None = None
    day: int | None = None

    def __str__(self) -> str:
        return "-".join(
            [f"{self.year:04}", *(f"{number:02}" for number in (self.month, self.day) if number is not None)]
        )

    @property
    def first_day(self) -> date:
        return date(self.year, 1 if self.month is None else self.month, 1 if self.day is None else self.day)

    @property
    def last_day(self) -> date:
        month = self.month or 12
        return date(self.year, month, self.day or calendar.monthrange(self.year, month)[1])

    def effective_day(self, today: date) -> date:
        """Return the last day of the period (ICZN Article 21.3), but no later than `today`. Refuse a future date."""
        if self.first_day > today:
            raise DateError(f"{self} is in the future; today is {today}.")
        return min(self.last_day, today)


def parse_date(text: str, order: str = "") -> PartialDate:
    """Read a date, or raise `DateError`. `order` settles whether 03/04/1999 starts with the day or the month."""
    if not text.strip():
        raise DateError("The date is missing.")
    plain = _plain(text)
    parsed = _in_figures(plain, order) or _with_named_month(plain)
    if parsed is None:
        problem = "has no century" if _SHORT_YEAR.fullmatch(plain) else "is not a date"
        raise DateError(f"“{text}” {problem}. Write it as 1999, 1999-04 or 1999-04-03.")
    try:
        parsed.first_day  # noqa: B018 (raises where the calendar has no such day)
    except ValueError:
        raise DateError(f"“{text}” is not in the calendar.") from None
    return parsed


def day_meant_by(text: str) -> date:
    """Return the last day of the year, month or day that the text gives, or today if it is blank."""
    return parse_date(text).last_day if text.strip() else timezone.localdate()


def fixed_on(written: str, day: date) -> str:
    """Return a date as written, or its exact day if it was approved before its year or month was over."""
    return written if parse_date(written).last_day == day else day.isoformat()


def order_shown_by(text: str) -> str:
    """Return the order of day and month in a date that can be read only one way, such as 23/04/1999, or else ''."""
    match = _YEAR_LAST.fullmatch(_plain(text))
    if not match or not match[1] or (int(match[1]) > 12) == (int(match[2]) > 12):
        return ""
    return DAY_FIRST if int(match[1]) > 12 else MONTH_FIRST


def _plain(text: str) -> str:
    plain = without_marks(text.strip().lower().replace("–", "-"), plain_shapes=True)
    return _WEEKDAY.sub("", _TIME.sub("", plain))


def _in_figures(text: str, order: str) -> PartialDate | None:
    if _YEAR_AS_A_NUMBER.fullmatch(text):
        year = float(text.replace(",", ".")) if "e" in text else int(re.sub(r"\D", "", text)[:4])
        return PartialDate(int(year)) if year == int(year) else None
    if match := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        return PartialDate(int(match[1]), _number(match[2]), _number(match[3]))
    if match := _YEAR_LAST.fullmatch(text):
        day, month, year = _number(match[1]), int(match[2]), int(match[3])
        if day and month and day != month and day <= 12 and month <= 12 and not order:
            raise DateError(
                f"“{text}” is ambiguous: write {year}-{month:02}-{day:02} or {year}-{day:02}-{month:02}."
            )
        is_month_first = day and (month > 12 or (order == MONTH_FIRST and day <= 12))
        return PartialDate(year, day, month) if is_month_first else PartialDate(year, month, day)
    return None


def _with_named_month(text: str) -> PartialDate | None:
    if not re.fullmatch(r"[a-z0-9 ,./°-]+", text):
        return None
    words = [word for word in re.findall("[a-z]+", text) if word not in _FILLERS]
    numbers = sorted(re.findall(r"\d+", text), key=len)
    if len(words) != 1 or list(map(len, numbers)) not in ([4], [1, 4], [2, 4]):
        return None
    month = month_named(words[0])
    return PartialDate(int(numbers[-1]), month, _number("".join(numbers[:-1]))) if month else None


def month_named(word: str) -> int | None:
    """Return the number of the month that a word names or abbreviates. It is in small letters, without accents."""
    months = (
        number
        for number, names in enumerate(_MONTHS, 1)
        if any(name == word or (len(word) > 2 and name.startswith(word)) for name in names.split())
    )
    return next(months, None) if word != "jui" else None


def _number(digits: str | None) -> int | None:
    return int(digits) if digits else None
