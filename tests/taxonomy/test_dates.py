"""These tests parse dates of every precision."""

from datetime import date

import pytest

from taxonomy.vocabulary.dates import DateError, parse_date


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("1999", "1999"),
        ("1999.0", "1999"),
        ("1999-4", "1999-04"),
        ("April 1999", "1999-04"),
        ("1999/04/03", "1999-04-03"),
        ("1999-04-03T00:00:00Z", "1999-04-03"),
        ("3 Apr 1999", "1999-04-03"),
        ("April 3, 1999", "1999-04-03"),
        ("23.04.1999", "1999-04-23"),
        ("04/23/1999", "1999-04-23"),
        *((written, "2003") for written in ("2.003E+03", "2,003", "2 003", "2003,00")),
        *(
            (written, "1999-04-03")
            for written in (
                *(
                    "19990403",
                    "3.iv.1999",
                    "3-Apr-1999",
                    "1999 Apr 3",
                    "Saturday, 3rd April 1999",
                    "3 avril 1999",
                ),
                *(
                    "3 de abril de 1999",
                    "3. April 1999",
                    "1999-04-03 10:30:00 +02:00",
                    "April 3, 1999 10:30 AM",
                ),
            )
        ),
        ("1er août 1999", "1999-08-01"),
        ("März 1999", "1999-03"),
        ("dez. 1999", "1999-12"),
    ],
)
def test_a_date_keeps_its_precision(written, expected):
    assert str(parse_date(written)) == expected


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("1999-02-30", "not in the calendar"),
        ("1999-13", "not in the calendar"),
        ("1999-00-00", "not in the calendar"),
        ("0000", "not in the calendar"),
        ("03/04/1999", "ambiguous"),
        ("23/04/99", "no century"),
        ("99", "not a date"),
        ("last spring", "not a date"),
    ],
)
def test_a_bad_date_names_its_cause(written, cause):
    with pytest.raises(DateError, match=cause):
        parse_date(written)


@pytest.mark.parametrize(
    ("written", "day"),
    [("1999", date(1999, 12, 31)), ("2000-02", date(2000, 2, 29)), ("2020", date(2020, 6, 15))],
)
def test_a_period_stands_for_its_last_day_but_no_later_than_today(written, day):
    assert parse_date(written).effective_day(today=date(2020, 6, 15)) == day


def test_the_future_is_refused():
    with pytest.raises(DateError, match="future"):
        parse_date("2020-07").effective_day(today=date(2020, 6, 15))
