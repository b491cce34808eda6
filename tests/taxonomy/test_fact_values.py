"""Areas are understood in their usual spellings, and any value can be written into a cell and read back."""

import random

import pytest

from ledger.formats.spreadsheets import joined, several
from ledger.text import clean_line
from taxonomy.vocabulary.areas import area_of
from taxonomy.vocabulary.fact_kinds import FactKinds
from taxonomy.vocabulary.fact_values import FactField, FactValue, FieldType
from tests.support import cases

RANGE = FactKinds()["distribution"]
AWKWARD = [
    "a {b}",
    "a {}",
    "{}",
    "{area: Peru}",
    "Peru {status: native}",
    "Peru {status: native",
    "a}{b",
    "a; b: c",
    "a\\",
    "a {b\\",
    "\\u000a",
    "x | y",
    "x \\| y",
    "two\nlines",
    " two  blanks\t",
    "no\xa0break",
    "フクロウ",
]


@pytest.mark.parametrize(("text", "gazetteer", "key", "label"), cases("areas.tsv"))
def test_an_area_is_read(text, gazetteer, key, label):
    area = area_of(text, gazetteer)
    assert (area.key, area.label) == (key, label)


@pytest.mark.parametrize(
    ("text", "keys"),
    [("Alaska", {"iso:US-AK", "iso:US"}), ("Peru", {"iso:PE"}), ("tdwg:PER", {"tdwg:PER"})],
)
def test_a_subdivision_is_also_found_under_its_country(text, keys):
    assert RANGE.filter_keys(FactValue(text)) == keys


@pytest.mark.parametrize(
    ("cell", "sure", "doubtful"),
    [
        ("Peru (introduced)", {"PE"}, set()),
        ("Chile; Peru", {"CL", "PE"}, set()),
        ("Peru (north); Trinidad and Tobago", {"TT"}, {"PE"}),
        ("Georgia, USA", set(), {"GE"}),
        ("Peru (introduced)?", set(), {"PE"}),
        ("Peru {occurrence: extinct}", set(), {"PE"}),
        ("the hills", set(), set()),
    ],
)
def test_free_text_is_found_under_the_countries_that_it_names(cell, sure, doubtful):
    keys = {key for key in RANGE.filter_keys(RANGE.parse(cell)) if "iso:" in key}
    assert keys == {f"iso:{code}" for code in sure} | {f"in doubt:iso:{code}" for code in doubtful}


@pytest.mark.parametrize(
    ("cell", "text", "details"),
    [
        ("Peru", "Peru", {}),
        ("Peru {}", "Peru", {}),
        ("Peru{ Doubtful : yes ;status:alien; }", "Peru", {"status": "alien", "doubtful": "yes"}),
        ("Peru {remark: a\\; b: \\{c\\}}", "Peru", {"remark": "a; b: {c}"}),
        ("Peru {remark: a\\u000ab\\u0000}", "Peru", {"remark": "a\nbu0000"}),
        ("{area: Peru; status: native}", "Peru", {"status": "native"}),
        ("Peru {colour: red}", "Peru {colour: red}", {}),
        ("Peru {area: Chile}", "Peru {area: Chile}", {}),
        ("Peru {coast}", "Peru {coast}", {}),
        ("Peru {remark: a; remark: b}", "Peru {remark: a; remark: b}", {}),
    ],
)
def test_a_cell_is_parsed_and_what_is_not_understood_stays_text(cell, text, details):
    value = RANGE.parse(cell)
    assert (value.text, dict(value.details)) == (text, details)


def assert_comes_back(value):
    assert RANGE.parse(RANGE.write_on_one_line(value)) == value
    cell = clean_line(joined([RANGE.write_on_one_line(value)] * 2))
    assert list(map(RANGE.parse, several(cell))) == [value] * 2
    assert RANGE.parse(RANGE.write(value)) == value


@pytest.mark.parametrize("text", AWKWARD)
def test_an_awkward_text_comes_back(text):
    assert_comes_back(FactValue(text))
    assert_comes_back(RANGE.value_of({"area": text, "status": "native", "remark": text}))


def test_a_random_text_comes_back():
    dice, pieces = random.Random(0), [*"{}\\;:| \na", "remark", "area: ", "u000a"]
    for _ in range(3000):
        text, remark = ("".join(dice.choices(pieces, k=dice.randint(least, 6))) for least in (1, 0))
        assert_comes_back(RANGE.value_of({"area": text, "remark": remark}))


@pytest.mark.parametrize(
    ("cell", "is_doubtful"),
    [
        ("Peru", False),
        ("Peru {doubtful: no}", False),
        ("Peru?", True),
        ("Peru {doubtful: perhaps}", True),
        ("Peru {status: uncertain}", True),
    ],
)
def test_doubt_is_noticed(cell, is_doubtful):
    assert RANGE.is_in_doubt(RANGE.parse(cell)) is is_doubtful


@pytest.mark.parametrize(
    ("text", "meaning"),
    [("+01.50", "1.5"), ("100", "100"), ("-0.0", "0"), ("9" * 30 + ".25", "9" * 30 + ".25"), ("1e3", None)],
)
def test_a_number_keeps_every_digit_that_counts(text, meaning):
    assert FactField("mass", FieldType.NUMBER).meaning(text) == meaning
