"""These tests cover the less common terms and files of ColDP, Darwin Core Archives and Euler/X."""

import pytest

from curation.readers import Mapping, open_source, read_file
from curation.readers.folders import importables_at
from curation.readers.sources import IncomingFile
from tests.curation.files.making import examined, found, grid, read, zipped
from tests.curation.files.test_formats import facts, named, values
from tests.curation.files.test_packages import DARWIN_CORE
from tests.curation.test_intake import ARTICLES

pytestmark = pytest.mark.django_db


def package(defaults="", **tables):
    files = {f"{name}.tsv": "\n".join(map("\t".join, grid(text))) for name, text in tables.items()}
    return zipped(files | {"default.yaml": defaults})


def test_defaults_fill_empty_cells():
    content = package(
        "Name:\n  code: zoological\n  colour: red\nTaxon:\n  extinct: false\n"
        "  environment: [marine, brackish]\n  kingdom: Animalia",
        NameUsage="ID¦parentID¦status¦scientificName¦extinct\n"
        "1¦¦accepted¦Aus albus¦\n2¦¦accepted¦Aus major¦true\n3¦1¦synonym¦Aus niveus¦",
    )
    kept = facts(content)
    assert "genus Aus < Animalia" in read(content)
    assert named(content)["Aus niveus"].code == "zoological"
    assert (kept["Aus albus"]["extinct"], kept["Aus major"]["extinct"]) == (["false"], ["true"])
    assert kept["Aus albus"]["environment"] == ["marine", "brackish"]
    assert not kept.get("Aus niveus")
    assert "Name.colour" in found(examined(content), "ignored-value")[0].message


def test_a_name_is_spelled_from_its_parts():
    content = package(
        Name="""
            ID¦scientificName¦rank¦uninomial¦genus¦infragenericEpithet¦specificEpithet¦cultivarEpithet¦notho
            1¦¦genus¦Aus¦¦¦¦¦
            2¦¦subgenus¦¦Aus¦Bus¦¦¦
            3¦¦section¦¦Aus¦Cus¦¦¦
            4¦¦species¦¦Aus¦Bus¦alba¦¦
            5¦Aus media¦species¦¦Aus¦Bus¦media¦¦specific
            6¦¦cultivar¦¦Aus¦¦nigra¦Gala¦
            7¦Dus¦genus¦Dus¦¦¦¦¦generic""",
        Taxon="ID¦nameID\n" + "\n".join(f"{number}¦{number}" for number in range(1, 8)),
    )
    assert {
        "Aus",
        "Aus (Bus)",
        "Aus sect. Cus",
        "Aus (Bus) alba",
        "Aus ×media",
        "Aus nigra 'Gala'",
        "×Dus",
    } <= named(content).keys()
    assert facts(content)["Aus ×media"]["field:infragenericepithet"] == ["Bus"]


def test_the_source_of_a_concept_is_kept():
    content = package(
        NameUsage="ID¦parentID¦status¦scientificName¦accordingToID\n1¦¦accepted¦Aus albus¦r\n2¦1¦misapplied¦Aus major¦r",
        Reference="ID¦author¦issued¦title\nr¦Lee¦1990¦On Aus",
    )
    assert facts(content)["Aus albus"]["field:according-to"] == ["Lee (1990) On Aus."]
    assert [named(content)[name].authorship for name in ("Aus albus", "Aus major")] == ["", "sensu Lee, 1990"]


@pytest.mark.parametrize(("country", "relation"), [("TW", "vernacular name@nan"), ("nan", "vernacular name")])
def test_nan_is_a_language_unless_it_fills_other_cells(country, relation):
    content = package(
        NameUsage="ID¦scientificName\n1¦Aus albus",
        VernacularName=f"taxonID¦name¦language¦country\n1¦Pe̍h¦nan¦{country}",
    )
    assert values(content) == {(relation, "Pe̍h")}


@pytest.mark.parametrize(
    ("metadata", "title"), [("title: Aus", "Aus"), ("Some words.", ""), ("<eml><dataset>", "")]
)
def test_metadata_that_is_not_xml_refuses_no_archive(metadata, title):
    submission = read_file(zipped(DARWIN_CORE | {"eml.xml": metadata}), "a.zip")
    assert submission.draft.size
    assert submission.metadata.title == title
    assert any(finding.table == "eml.xml" for finding in submission.findings) == (not title)


def test_observations_in_an_alignment_are_passed_over():
    text = "taxonomy 1 A\n(a b)\ntaxonomy 2 B\n(c d)\nobservation o\n(x y)\n[1.a P]\narticulation t\n[1.a equals 2.c]\n"
    *_, statements = open_source(text.encode()).submissions(IncomingFile("a.txt"))
    assert statements.draft.size == 1
    assert [finding.message for finding in statements.findings] == [
        "The section “observation”, from line 5, is passed over."
    ]


def test_an_archive_in_capitals_is_found_in_a_folder(tmp_path):
    (tmp_path / "ARTICLES.ZIP").write_bytes(zipped(ARTICLES))
    assert [file.name for file in importables_at(tmp_path, Mapping())[0]] == ["ARTICLES.ZIP"]
