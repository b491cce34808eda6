"""A mapping says what the values of a column mean."""

import io

import pytest

from curation.readers import Mapping
from exports.writers import write_keepers_sheet
from taxonomy.queries.classifications import existing
from tests.curation.files.making import delimited, examined, found, grid, outcome, read, refusal
from tests.exports.test_sheet import sheet_of
from tests.support import approve, synonyms

pytestmark = pytest.mark.usefixtures("home")

CODED = """
ID ¦ parentID ¦ scientificName ¦ rank ¦ status ¦ Category
1 ¦   ¦ Aus ¦ G1 ¦ ¦ wild
2 ¦ 1 ¦ Aus albus ¦ ES ¦ ¦ wild
3 ¦ 2 ¦ Aus niveus ¦ ES ¦ 2 ¦ wild
4 ¦ 1 ¦ Type material ¦ ¦ ¦ text
5 ¦ 1 ¦ Further reading ¦ ¦ ¦ text
"""
VALUES = {
    "rank": {"G1": "genus", "ES": "sp."},
    "E": {"": "accepted", "2": "synonym"},
    "Category": {"text": "no-taxon"},
}


def test_values_are_read_as_what_they_mean():
    examination = examined(CODED, values=VALUES)
    assert outcome(examination) == {"genus Aus", "species Aus albus < Aus", "Aus niveus = Aus albus"}
    (skipped,) = found(examination, "skipped-row")
    assert [finding.row for finding in skipped.instances] == [5, 6]
    assert examination.row_outcomes()["reported"] == 2


@pytest.mark.parametrize(
    ("table", "column", "expected"),
    [
        (
            "id ¦ parent id ¦ name ¦ rank\n1 ¦ ¦ Aidae ¦ family\n2 ¦ 1 ¦ Others ¦ tribe\n3 ¦ 2 ¦ Aus ¦ genus",
            "name",
            {"family Aidae", "genus Aus < Aidae"},
        ),
        (
            "name ¦ parent ¦ rank\nAidae ¦ ¦ family\nOthers ¦ Aidae ¦ tribe\nAus ¦ Others ¦ genus",
            "name",
            {"family Aidae", "genus Aus < Aidae"},
        ),
        (
            "Order ¦ Family ¦ Genus\nAales ¦ ¦\n¦ Aidae ¦\nBales ¦ Others ¦\n¦ ¦ Bus",
            "Family",
            {"order Aales", "family Aidae < Aales", "order Bales", "genus Bus < Bales"},
        ),
        (
            "Name ¦ Rank\nAidae ¦ family\nOthers ¦ family\nBus ¦ genus",
            "Name",
            {"family Aidae", "genus Bus"},
        ),
        ("Name\nAus bus\nOthers\n= Aus cus", "Name", {"genus Aus", "species Aus bus < Aus"}),
    ],
    ids=["by identifier", "by name", "staircase", "outline", "synonym"],
)
def test_what_lies_under_no_taxon_does_not_go_to_the_row_above(table, column, expected):
    assert read(table, values={column: {"Others": "no-taxon"}}) == expected


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"Kind": {"x": "no-taxon"}}, "There is no column “Kind” for values"),
        ({"Category": {"text": "synonym"}}, "--column F=status"),
        ({"status": {"2": "genus"}}, "--column E=rank"),
    ],
)
def test_a_meaning_must_fit_its_column(values, cause):
    assert cause in refusal(CODED, values=values)


def test_a_code_that_a_spreadsheet_has_reformatted_keeps_its_meaning():
    assert "Aus niveus = Aus albus" in read(CODED.replace("ES ¦ 2", "ES ¦ 2.0"), values=VALUES)


def test_any_other_value_can_have_one_meaning():
    table = "Name ¦ Number\nAus bus ¦\nAus cus ¦ 17\nAus dus ¦ accepted\nAus eus ¦ 18"
    values = {"Number": {"": "accepted", "(any other)": "synonym", "accepted": "as-written"}}
    lines = read(table, columns={"Number": "status"}, values=values, layout="outline")
    assert {"Aus cus = Aus bus", "Aus eus = Aus dus"} < lines


def test_a_value_that_no_row_has_is_reported():
    examination = examined(CODED, values=VALUES | {"Category": {"text": "no-taxon", "txet": "no-taxon"}})
    assert "“txet”" in found(examination, "ignored-value")[0].message


def test_the_keepers_sheet_keeps_its_words_and_is_understood_when_it_returns():
    kept = delimited(grid(CODED)[:4]).decode()
    approve(delimited(grid(CODED)), date="2020", mapping=Mapping(values=VALUES))
    assert sheet_of() == kept
    output = io.BytesIO()
    write_keepers_sheet(existing("main"), None, output, "")
    edited = output.getvalue() + b"6,2,Aus ater,ES,2,wild,\n7,1,Aus rufus,ES,,wild,\n"
    approve(edited, date="2021")
    assert ("Aus ater", "Aus albus") in synonyms()
    assert "6,2,Aus ater,ES,2,wild\n" in sheet_of()
    assert "7,1,Aus rufus,ES,,wild\n" in sheet_of()
