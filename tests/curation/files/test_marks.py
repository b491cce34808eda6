"""These tests give names marks and placeholders, and see what becomes of them in the records and in the sheet."""

import pytest

from curation.readers.cells.placeholders import is_placeholder
from tests.curation.files.making import delimited, examined, found, grid
from tests.exports.test_sheet import sheet_of
from tests.facts import all_facts, fact
from tests.support import accepted, approve, codes, create, look_at, row, tree

MARKED = """
    Family ¦ Genus ¦ Species ¦ Author ¦ Synonyms
    †Aidae ¦ Aus ¦ bus ¦ Lee, 1900 ¦
    Bidae ¦ Bus ¦ †altus ¦ Lee, 1901 ¦ Bus priscus† Lee, 1950; Bus nudus Lee, 1960, nom. nud.
    Bidae ¦ Bus ¦ major ¦ Lee, 1902† ¦
    Bidae ¦ Bus ¦ minor* ¦ Lee, 1903 ¦
    Bidae ¦ Bus ¦ latus ¦ Lee, 1904, nom. dub. ¦
    Bidae ¦ Bus ¦ vivus ¦ Lee, 1905 ¦"""
EXTINCT = {"extinct": ["yes"]}


def load(table, date="2020"):
    return approve(delimited(grid(table)), date=date)


def test_marks_become_facts_and_leave_the_names(home):
    assert "* (1)" in found(load(MARKED), "marks")[0].message
    assert all_facts() == {
        **{("taxon", name): EXTINCT for name in ("Aidae", "Aus bus", "Bus altus", "Bus major")},
        ("name", "Bus priscus Lee, 1950"): {"name remark": ["†"]},
        ("name", "Bus nudus Lee, 1960"): {"nomenclatural status": ["nom. nud."]},
        ("name", "Bus minor Lee, 1903"): {"name remark": ["*"]},
        ("name", "Bus latus Lee, 1904"): {"nomenclatural status": ["nom. dub."]},
    }


def test_a_higher_taxon_is_extinct_only_if_every_row_says_so(home):
    load("Genus ¦ Species\n†Aus ¦ bus\n†Aus ¦ cus\nDus† ¦ eus\nDus ¦ fus")
    assert {name for _, name in all_facts()} == {"Aus", "Aus bus", "Aus cus", "Dus eus"}


def test_the_sheet_has_the_marks_as_they_came_and_as_the_facts_change(home):
    load(MARKED)
    assert sheet_of() == delimited(grid(MARKED)).decode()
    approve(fact("2021", "Bus vivus", "extinct", "yes"), fact("2021", "Bus major", "extinct", before="*"))
    lines = sheet_of().splitlines()
    assert [line.count("†") for line in lines if "major" in line or "vivus" in line] == [0, 1]
    assert look_at(sheet_of(), date="2022").changes_nothing


def test_a_next_version_changes_what_its_marks_say_and_leaves_other_statuses(home):
    load(MARKED)
    approve(fact("2021", "Bus vivus", "nomenclatural status", "conserved"))
    load(MARKED.replace("†altus", "altus").replace("nom. dub.", "nom. inq."), "2022")
    facts = all_facts()
    assert ("taxon", "Bus altus") not in facts
    assert facts["name", "Bus latus Lee, 1904"] == {"nomenclatural status": ["nom. inq."]}
    assert facts["name", "Bus vivus Lee, 1905"] == {"nomenclatural status": ["conserved"]}


def test_a_column_counts_for_more_than_a_mark_which_is_still_kept(home):
    examination = load("Name ¦ Extinct\nAus bus† ¦ no\nAus cus† ¦\nAus dus† ¦ 1")
    assert [finding.row for finding in found(examination, "assumed") if "†" in finding.message] == [2]
    assert all_facts() == {
        ("taxon", "Aus bus"): {"extinct": ["no"]},
        ("name", "Aus bus"): {"name remark": ["†"]},
        ("taxon", "Aus cus"): EXTINCT,
        ("taxon", "Aus dus"): EXTINCT,
    }


def test_an_unavailable_name_is_not_accepted_without_a_word(home):
    without_status = examined("Name ¦ Status\nAus bus L. ¦ accepted\nAus cus Lee, nom. nud. ¦")
    assert [finding.row for finding in found(without_status, "unplaced-name")] == [3]
    no_column = examined("Name\nAus bus L.\nAus cus Lee, nom. nud.")
    assert any("still listed as accepted" in finding.message for finding in found(no_column, "assumed"))


def test_a_footnote_that_explains_a_mark_is_no_taxon(home):
    load("Name\nAus bus*\n*Aus cus\n* introduced to the islands")
    assert tree() == {"Aus": "", "Aus bus": "Aus", "Aus cus": "Aus"}


def test_marks_in_a_change_become_facts_too(home):
    examination = approve(
        create("2020", "Aus", "†Aus bus Lee, 1900", "Aus cus Lee, 1900*"),
        row("2020", "add-synonym", after="Aus dus Lee, nom. nud.", taxon="Aus bus"),
    )
    assert "no-change" not in codes(examination)
    assert accepted()["Aus cus"]["scientificNameAuthorship"] == "Lee, 1900"
    assert all_facts() == {
        ("taxon", "Aus bus"): EXTINCT,
        ("name", "Aus cus Lee, 1900"): {"name remark": ["*"]},
        ("name", "Aus dus Lee"): {"nomenclatural status": ["nom. nud."]},
    }


def test_the_sheet_points_past_a_placeholder(home):
    load(
        "ID ¦ Parent ID ¦ Rank ¦ Name\n1 ¦ ¦ order ¦ Aiformes\n2 ¦ 1 ¦ family ¦ [unassigned]\n3 ¦ 2 ¦ genus ¦ Aus"
    )
    assert sheet_of().splitlines()[1:] == ["1,,order,Aiformes", "3,1,genus,Aus"]


@pytest.mark.parametrize(
    "text",
    [
        *(
            "Aidae incertae sedis",
            "Aidae_gen_Incertae_sedis",
            "Fungi_phy_Incertae_sedis",
            "INCERTAE SEDIS",
            "N.N.",
        ),
        *(
            "(incertae sedis)",
            "Aidae (inc. sed.)",
            "Genera incertae sedis",
            "Incertae-sedis 2",
            "incertae familiae",
        ),
        *(
            "[unassigned] Aiformes",
            "Unassigned",
            "Not assigned",
            "NotAssigned",
            "unclassified Aidae",
            "Aidae unplaced",
        ),
        *(
            "Aidae-incertae-sedis",
            "unknown family",
            "Family unknown",
            "no family",
            "?",
            "—",
            "Insertae sedis",
        ),
        *("Dilleniales fam. indet.", "Fam. incert.", "Familia incerta", "Genus incertum", "Ordo ignotus"),
    ],
)
def test_a_placeholder_in_any_spelling(text):
    assert is_placeholder(text)


@pytest.mark.parametrize(
    "text",
    [
        "Aus incerta",
        "Aus sp. indet.",
        "Aus incertus Lee, 1900",
        "Aus bus (incertae sedis)",
        "Aus bus Unknown",
        "Nonea",
        "Incertella",
        "Uncaria",
    ],
)
def test_a_name_is_no_placeholder(text):
    assert not is_placeholder(text)
