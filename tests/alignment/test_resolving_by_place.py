"""These tests settle a record of a species that was later split by where the record is from."""

import csv
import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from taxonomy.resolution.answers import Whereabouts
from tests.alignment.test_resolution import answer
from tests.support import approve, create, row, words

ALL = "Aus albus | Aus minor | Aus niger"
RANGES = {
    "Aus albus": "Peru | Chile | US-TX | Namibia | ES-AN",
    "Aus minor": "Chile | Brazil | US-CA | Bolivia? | Ecuador {occurrence: absent}",
    "Aus niger": "Ecuador | ES-CT | Kosovo",
}


def split(ranges):
    approve(
        create("1990", "Aus", "Aus albus", "Aus major", "Aus rufus"),
        row("2000", "split", "Aus albus", ALL),
        row("2000", "replace", "Aus rufus", "Aus ruber"),
        [
            row("2001", "fact", taxon=name, property="distribution", after=areas)
            for name, areas in ranges.items()
        ],
    )


def from_there(*cells):
    return answer("Aus albus", "1995", whereabouts=Whereabouts(*cells))


def test_a_place_leaves_the_heirs_that_live_there(home):
    split(RANGES)
    for cells, status, current, note in [
        (("Peru",), "changed", "Aus albus", "Settled by place: only Aus albus is recorded from Peru"),
        (("", "br"), "changed", "Aus minor", "Settled by place"),
        (("Ecuador", "ECU"), "changed", "Aus niger", "Settled by place"),
        (("Peru", "", "Nowhere"), "changed", "Aus albus", "from Peru"),
        (("United States", "", "California"), "changed", "Aus minor", "United States (California)"),
        (("", "US", "TX"), "changed", "Aus albus", "Texas"),
        (("", "", "US-TX"), "changed", "Aus albus", "Texas"),
        (("", "", "Texas"), "changed", "Aus albus", "Texas"),
        (("", "", "Amazonas"), "ambiguous", ALL, "settles nothing"),
        (("Peru", "", "Brazil"), "ambiguous", ALL, "settles nothing"),
        (("Spain", "", "Sevilla"), "changed", "Aus albus", "Sevilla"),
        (("", "XK"), "changed", "Aus niger", "Kosovo"),
        (("Bolivia",), "caution", "Aus minor", "doubtfully"),
        (("Chile",), "ambiguous", "Aus albus | Aus minor", "so left out: Aus niger"),
        (("United States",), "ambiguous", "Aus albus | Aus minor", "More than one"),
        (("Japan",), "ambiguous", ALL, "None of them is recorded from Japan"),
        (("Atlantis",), "ambiguous", ALL, "settles nothing"),
        (("Peru", "BR"), "ambiguous", ALL, "settles nothing"),
        (("", "", "Peru"), "ambiguous", ALL, "settles nothing"),
    ]:
        found = from_there(*cells)
        assert (cells, found["status"], found["current"], note in found["note"]) == (
            cells,
            status,
            current,
            True,
        )
    assert answer("Aus major", "1995", whereabouts=Whereabouts("Peru"))["note"] == ""


def test_a_territory_is_not_taken_for_the_country_that_it_belongs_to(home):
    split(
        {"Aus albus": "France | United States", "Aus minor": "French Guiana | US-PR", "Aus niger": "Georgia"}
    )
    for cells, current in [
        (("France",), "Aus albus"),
        (("France", "", "Guyane"), "Aus minor"),
        (("", "FR", "French Guiana"), "Aus minor"),
        (("United States", "", "Puerto Rico"), "Aus minor"),
        (("", "PR"), "Aus minor"),
        (("United States", "", "Georgia"), "Aus albus"),
        (("France", "", "Martinique"), ALL),
    ]:
        assert (cells, from_there(*cells)["current"]) == (cells, current)


@pytest.mark.parametrize("third", [None, "Borneo", "tdwg:PER", "Brazil, north", "Chile {occurrence: absent}"])
def test_a_range_that_is_absent_or_not_understood_settles_nothing(home, third):
    split({"Aus albus": "Peru", "Aus minor": "Chile"} | ({"Aus niger": third} if third else {}))
    assert (from_there("Peru")["status"], from_there("Peru")["current"]) == (
        "ambiguous",
        "Aus albus | Aus niger",
    )
    assert "No checked distribution says whether these live in Peru: Aus niger." in from_there("Peru")["note"]
    assert from_there("Japan")["current"] == ALL


def test_an_unchecked_range_settles_nothing(home):
    approve(
        create("1990", "Aus", "Aus albus"),
        row("1991", "fact", taxon="Aus albus", property="distribution", after="Peru | Chile"),
        row("2000", "split", "Aus albus", "Aus albus | Aus minor"),
        row("2001", "fact", "*", "Peru", taxon="Aus albus", property="distribution"),
    )
    assert [from_there(country)["status"] for country in ("Peru", "Chile")] == ["ambiguous"] * 2


RECORDS = """scientificName,eventDate,countryCode,stateProvince
Aus albus,1995,NA,
Aus albus,1995,US,California
Aus albus,1995,CL,
Aus albus,1995,,
Aus major,1995,PE,
Aus rufus,1995,PE,
"""
SUMMARY = "Of 6 records: 1 unchanged, 1 renamed, 2 settled by place, 2 left to check."


def test_the_command_and_the_page_read_the_columns_and_end_with_a_summary(client, home):
    split(RANGES)
    (home / "records.csv").write_text(RECORDS)
    call_command("resolve", home / "records.csv", output=home / "out.csv", stderr=(said := io.StringIO()))
    answers = csv.DictReader(io.StringIO((home / "out.csv").read_text("utf-8-sig")))
    assert [cells["current"] for cells in answers][:4] == [
        "Aus albus",
        "Aus minor",
        "Aus albus | Aus minor",
        ALL,
    ]
    assert said.getvalue().splitlines()[-1] == SUMMARY
    file = SimpleUploadedFile("records.csv", RECORDS.encode())
    assert SUMMARY in words(client.post("/resolve/", {"file": file, "classification": "main"}))


def test_the_api_takes_a_place(client, home):
    split(RANGES)
    asked = {
        "from": "1995",
        "names": [{"name": "Aus albus", "country_code": "US", "state_province": "Texas"}],
    }
    (result,) = client.post("/api/v1/resolve/", asked, "application/json").json()["results"]
    assert (result["status"], result["settled_by_place"]) == ("changed", True)
    assert [candidate["current"]["name"] for candidate in result["candidates"]] == ["Aus albus"]
