"""These tests check which authorships are the same, compatible or different."""

import random

import pytest

from taxonomy.names.authors import Agreement
from taxonomy.names.credit import closest, compare_authorships, credit_in, shared_origin
from taxonomy.names.parsing import parse_name
from tests.support import cases


@pytest.mark.parametrize(("first", "second", "agreement"), cases("authorships.tsv"))
def test_how_two_authorships_agree(first, second, agreement):
    assert (
        compare_authorships(first, second)
        is compare_authorships(second, first)
        is Agreement[agreement.upper()]
    )
    if second:
        assert parse_name("Aus bus", first).could_be(parse_name("Aus bus", second)) is (agreement == "same")


@pytest.mark.parametrize(
    ("wanted", "best"),
    [
        ("Small", ["Small"]),
        ("Sm.", ["Sm."]),
        ("Smith", ["Sm."]),
        ("Mueller, 1776", ["Müller, 1776"]),
        ("O.F. Müller, 1777", ["Müller, 1777"]),
        ("Müller", ["Müller, 1776", "Müller, 1777"]),
        ("Kim", [""]),
    ],
)
def test_the_closest_authorship_wins(wanted, best):
    assert closest(wanted, ["Sm.", "Small", "Müller, 1776", "Müller, 1777", ""], str) == best


def test_a_new_combination_shares_its_origin():
    others = ["(Vahl, 1805) Kunth, 1837", "Vahl, 1810", "", "Nees, 1834"]
    assert [shared_origin("Vahl, 1805", other) for other in others] == [2, 1, 0, -1]


def test_any_text_can_be_compared():
    chance = random.Random(1)
    pieces = [
        *"()[],.&?:-'",
        "ex",
        "in ",
        "et al.",
        "f.",
        "de",
        "L.",
        "Jr",
        "Ito",
        "1900",
        "s.l.",
        "non",
        "李",
        " ",
        " ",
    ]
    for _ in range(2000):
        first, second = ("".join(chance.choices(pieces, k=chance.randint(1, 7))) for _ in range(2))
        assert compare_authorships(first, first) is Agreement.SAME
        assert compare_authorships(first, second) is compare_authorships(second, first), (first, second)
        assert credit_in(first).year in (0, 1900)
