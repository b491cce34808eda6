"""These tests read one invented checklist from several sets of tables that join by their keys."""

import pytest

from curation.readers import Mapping, open_source
from curation.readers.folders import importables_at
from tests.curation.files.making import delimited, examined, found, grid, outcome, read, xlsx, zipped
from tests.curation.files.test_formats import facts, values

pytestmark = pytest.mark.django_db

TREE = {
    *(
        "family Aidae",
        "genus Aus < Aidae",
        "species Aus albus Lee, 1900 < Aus",
        "species Aus major Kim, 1901 < Aus",
    ),
    *("Bus niveus Park, 1910 = Aus albus", "Aus maximus Lee, 1900 = Aus major"),
}
VERNACULARS = "taxon_id¦name¦language\n3¦White aus¦en\n3¦Aue¦de"
EXPORTS = {
    "names apart": {
        "taxa": "id¦parent_id¦name_id¦rank_id\n1¦¦6¦1\n2¦1¦5¦2\n3¦2¦4¦3\n4¦2¦3¦3",
        "names": """id¦name¦author
            1¦Bus niveus¦Park, 1910
            2¦Aus maximus¦Lee, 1900
            3¦Aus major¦Kim, 1901
            4¦Aus albus¦Lee, 1900
            5¦Aus¦
            6¦Aidae¦""",
        "ranks": "id¦name\n1¦family\n2¦genus\n3¦species",
        "synonyms": "id¦taxon_id¦name_id\n1¦3¦1\n2¦4¦2",
        "vernaculars": VERNACULARS,
    },
    "synonyms apart": {
        "species": "taxon_id¦Family¦Genus¦Species¦Author\n3¦Aidae¦Aus¦albus¦Lee, 1900\n4¦Aidae¦Aus¦major¦Kim, 1901",
        "other names": "id¦accepted_id¦name¦author\n3¦4¦Aus maximus¦Lee, 1900\n4¦3¦Bus niveus¦Park, 1910",
        "common names": VERNACULARS,
    },
    "all names in one table": {
        "nodes": "node_id¦parent_id¦rank\n1¦¦family\n2¦1¦genus\n3¦2¦species\n4¦2¦species",
        "labels": """node_id¦text¦authority¦is_current
            1¦Aidae¦¦1
            2¦Aus¦¦1
            3¦Bus niveus¦Park, 1910¦0
            3¦Aus albus¦Lee, 1900¦1
            4¦Aus major¦Kim, 1901¦1
            4¦Aus maximus¦Lee, 1900¦0""",
        "vernaculars": VERNACULARS.replace("taxon_id", "node_id"),
    },
    "unknown headings": {
        "t1": """aa¦bb¦cc¦dd¦ee
            T1¦¦Aidae¦family¦
            T2¦T1¦Aus¦genus¦
            T3¦T2¦Aus albus¦species¦Lee, 1900
            T4¦T2¦Aus major¦species¦Kim, 1901""",
        "t2": "ff¦gg¦hh¦ii¦jj\nS1¦T3¦Bus niveus¦Park, 1910¦synonym\nS2¦T4¦Aus maximus¦Lee, 1900¦synonym",
        "t3": "kk¦ll¦mm\nT3¦White aus¦en\nT3¦Aue¦de",
    },
    "joined by name": {
        "List": "Family¦Scientific name¦Author\nAidae¦Aus albus¦Lee, 1900\nAidae¦Aus major¦Kim, 1901",
        "Sheet2": "Synonym¦Author¦Accepted name\nBus niveus¦Park, 1910¦Aus albus\nAus maximus¦Lee, 1900¦Aus major",
        "Sheet3": "Species¦Common name¦Language\nAus albus¦White aus¦English\nAus albus¦Aue¦German",
    },
    "without headers": {
        "a": """
            700¦Aidae¦¦valid¦0¦0¦5¦140¦Aidae
            712¦Aus¦¦valid¦700¦0¦5¦180¦Aus
            730¦Aus¦albus¦valid¦712¦91¦5¦220¦Aus albus
            745¦Aus¦major¦valid¦712¦94¦5¦220¦Aus major
            761¦Bus¦niveus¦invalid¦0¦97¦5¦220¦Bus niveus
            790¦Aus¦maximus¦invalid¦0¦91¦5¦220¦Aus maximus""",
        "b": "761¦730¦2001-01-01\n790¦745¦2001-01-01",
        "c": "91¦Lee, 1900¦5\n94¦Kim, 1901¦5\n97¦Park, 1910¦5",
        "d": "3¦140¦Tribe¦130\n3¦180¦Genus¦140\n3¦220¦Species¦180\n5¦140¦Family¦130\n5¦180¦Genus¦140\n5¦220¦Species¦180",
        "e": "730¦White aus¦English¦N¦1\n730¦Aue¦German¦N¦2",
        "f": "700¦Aidae\n712¦Aus\n730¦Aus albus\n745¦Aus major",
    },
}
EXPORTS["with headers"] = {
    name: f"{header}\n{EXPORTS['without headers'][letter].strip()}"
    for letter, name, header in (
        (
            "a",
            "units",
            "tsn¦unit_name1¦unit_name2¦name_usage¦parent_tsn¦taxon_author_id¦kingdom_id¦rank_id¦complete_name",
        ),
        ("b", "synonym_links", "tsn¦tsn_accepted¦update_date"),
        ("c", "authors_lkp", "taxon_author_id¦taxon_author¦kingdom_id"),
        ("d", "unit_types", "kingdom_id¦rank_id¦rank_name¦dir_parent_rank_id"),
        ("e", "vernaculars", "tsn¦vernacular_name¦language¦approved_ind¦vern_id"),
        ("f", "longnames", "tsn¦completename"),
    )
}


def files_of(tables, delimiter=","):
    return {f"{name}.txt": delimited(grid(text), delimiter) for name, text in tables.items()}


@pytest.mark.parametrize("packing", ["|", "workbook", "folder"])
@pytest.mark.parametrize("export", EXPORTS)
def test_joined_tables_give_one_checklist(export, packing, tmp_path):
    if packing == "folder":
        for name, content in files_of(EXPORTS[export]).items():
            (tmp_path / name).write_bytes(content)
        (importable,), _ = importables_at(tmp_path, Mapping())
        content = importable.content()
    elif packing == "workbook":
        content = xlsx(**{name: grid(text) for name, text in EXPORTS[export].items()})
    else:
        content = zipped(files_of(EXPORTS[export], packing))
    assert read(content) == TREE
    assert values(content) == {("vernacular name@en", "White aus"), ("vernacular name@de", "Aue")}


def test_further_tables_are_kept_or_named():
    tables = EXPORTS["names apart"] | {
        "distribution": "taxon_id¦country\n3¦Peru\n3¦Chile",
        "hosts": "id¦taxon_id¦host¦stage\n1¦4¦Rosa canina¦larva\n2¦4¦Poa annua¦adult",
        "users": "id¦login\n1¦ann\n2¦bo",
    }
    tables["names"] += "\n7¦Cus vagus¦Lee, 1950"
    examination = examined(content := zipped(files_of(tables)))
    assert outcome(examination) == TREE
    assert facts(content)["Aus albus"]["distribution"] == ["Peru", "Chile"]
    assert facts(content)["Aus major"]["field:hosts"] == [
        "host: Rosa canina; stage: larva",
        "host: Poa annua; stage: adult",
    ]
    assert "users.txt" in found(examination, "unused-part")[0].message
    assert [(finding.table, finding.message[-2:]) for finding in found(examination, "ignored-value")] == [
        ("names.txt", "8.")
    ]


def test_lists_that_share_a_folder_stay_apart(tmp_path):
    for name, genus in (("a.csv", "Aus"), ("synonyms-too.csv", "Bus")):
        rows = f"taxonID,acceptedNameUsageID,scientificName,taxonomicStatus\n1,,{genus} albus,accepted\n"
        (tmp_path / name).write_text(f"{rows}2,1,{genus} niveus,synonym\n")
    assert [file.name for file in importables_at(tmp_path, Mapping())[0]] == ["a.csv", "synonyms-too.csv"]


def test_names_of_no_stated_meaning_are_a_question():
    tables = {"a": EXPORTS["synonyms apart"]["species"], "b": "taxon_id¦x\n3¦Bus niveus\n3¦Aus maximus"}
    examination = examined(content := zipped(files_of(tables)))
    assert [finding.doubt.key for finding in found(examination, "doubtful-reading")] == ["join:b.txt"]
    assert "Bus niveus = Aus albus" in read(content, trusted=["join:b.txt"])
    assert "Bus niveus = Aus albus" not in read(content, sheet="a.txt")


@pytest.mark.parametrize(
    "other",
    [
        "id¦name\n1¦Aus albus\n2¦Bus major",
        "id¦name\n1¦Cus ruber\n2¦Cus niger",
        "taxon_id¦name\n1¦Aus albus\n2¦Aus major",
        "taxon_id¦parent_id¦name\n1¦¦Cus\n2¦1¦Cus niger",
        "no¦meaning\n1¦resident\n2¦vagrant",
    ],
)
def test_tables_that_only_share_small_numbers_are_not_joined(other):
    tables = {"taxa": "taxon_id¦name¦months\n1¦Aus albus¦2\n2¦Aus major¦1\n3¦Aus minor¦2", "other": other}
    assert open_source(zipped(files_of(tables))).kind == "checklist"
