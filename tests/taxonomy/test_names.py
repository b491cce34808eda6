"""These tests parse, compare and recombine scientific names."""

import pytest

from taxonomy.draft import DraftOperation
from taxonomy.names import parsing
from taxonomy.names.combination import Prefix, recombined
from taxonomy.names.parsing import parse_name
from tests.support import cases


@pytest.mark.parametrize(("written", "canonical", "authorship", "rank", "same_as"), cases("names.tsv"))
def test_parsing(written, canonical, authorship, rank, same_as):
    name = parse_name(written)
    assert (name.verbatim, name.canonical, name.authorship, name.rank) == (
        written,
        canonical,
        authorship,
        rank,
    )
    if same_as:
        assert name.identity == parse_name(same_as).identity


@pytest.mark.parametrize(
    "cell", [("Aus bus", "Lee"), ("Aus cus", "Lee"), ("Aus bus", ""), ("Aus bus Lee", "")]
)
def test_the_name_that_a_reader_has_parsed_stands_for_no_other_cell(cell):
    row = DraftOperation(1, "create", after=("Aus bus",), authorship="Lee")
    row.parsed_after = parse_name("Aus bus", "Lee")._replace(code="known")
    assert row.parse(*cell) == (row.parsed_after if cell == ("Aus bus", "Lee") else parse_name(*cell))


@pytest.mark.parametrize(("name", "genus", "combination"), cases("combinations.tsv"))
def test_new_combinations(name, genus, combination):
    assert recombined(parse_name(name), Prefix(genus))[0].label == combination


def test_a_word_with_a_capital_is_not_lost_to_an_authorship_given_apart():
    assert parse_name("Myotis velifer Incautus", "Allen, 1896").canonical == "Myotis velifer Incautus"
    assert parse_name("Myotis velifer Allen", "J.A. Allen, 1890").canonical == "Myotis velifer"


def test_an_authorship_given_twice_is_kept_once():
    assert parse_name("Aus bus Selys, 1868", "Selys, 1868").label == "Aus bus Selys, 1868"


@pytest.mark.parametrize(
    ("first", "second", "verdict"),
    [
        ("Aus bus", "Aus bus Smith, 1900", True),
        ("Aus bus Smith", "Aus bus (Smith, 1900)", True),
        ("Aus bus Smith, 1900", "Aus bus Jones, 1910", False),
        ("Aus bus Smith, 1900", "Aus bus Smith, 1901", False),
        ("Aus bus", "Aus bus auct. non L.", False),
        ("Aus bus var. cus", "Aus bus f. cus", False),
    ],
)
def test_which_names_could_be_one(first, second, verdict):
    assert parse_name(first).could_be(parse_name(second)) is verdict


@pytest.mark.parametrize(
    "epithet", ["borneensis", "smithii", "maculata", "africanus", "phagoides", "incertae", "indeterminata"]
)
def test_the_short_cut_for_plain_binomials_gives_what_the_parser_gives(monkeypatch, epithet):
    parsing._parsed("Aus bus")
    quick = parsing.parse_name.__wrapped__(f"Aus {epithet}", "Lee, 1900")
    monkeypatch.setattr(parsing, "_is_ordinary", lambda epithet: False)
    parsing._parsed_binomial.cache_clear()
    assert quick == parsing.parse_name.__wrapped__(f"Aus {epithet}", "Lee, 1900")
