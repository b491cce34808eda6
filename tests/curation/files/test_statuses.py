"""An extract loads, a fault stays with its row, and a status means what it says. No database is needed."""

import random

import pytest

from curation.readers import Mapping, open_source, read_file
from curation.readers.cells.statuses import status_meant_by
from curation.readers.checklists.linking import linked
from tests.curation.files.making import delimited, grid

DARWIN_CORE = (
    "taxonID ¦ parentNameUsageID ¦ acceptedNameUsageID ¦ scientificName ¦ taxonRank ¦ taxonomicStatus"
)
COLDP = "ID ¦ parentID ¦ scientificName ¦ rank ¦ status"
NAMED = "taxonID ¦ parentNameUsageID ¦ parentNameUsage ¦ acceptedNameUsageID ¦ acceptedNameUsage ¦ scientificName ¦ status"


def drafted(table, **mapping):
    """Return each name as “taxon < parent”, “synonym = taxon” or “name ?”, and “taxon ~” for a provisional one."""
    rows = list(read_file(delimited(grid(table)), "list.csv", mapping=Mapping(**mapping)).draft.operations())
    names = {f"#{row.row}": row.after[0] for row in rows if row.operation == "create"}
    wordings = {
        "create": lambda row: " < ".join([row.after[0], *map(names.get, row.parent)]),
        "add-synonym": lambda row: f"{row.after[0]} = {names[row.taxon]}",
        "listed-unplaced": lambda row: f"{row.after[0]} ?",
        "listed-facts": lambda row: f"{names[row.taxon]} ~" * ("provisional" in row.record),
    }
    return {wordings[row.operation](row) for row in rows} - {""}


STATUSES = {
    "Aus bus < Aus": "accepted; valid; correct name; NOME_ACEITO; Artificial Hybrid; not validly published; nom. cons.; "
    "NOME_NAO_VALIDAMENTE_PUBLICADO; unreplaced junior homonym; in need of a replacement; nom valide; Godkänt namn; "
    "giltigt; 有効名; 有效名; 接受名; 정명; валидное; принятое название",
    "Aus bus < Aus; Aus bus ~": "doubtful; provisionally accepted; Unchecked; unassessed; uncertain; nomen dubium; ?; "
    "taxon inquirendum; temporary name; provisional; NOME_DE_APLICACAO_INCERTA; osäker; сомнительный",
    "Aus bus ?": "unplaced; bare name; nomen nudum; nomen oblitum; unavailable name; junior homonym; Illegitimate; "
    "Invalid; Orthographic; Local Biotype; unaccepted; not accepted; recombined; unidentifiable; obsolete combination; "
    "excluded from Formicidae; rejected name; SINONIMO; NOME_ILEGITIMO; ogiltigt; ej giltigt; シノニム; 無効名; 异名; 이명; "
    "синоним; невалидное; не принятое; alternative representation; corrected to; something else",
}


@pytest.mark.parametrize(
    ("status", "expected"),
    [(text, result) for result, texts in STATUSES.items() for text in texts.split("; ")],
)
def test_a_status_where_the_row_names_no_other_as_accepted(status, expected):
    table = f"{DARWIN_CORE}\n1 ¦ ¦ ¦ Aus ¦ genus ¦ accepted\n2 ¦ 1 ¦ ¦ Aus bus ¦ species ¦ {status}"
    assert drafted(table) == {"Aus", *expected.split("; ")}
    assert (status_meant_by(status) is None) == (status == "something else")


CASES = {
    "a top row's parent is absent": (
        f"{COLDP}\n1 ¦ 99 ¦ Aidae ¦ family ¦ accepted\n2 ¦ 1 ¦ Aus ¦ genus ¦ accepted",
        "Aidae; Aus < Aidae",
    ),
    "a species' parent is absent": (
        f"{COLDP}\n1 ¦ ¦ Aus ¦ genus ¦ accepted\n2 ¦ 99 ¦ Aus bus ¦ species ¦ accepted",
        "Aus; Aus bus < Aus",
    ),
    "the columns of ranks stand in for an absent parent": (
        f"{COLDP} ¦ order ¦ family\n1 ¦ 99 ¦ Aus ¦ genus ¦ accepted ¦ Aiformes ¦ Aidae",
        "Aiformes; Aidae < Aiformes; Aus < Aidae",
    ),
    "a parent and an accepted name have no row, but are named": (
        f"{NAMED}\n1 ¦ 8 ¦ Aidae ¦ 1 ¦ Aus ¦ Aus ¦ accepted\n2 ¦ 1 ¦ Aus ¦ 9 ¦ Bus cus ¦ Aus cus ¦ unassessed\n"
        "3 ¦ 1 ¦ Aus ¦ 9 ¦ Bus cus ¦ Aus dus ¦ unaccepted",
        "Aidae; Aus < Aidae; Bus; Bus cus < Bus; Aus cus = Bus cus; Aus dus = Bus cus",
    ),
    "a root names itself": (
        f"{NAMED}\n1 ¦ ¦ Biota ¦ ¦ ¦ Biota ¦ accepted\n2 ¦ 1 ¦ Biota ¦ ¦ ¦ Animalia ¦ accepted",
        "Biota; Animalia < Biota",
    ),
    "a class has the name of its phylum": (
        "name ¦ parent ¦ rank\nAia ¦ ¦ phylum\nAia ¦ Aia ¦ class\nAales ¦ Aia ¦ order",
        "Aia; Aia < Aia; Aales < Aia",
    ),
    "a parent is a synonym, unplaced, or left out": (
        f"{DARWIN_CORE}\n1 ¦ ¦ ¦ Aidae ¦ family ¦ accepted\n2 ¦ ¦ 1 ¦ Bidae ¦ family ¦ synonym\n"
        "3 ¦ 2 ¦ ¦ Bus ¦ genus ¦ accepted\n4 ¦ 1 ¦ ¦ Cinae ¦ subfamily ¦ unavailable\n5 ¦ 4 ¦ ¦ Cus ¦ genus ¦ accepted\n"
        "6 ¦ 1 ¦ ¦ ¦ subfamily ¦ accepted\n7 ¦ 6 ¦ ¦ Dus ¦ genus ¦ accepted",
        "Aidae; Bidae = Aidae; Bus < Aidae; Cinae ?; Cus < Aidae; Dus < Aidae",
    ),
    "a parent is a synonym of its own child": (
        f"{DARWIN_CORE}\n1 ¦ ¦ ¦ Aus ¦ genus ¦ accepted\n2 ¦ 1 ¦ 3 ¦ Aus bus ¦ species ¦ unaccepted\n"
        "3 ¦ 2 ¦ ¦ Aus bus cus ¦ subspecies ¦ accepted",
        "Aus; Aus bus cus < Aus; Aus bus = Aus bus cus",
    ),
    "a parent is ranked above its own": (
        f"{COLDP}\n1 ¦ ¦ Aiformes ¦ order ¦ accepted\n2 ¦ 1 ¦ Aidae ¦ class ¦ accepted\n3 ¦ 2 ¦ Aus ¦ genus ¦ accepted",
        "Aiformes; Aus < Aiformes",
    ),
    "taxa lie in a cycle": (
        f"{COLDP}\n2 ¦ 1 ¦ Aus ¦ genus ¦ accepted\n1 ¦ 2 ¦ Aidae ¦ family ¦ accepted\n3 ¦ 2 ¦ Aus bus ¦ species ¦ accepted",
        "Aidae; Aus < Aidae; Aus bus < Aus",
    ),
    "synonyms lie in a cycle, or lead outside": (
        f"{DARWIN_CORE}\n1 ¦ ¦ 2 ¦ Aus ¦ genus ¦ synonym\n2 ¦ ¦ 1 ¦ Bus ¦ genus ¦ synonym\n3 ¦ ¦ 4 ¦ Cus ¦ genus ¦ synonym\n"
        "4 ¦ ¦ 99 ¦ Dus ¦ genus ¦ synonym\n5 ¦ ¦ ¦ Eus ¦ genus ¦ accepted\n6 ¦ ¦ 5|99 ¦ Fus ¦ genus ¦ synonym",
        "Aus ?; Bus ?; Cus ?; Dus ?; Eus; Fus = Eus",
    ),
    "the column of parents gives a synonym's genus": (
        "name ¦ parent ¦ status\nAus ¦ ¦ accepted\nAus bus ¦ Aus ¦ accepted\nAus cus ¦ Aus ¦ synonym",
        "Aus; Aus bus < Aus; Aus cus ?",
    ),
    "the column of parents gives a synonym's taxon": (
        f"{COLDP}\n1 ¦ ¦ Aus ¦ genus ¦ accepted\n2 ¦ 1 ¦ Aus bus ¦ species ¦ accepted\n3 ¦ 2 ¦ Aus cus ¦ species ¦ synonym\n"
        "4 ¦ 2 ¦ Aus dus ¦ species ¦ invalid\n5 ¦ 1 ¦ Aus eus ¦ species ¦ invalid\n6 ¦ 2 ¦ Aus fus ¦ species ¦ unplaced",
        "Aus; Aus bus < Aus; Aus cus = Aus bus; Aus dus = Aus bus; Aus eus ?; Aus fus ?",
    ),
    "an accepted row names one that is not": (
        f"{DARWIN_CORE}\n1 ¦ ¦ 2 ¦ Aus ¦ genus ¦ accepted\n2 ¦ ¦ ¦ Bus ¦ genus ¦ unplaced\n3 ¦ ¦ 1 ¦ Cus ¦ genus ¦ accepted",
        "Aus; Bus ?; Cus = Aus",
    ),
    "the rows of a flat table may have been sorted": (
        "Family ¦ Name ¦ Status\nAidae ¦ Aus bus ¦ accepted\nAidae ¦ Cus bus ¦ synonym\nAidae ¦ = Dus bus ¦",
        "Aidae; Aus < Aidae; Aus bus < Aus; Cus bus ?; Dus bus = Aus bus",
    ),
    "an unplaced name takes the synonyms in its cell along": (
        "Name ¦ Status ¦ Synonyms\nAus bus ¦ accepted ¦\nAus cus ¦ nomen nudum ¦ Bus cus\n¦ ¦ Cus cus",
        "Aus; Aus bus; Aus cus ?; Bus cus ?; Cus cus ?",
    ),
    "an empty status stands beside a name that is not available": (
        f"{DARWIN_CORE} ¦ nomenclaturalStatus\n1 ¦ ¦ ¦ Aus ¦ genus ¦ accepted ¦ nom. illeg.\n"
        "2 ¦ ¦ ¦ Bus ¦ genus ¦ ¦ nom. inval.\n3 ¦ ¦ ¦ Cus Lee, nom. nud. ¦ genus ¦ ¦\n4 ¦ ¦ ¦ Dus ¦ genus ¦ ¦",
        "Aus; Bus ?; Cus Lee ?; Dus",
    ),
}


@pytest.mark.parametrize(("table", "expected"), CASES.values(), ids=CASES)
def test_each_name_goes_to_the_nearest_sound_place_or_is_unplaced(table, expected):
    assert drafted(table) == set(expected.split("; "))


def test_the_user_can_say_that_synonyms_follow_their_taxon():
    table = "Family ¦ Name ¦ Status\nAidae ¦ Aus bus ¦ accepted\nAidae ¦ Cus bus ¦ synonym"
    assert drafted(table, layout="outline") == {"Aidae", "Aus < Aidae", "Aus bus < Aus", "Cus bus = Aus bus"}


def test_the_checklist_counts_what_was_not_understood_or_not_found():
    table = f"{DARWIN_CORE}\n1 ¦ 98 ¦ ¦ Aus ¦ genus ¦ accepted\n2 ¦ 1 ¦ ¦ Aus bus ¦ species ¦ zz\n"
    table += "3 ¦ 1 ¦ 99 ¦ Aus cus ¦ species ¦ synonym"
    checklist, _ = open_source(delimited(grid(table))).checklist()
    linked(checklist)
    assert (checklist.unknown_statuses, checklist.pointer_counts) == (
        {"zz": 1},
        {"parent-id": 1, "accepted-id": 1},
    )
    assert {(lost.role, lost.text) for lost in checklist.lost_pointers} == {
        ("parent-id", "98"),
        ("accepted-id", "99"),
    }


def test_rows_that_point_anywhere_are_each_used_or_reported():
    statuses = ["accepted"] * 4 + ["synonym"] * 2 + ["", "unplaced", "doubtful", "invalid", "zz"]
    names = {
        "Aidae": "family",
        "Bidae": "family",
        "Aus": "genus",
        "Bus": "genus",
        "incertae sedis": "genus",
        "": "",
    }
    names |= {"Aus bus": "species", "Aus cus": "species", "Bus dus": "species", "Aus bus eus": "subspecies"}
    keys = ["", "", *map(str, range(1, 12))]
    for seed in range(40):
        chance = random.Random(seed)
        rows = [
            [str(key), chance.choice(keys), chance.choice(["", *keys]), name, rank, chance.choice(statuses)]
            for key, (name, rank) in enumerate(names.items(), 1)
        ]
        submission = read_file(delimited([*grid(DARWIN_CORE), *rows]), "list.csv")
        operations = [row for row in submission.draft.operations() if row.operation != "listed-facts"]
        made = set()
        for row in operations:
            assert made.issuperset(filter(None, [*row.parent, row.taxon])), seed
            made.update([f"#{row.row}"] * (row.operation == "create"))
        used = {row.row for row in operations if not row.is_implied}
        reported = {finding.row for finding in submission.findings if finding.leaves_its_row_out}
        assert used | reported >= set(range(2, len(rows) + 2)), seed
