"""These tests read change sheets and checklists into drafts."""

import random

import pytest

from curation.readers import Mapping, read_file
from taxonomy.models import Event, Name
from tests.seeds import seeds
from tests.support import (
    BIRDS,
    accepted,
    approve,
    checklist,
    codes,
    create,
    errors,
    exported,
    look_at,
    row,
    synonyms,
    tree,
)

pytestmark = pytest.mark.usefixtures("home")

SHEET = "date;operation;after;source\n1805;create;Bubo Duméril, 1805;Hübner\n"
COLDP = "col:ID\tcol:parentID\tcol:status\tcol:scientificName\tcol:authorship\tcol:rank\n"
DWC = "taxonID,parentNameUsageID,acceptedNameUsageID,scientificName,taxonRank,taxonomicStatus\n"


def coldp(*rows):
    return COLDP + "".join(line.replace("|", "\t") + "\n" for line in rows)


@pytest.mark.parametrize(
    "content",
    [
        *(SHEET.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac_roman")),
        SHEET.replace("\n", "\r\n").encode(),
        SHEET.replace("\n", "\r").encode(),
        SHEET.replace(";", "\t").encode(),
        SHEET.replace(";", " ; ").replace("operation", "OPERATION").encode(),
        f"sep=;\n{SHEET}".encode(),
        f"Changes, as agreed\n\n{SHEET};;;\n".encode(),
    ],
)
def test_a_sheet_reads_the_same_however_it_was_saved(content):
    (event,) = read_file(content, "sheet").draft.events
    assert (event.date, event.sources, event.operations[0].after) == (
        "1805",
        ("Hübner",),
        ("Bubo Duméril, 1805",),
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"operation,after\n", "no rows"),
        (b"colour,size\nred,3\n", "No header"),
        ("operation,after,note\ncreate,Aus,Филин".encode("cp1251"), "Line 2 is not UTF-8"),
        (b"PK\x03\x04rest", "archive is damaged"),
        (bytes(range(256)), "not a text file"),
        (b'operation,after\ncreate,"Aus\ncreate,Bus\n', "Row 2 opens a quotation mark"),
        (b"operation,after,after\ncreate,Aus,Bus\n", "two columns"),
        ("operation,after\ncreate,Ébé\ncreate,B".encode() + b"\xff\n", "Line 3 is damaged"),
    ],
)
def test_an_unreadable_file_is_refused_with_its_cause(content, cause):
    examination = look_at(content, skip_invalid=True)
    assert examination.is_refused
    assert cause in examination.findings[0].message


def test_rows_are_numbered_as_the_user_sees_them():
    content = 'date,operation,after,note\n1900,create,Aus,"two\nlines"\n\n1900,create,Aus bus Smith, 1900,a note\n1900,end\n'
    assert errors(look_at(content)) == [(4, "5", "malformed-row"), (5, "before", "wrong-arity")]


def test_an_event_gathers_its_rows_and_details():
    approve(
        row("1900", "create", after="Aus", event="a", source="One | Two"),
        row("1950", "create", after="Bus", event="b"),
        row("", "create", after="Cus", event="a", source="Two | Three", reported_by="Reporter"),
        source="Default",
    )
    first, second = Event.objects.order_by("day")
    assert (first.operations.count(), list(map(str, first.sources.all()))) == (2, ["One", "Two", "Three"])
    assert list(map(str, second.sources.all())) == ["Default"]


def test_skipping_the_row_with_the_date_skips_its_event():
    content = "event,date,operation,after\ne,1900,create,Aus Smith, 1900\ne,,create,Bus\nf,1900,create,Cus\n"
    assert errors(approve(content, skip_invalid=True)) == [
        (2, "5", "malformed-row"),
        (3, "date", "depends-on-error"),
    ]
    assert list(tree()) == ["Cus"]


def test_an_event_has_one_date():
    examination = look_at(create("1900", "Aus", event="a"), create("1901", "Bus", event="a"))
    assert errors(examination) == [(3, "date", "invalid-date")]


def test_a_missing_date_is_the_given_one_or_today_with_a_warning():
    assert codes(look_at(create("", "Aus", rank="genus"))) == ["assumed"]
    approve(create("", "Aus"), date="1900")
    assert Event.objects.get().date == "1900"


def test_a_cause_may_be_in_another_event_or_already_approved(birds):
    approve(
        row("2010", "create", after="Strix", id="a", caused_by="https://names.example/event/8/operation/1"),
        row("2011", "create", after="Asio", caused_by="a"),
    )
    (link,) = Event.objects.get(date="2011").operations.get().links_in.all()
    assert link.source.links_in.get().source.type == "merge"


class TestChecklists:
    def test_it_becomes_one_event_whatever_the_order_of_its_rows(self):
        approve(
            coldp(
                "3|2|synonym|Aus cus||species",
                "2|1|accepted|Aus bus|(Smith, 1900)|species",
                "1||accepted|Aus||genus",
            )
        )
        assert (tree(), synonyms()) == ({"Aus": "", "Aus bus": "Aus"}, {("Aus cus", "Aus bus")})
        assert accepted()["Aus bus"]["scientificNameAuthorship"] == "(Smith, 1900)"
        assert Event.objects.get().is_listing

    def test_darwin_core(self):
        approve(
            DWC
            + "1,,1,Aus L.,Genus,accepted\n2,1,,Aus bus L.,species,\n3,1,2,Cus bus L.,species,homotypicSynonym\n"
        )
        assert [(cells["scientificName"], cells["synonymKind"]) for cells in checklist()] == [
            ("Aus L.", ""),
            ("Aus bus L.", ""),
            ("Cus bus L.", "homotypic"),
        ]

    def test_darwin_core_with_names_for_pointers(self):
        approve("scientificName,parentNameUsage,acceptedNameUsage\nAuidae,,\nAus,Auidae,Aus\nCus,,Aus\n")
        assert (tree(), synonyms()) == ({"Auidae": "", "Aus": "Auidae"}, {("Cus", "Aus")})

    def test_a_quotation_mark_in_a_tab_separated_table_is_text(self):
        approve(
            coldp('1||accepted|Aus|"Smith|genus', "2||accepted|Bus||genus", '3||accepted|Cus|Jones"|genus')
        )
        assert list(tree()) == ["Aus", "Bus", "Cus"]

    def test_one_synonym_under_two_taxa_is_one_name_with_two_pro_parte_links(self):
        approve(
            coldp(
                "1||accepted|Aus||genus",
                "2||accepted|Bus||genus",
                "3|1|synonym|Cus||genus",
                "4|2|synonym|Cus||genus",
            )
        )
        rows = [cells for cells in checklist() if cells["canonicalName"] == "Cus"]
        assert [cells["synonymKind"] for cells in rows] == ["pro parte"] * 2
        assert len({cells["taxonID"] for cells in rows}) == 2
        assert Name.objects.filter(canonical="Cus").count() == 1

    def test_a_synonym_of_a_synonym_is_followed_with_a_warning(self):
        examination = approve(
            coldp("1||accepted|Aus||genus", "2|1|synonym|Bus||genus", "3|2|synonym|Cus||genus")
        )
        assert codes(examination) == ["chained-synonym"]
        assert synonyms() == {("Bus", "Aus"), ("Cus", "Aus")}

    def test_homonyms_and_nominate_taxa_all_load_and_are_found_again(self):
        content = coldp(
            *(
                "1||accepted|Aus||genus",
                "2|1|accepted|Aus||subgenus",
                "3|2|accepted|Aus bus|Smith, 1900|species",
            ),
            *("4|2|accepted|Aus bus|Jones, 1910|species", "5|2|accepted|Aus bus||species"),
        )
        assert codes(approve(content)) == ["homonym"] * 2
        assert len(checklist()) == 5
        assert look_at(content).changes_nothing

    def test_repeated_rows_are_reported_and_propose_nothing_the_second_time(self):
        content = coldp(
            *(
                "1||accepted|Aus||genus",
                "2|1|accepted|Aus bus||species",
                "3|1|accepted|Aus (Cus) bus||species",
            ),
            *("4|2|synonym|Aus dus||species", "5|3|homotypic synonym|Aus dus||species"),
        )
        examination = approve(content)
        assert codes(examination) == ["duplicate-row"] * 2
        assert examination.tally() == {"rows": 5, "accepted": 2, "synonyms": 1}
        assert look_at(content).changes_nothing

    @pytest.mark.parametrize(
        ("written", "canonical"),
        [
            ("Aus Cus albus", "Aus albus"),
            ("Aus Cus", "Aus (Cus)"),
            ("Aus Smith", "Aus"),
            ("Aus albus Jones niger", "Aus albus Jones niger"),
        ],
    )
    def test_no_word_of_a_name_is_lost_to_the_authorship(self, written, canonical):
        approve(coldp(f"1||accepted|{written}|Smith, 1900|"))
        assert list(tree()) == [canonical]

    def test_a_list_of_additions_adds_and_moves_and_keeps_the_rest(self):
        approve(coldp("1||accepted|Auidae||family", "2|1|accepted|Aus||genus"), date="2000")
        later = approve(
            coldp("7||accepted|Buidae||family", "8|7|accepted|Aus||genus"),
            date="2010",
            mapping=Mapping(covers="additions"),
        )
        assert later.plan.counts() == {"create": 1, "move": 1, "fact": 2}
        assert (tree("2005")["Aus"], tree()) == ("Auidae", {"Auidae": "", "Buidae": "", "Aus": "Buidae"})

    def test_every_bad_row_is_reported_under_the_files_own_heading(self):
        content = coldp(
            *("1||accepted|Aus||genus", "2|9|accepted|Bus||genus", "3|2|accepted|Bus bus||species"),
            *("4|5|accepted|Cus||", "5|4|accepted|Dus||", "1||accepted|Eus||genus", "6|1|accepted|||species"),
            *("7|1|perhaps|Aus fus||species", "8||synonym|Gus||genus", "10|1|accepted|Hidae||family"),
        )
        assert errors(look_at(content)) == [
            (7, "col:ID", "duplicate-id"),
            (8, "col:scientificName", "missing-value"),
            (11, "col:parentID", "rank-order"),
        ]
        assert approve(content, skip_invalid=True).tally() == {"rows": 10, "accepted": 5, "synonyms": 0}

    def test_our_own_export_imports_to_the_same_checklist(self, birds):
        def without_identifiers(rows):
            return [{key: value for key, value in cells.items() if not key.endswith("ID")} for cells in rows]

        approve(exported("csv"), slug="copy")
        assert without_identifiers(checklist(slug="copy")) == without_identifiers(checklist())


@seeds(0, 4)
def test_a_garbled_sheet_gives_findings_or_a_sound_plan_but_never_a_crash(seed):
    dice, lines = random.Random(seed), BIRDS.read_text().splitlines()
    junk = [
        "",
        "|",
        "#m1",
        "Bubo",
        "Bubo_1805",
        "move",
        "set",
        "synonym",
        "combine",
        "1900",
        "(",
        "×",
        "genus",
        "\x00",
        "m1",
    ]
    refused = 0
    for attempt in range(25):
        grid = [line.split(",") for line in lines]
        for _ in range(dice.randint(1, 3)):
            cells = dice.choice(grid[1:])
            cells[dice.randrange(11)] = dice.choice(junk)
        content = "\n".join(",".join(cells) for cells in grid)
        refused += look_at(content, slug="unused").is_refused
        if not look_at(content, slug="unused", skip_invalid=True).is_refused:
            approve(content, slug=f"c{attempt}", skip_invalid=True)
    assert 0 < refused < 25
