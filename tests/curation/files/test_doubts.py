"""These tests give the reader tables that it cannot be sure of, and untidy ones of which it must keep everything."""

import shlex

import pytest

from curation.readers import Mapping
from tests.curation.files.making import delimited, examined, grid
from tests.exports.test_sheet import sheet_of
from tests.facts import facts_of
from tests.support import accepted, approve, checklist, errors, look_at

pytestmark = pytest.mark.usefixtures("home")


def doubts(examination):
    return {
        finding.doubt.key: finding.doubt
        for finding in examination.findings
        if finding.doubt and finding.is_error
    }


def rows(pattern, *values):
    return "\n".join(pattern.format(*value.split("/")) for value in values)


DOUBTFUL = {
    "unused-names:B": "Name ¦ Other\n" + rows("Aus {0} ¦ Bus {0}", "albus", "niger", "major"),
    "unused-statuses:B": "Name ¦ K\n" + rows("Aus {} ¦ {}", "albus/A", "niger/S", "major/A"),
    "unused-epithets:C": "Genus ¦ Species ¦ Other\n" + rows("Aus ¦ albus ¦ {}", "", "minor", "borealis"),
    "unparsed-names": "Family ¦ Scientific name\n"
    + rows("Aidae ¦ {}", "Aus albus", "Plot A/north", "Plot B/south", "Plot C/west"),
    "headings-as-species": "Name\nAus albus Lee, 1900\nType material\nAus niger Lee, 1901",
    "unknown-ranks": "ID ¦ Parent ID ¦ Rank ¦ Name\n"
    + rows("{} ¦ ¦ {} ¦ Aus {}", "1/qa/albus", "2/qb/niger", "3/qc/major", "4/qd/minor"),
    "unknown-statuses": "Name ¦ Status\n"
    + rows("Aus {} ¦ {}", "albus/accepted", "niger/zork", "major/zork", "minor/zork"),
    "outside-their-genus": "Genus ¦ Scientific name\n"
    + rows("Aus ¦ {}", "Bus albus", "Cus niger", "Dus major"),
    "homonyms": "Name ¦ Author\n" + rows("Aus albus ¦ {}, 1900", "Lee", "Kim", "Orr", "Poe"),
    "unnested:A": "Family ¦ Genus ¦ Species\n"
    + rows("{}idae ¦ {}us ¦ {}", "A/A/albus", "B/A/niger", "A/B/major", "C/B/minor"),
    "hidden-synonyms": "Name\n" + rows("Aus {0}\nBus {0}", "niger", "albus", "major"),
    "two-names": "Scientific name\n"
    + rows("Aus {0} L.\nBus {0} Sm. = Aus {0} L.", "albus")
    + "\nBus ater Sm. = Aus albus L.\nBus canus Sm. = Aus albus L.\n"
    + rows("Cus {} L.", *(f"{letter}alis" for letter in "bcdfghjklmnprstv")),
    "unparsed-synonyms": "Name ¦ Synonyms\n"
    + rows("Aus {0} ¦ Current name: Aus {0}", "albus", "niger", "major"),
    "missing-epithets": "Genus ¦ Species ¦ Rank\n" + rows("Aus ¦ {} ¦ variety", "albus", "niger", "major"),
    "unused-names:C": "Name ¦ Author ¦ Remarks\nAus albus ¦ L. ¦\n"
    + rows("Aus {} ¦ L. ¦ see Aus albus", "canus", "niveus", "lacteus"),
    "unused-pointer:D": "Family ¦ Name ¦ Status ¦ 和名\n"
    + rows(
        "Aaceae ¦ Aus {} ¦ {} ¦ {}",
        "albus/accepted/シロ",
        "ater/synonym/クロ",
        "canus/synonym/シロ",
        "niger/accepted/クロ",
        "niveus/synonym/シロ",
    ),
    "unused-statuses:C": "Name ¦ Author ¦ Valid\n"
    + rows("Aus {} ¦ L. ¦ {}", "albus/Y", "niveus/N", "major/Y"),
    "unused-pointer:B": "Name ¦ Similar\nAus albus ¦\nAus niger ¦\nAus canus ¦ Aus albus\nAus ater ¦ Aus niger",
    "lost-parent-id": "ID ¦ Parent ID ¦ Name\n"
    + rows("{} ¦ 9{} ¦ Aus {}", "1/1/albus", "2/2/niger", "3/3/major"),
}


@pytest.mark.parametrize("key", DOUBTFUL)
def test_a_doubtful_reading_is_refused_until_it_is_trusted(key):
    examination = examined(DOUBTFUL[key], skip_invalid=True)
    assert (examination.is_refused, list(doubts(examination))) == (True, [key])
    assert doubts(examination)[key].rows
    assert not examined(DOUBTFUL[key], trusted=[key]).is_refused


@pytest.mark.parametrize(
    "key",
    [
        "unused-names:B",
        "unused-names:C",
        "unused-pointer:D",
        "unused-statuses:C",
        "unused-epithets:C",
        "headings-as-species",
    ],
)
def test_the_option_of_a_doubt_settles_it(key):
    option, setting = shlex.split(doubts(examined(DOUBTFUL[key]))[key].option)
    subject, _, meaning = setting.rpartition("=")
    column, _, text = subject.partition(":")
    mapping = (
        {"columns": {column: meaning}} if option == "--column" else {"values": {column: {text: meaning}}}
    )
    assert errors(examined(DOUBTFUL[key], **mapping)) == []


def test_rows_that_repeat_a_taxon_keep_all_their_cells():
    table = delimited(
        grid(
            "Species ¦ Voucher ¦ Countries\nAus albus ¦ BM 1 ¦ Peru\nAus albus ¦ BM 2 ¦ Chile\nAus niger ¦ BM 3 ¦ Peru"
        )
    )
    approve(table, date="2020")
    assert facts_of("Aus albus", with_private=True) == {
        "distribution": ["Peru", "Chile"],
        "field:voucher": ["BM 1", "BM 2"],
    }
    assert look_at(table, date="2021").changes_nothing
    assert look_at(sheet_of(), date="2021").changes_nothing


def test_cells_under_an_empty_heading_are_kept_and_a_comma_without_quotes_is_still_an_error():
    approve("Species,Author,\nAus albus,Lee,\nAus niger,Kim,rare\n", date="2020")
    assert list(facts_of("Aus niger", with_private=True).values()) == [["rare"]]
    assert errors(examined(b"Species,Author,\nAus ater,Lee,\nAus canus,Kim, 1900,\n"))[0][::2] == (
        3,
        "malformed-row",
    )


def test_a_higher_taxons_vernacular_name_and_a_synonyms_citation_are_kept():
    approve(
        delimited(
            grid(
                "Family ¦ Name ¦ Synonyms\nAidae (Auses) ¦ Aus albus ¦ Aus niveus Kim [Fl. Kor. 2: 15 (1931)]"
            )
        ),
        date="2020",
    )
    assert "Auses" in accepted()["Aidae"].values()
    assert any(
        "Fl. Kor. 2: 15 (1931)" in row.values() for row in checklist() if row["canonicalName"] == "Aus niveus"
    )


def test_a_list_with_a_shared_key_comes_back_as_it_came():
    table = "Symbol,Other symbol,Name\nAUAL,,Aus albus L.\nAUAL,AUNI,Aus niveus Mill.\nAURU,,Aus ruber Sm.\n"
    approve(table, date="2020")
    assert sheet_of() == table


@pytest.mark.parametrize("header", ["", "界;科;属;种;命名人\n"])
def test_a_table_with_semicolons_that_starts_with_a_kingdom_is_no_list_of_lineages(header):
    approve(
        header + rows("Animalia;Aidae;Aus;{};Lee, {}", "albus/1901", "niger/1900", "major/1902"), date="2020"
    )
    assert accepted()["Aus niger"]["scientificNameAuthorship"] == "Lee, 1900"


def test_a_name_that_is_too_long_does_not_take_its_taxa_along():
    table = f"ID ¦ Parent ID ¦ Name\n1 ¦ ¦ Aiformes\n2 ¦ 1 ¦ A{'i' * 1200}dae\n3 ¦ 2 ¦ Aus\n4 ¦ 3 ¦ Aus albus"
    examination = examined(table, skip_invalid=True)
    assert (errors(examination), len(examination.plan.new_concepts)) == ([(3, "Name", "invalid-value")], 3)


def test_an_accepted_name_in_parts_comes_back_as_it_came():
    table = "q,w,e,r\nAus,albus,Aus,albus\nBus,albus,Aus,albus\nAus,niger,Aus,niger\nAus,ater,Aus,niger\n"
    approve(table, date="2020")
    assert sheet_of() == table


def test_a_vernacular_name_that_serves_as_the_shared_key_is_kept():
    approve(
        delimited(grid(DOUBTFUL["unused-pointer:D"])),
        date="2020",
        mapping=Mapping(columns={"和名": "taxon-key"}),
    )
    assert accepted()["Aus niger"]["vernacularName"] == "クロ"
    taxa = {row["canonicalName"]: row["acceptedNameUsage"] for row in checklist()}
    assert (taxa["Aus ater"], taxa["Aus canus"]) == ("Aus niger", "Aus albus")
