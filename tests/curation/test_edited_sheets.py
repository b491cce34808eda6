"""A downloaded sheet is edited and uploaded: just its edits are proposed, and what others did meanwhile stays."""

import csv
import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from curation.actions.deciding import approve_proposal
from curation.comparison.edits.cells import is_unedited
from curation.proposals.review import review_of
from curation.readers import Mapping
from exports.writers import write_keepers_sheet
from ledger.actions import operator_account
from ledger.errors import Refusal
from taxonomy.layouts import downloads
from taxonomy.layouts.layout import Column
from taxonomy.models import Event, OwnField
from taxonomy.queries.classifications import existing
from taxonomy.vocabulary.dates import parse_date
from tests.exports.test_sheet import BY_PARENTS, SNAILS, numbered, sheet_of, snails
from tests.facts import fact, facts_of, facts_of_name
from tests.support import (
    accepted,
    approve,
    checklist,
    codes,
    create,
    errors,
    look_at,
    propose,
    row,
    synonyms,
    tree,
)

pytestmark = pytest.mark.usefixtures("home")
MARK = "secundumRow"


class Download:
    """A downloaded sheet, whose rows are found by one of their cells."""

    def __init__(self, clade="", date=None, content=None, **options):
        output = io.BytesIO()
        if content is None:
            write_keepers_sheet(
                existing("main"), date and parse_date(date).last_day, output, clade, **options
            )
        text = (content or output.getvalue()).decode()
        self.delimiter = max(",;\t", key=text.partition("\n")[0].count)
        self.rows = list(csv.DictReader(io.StringIO(text), delimiter=self.delimiter))
        self.headings = list(self.rows[0])

    def __getitem__(self, text):
        return min(
            (cells for cells in self.rows if text in cells.values()),
            key=lambda cells: list(cells.values()).index(text),
        )

    def edit(self, text, **cells):
        self[text].update(cells)
        return self

    def add(self, model=None, **cells):
        self.rows.insert(
            self.rows.index(self[model]) + 1 if model else len(self.rows),
            (self[model] if model else {}) | cells,
        )
        return self

    def delete(self, *texts):
        for text in texts:
            self.rows.remove(self[text])
        return self

    @property
    def text(self):
        output = io.StringIO()
        writer = csv.DictWriter(
            output, self.headings, extrasaction="ignore", delimiter=self.delimiter, quoting=csv.QUOTE_ALL
        )
        writer.writeheader()
        writer.writerows(self.rows)
        return output.getvalue()


def counts(examination):
    return {word: count for word, count in examination.plan.counts().items() if count}


def applied(download, **options):
    """Approve a sheet's edits and return their counts. The same sheet must then propose nothing."""
    examination = approve(download.text, **options)
    again = look_at(download.text, **options)
    assert (errors(again), counts(again)) == ([], {})
    return counts(examination)


def conflicts(download, **options):
    examination = look_at(download.text, **options)
    found = [finding for finding in examination.findings if finding.conflict]
    assert examination.is_refused == bool(found), examination.findings
    return [(finding.row, finding.column, *finding.conflict[2:]) for finding in found]


def settled(download, side):
    keys = [finding.conflict.key for finding in look_at(download.text).findings if finding.conflict]
    return Mapping(settled=dict.fromkeys(keys, side))


@pytest.fixture
def listed():
    approve(SNAILS, date="2000")


VIRIDIS = {"sciName": "Zus_viridis", "specificEpithet": "viridis", "synonyms": "", "otherCommonNames": ""}


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"countries": "Peru|Brazil", "shelf": "low", "latitude": ""}, {"fact": 3}),
        ({"mainCommonName": "Night Snail", "otherCommonNames": "Coal Snail"}, {"set": 1}),
        ({"synonyms": "niger (Lee, 1900)|Zus piceus Oh, 1920"}, {"add-synonym": 1, "remove-synonym": 1}),
        ({"year": "1901", "synonyms": "niger (Lee, 1901)|ater Ito, 1910 [nomen nudum]"}, {"correct-name": 1}),
        ({"sciName": "Zus_nocturnus", "specificEpithet": "nocturnus"}, {"replace": 1}),
        ({"id": "70"}, {"fact": 1}),
    ],
)
def test_each_kind_of_cell_is_edited_beside_the_changes_of_others(listed, cells, expected):
    download = Download("Zus").edit("Zus_niger", **cells)
    approve(fact("2001", "Zus niger", "extinct", "yes"), row("2001", "create", after="Zus viridis Oh, 2001"))
    wanted = snails()
    wanted["Zus_niger"] |= cells
    assert applied(download).items() >= expected.items()
    assert list(snails().values()) == list(wanted.values())


def test_a_sheet_that_was_only_saved_again_proposes_nothing(listed):
    download = Download().edit("Aus_rufus", latitude="3.0", id="9.00").edit("Zus_niger", latitude="-12,50")
    download.rows.reverse()
    download.headings = [
        heading for heading in reversed(download.headings) if heading not in ("synonyms", "family")
    ]
    workbook = sheet_of(as_workbook=True)
    approve(
        row("2001", "merge", "Zus niger | Zus albus", "Zus niger"),
        fact("2001", "Aus rufus", "field:latitude", "4"),
    )
    for examination, remarks in ((look_at(download.text), ["no-change"] * 2), (look_at(workbook), [])):
        assert (codes(examination), examination.changes_nothing) == (["compared", *remarks], True)
    assert "rows 2; 4" in look_at(download.text).findings[-1].message


@pytest.mark.parametrize(
    ("given", "returned", "is_same"),
    [
        ("1.0", "1", True),
        ("-12.123456789012", "-12.12345679", True),
        ("123456789012345", "1.23457E+14", True),
        ("2020-01-05", "1/5/20", True),
        ("true", "TRUE", True),
        ("'=1+1", "=1+1", True),
        ("12345678901234567", "12345678901234600", True),
        ("007", "7", True),
        ("(12)", "-12", True),
        ("50%", "50.00%", True),
        ("50%", "0.5", True),
        ("$5", "$5.00", True),
        ("12:30", "12:30:00 PM", True),
        ("2020-01-05 10:30", "2020-01-05T10:30:00", True),
        ("2020-01-05", "05.01.2020 00:00", True),
        ("03/04/2010", "03/04/10", True),
        ("03/04/2010", "2010-03-04", True),
        ("May 1950", "05/01/50", True),
        ("2010-04", "Apr-10", True),
        ("3/4", "2026-03-04", True),
        ("10-12", "12-Oct", True),
        ("1.3", "01. Mär", True),
        ("12345678901234567", "12345678901234568", False),
        ("25", "025", False),
        ("0.5", "50%", False),
        ("50", "50%", False),
        ("1.2", "1.02", False),
        ("10-12", "12-10", False),
        ("03/04/2010", "04/03/2010", False),
        ("03/04/10", "03/04/1910", False),
        ("May 1950", "May 1951", False),
        ("May 1950", "3 May 1950", False),
        ("12:30", "12:31", False),
        ("2020-01-05 10:30", "2020-01-05", False),
        ("2020-01-05", "2020-01-05 10:30", False),
        ("1.25", "1.2", False),
        ("2020-01-05", "2020-05-01", False),
        ("Peru", "peru", False),
    ],
)
def test_what_a_spreadsheet_program_does_is_no_edit(given, returned, is_same):
    assert is_unedited(given, returned, Column("any")) == is_same


def test_rows_are_added_copied_and_deleted(listed):
    download = Download().add("Zus_albus", **VIRIDIS).delete("Zus_niger", "Aus_rufus")
    download.add(sciName="Bus_cus", family="ZIDAE", genus="Bus", countries="Chile")
    approve(row("2001", "create", after="Aus roseus Oh, 2001"))
    assert applied(download).keys() <= {"create", "end", "move", "fact", "set", "link", "place"}
    assert set(snails()) == {"Zus_albus", "Zus_viridis", "Aus_roseus", "Bus_cus"}
    assert (snails()["Zus_albus"]["id"], snails()["Zus_viridis"]["id"], tree()["Bus"]) == ("3", "", "Zidae")


def test_a_cell_that_both_changed_is_a_conflict_until_it_is_settled(listed):
    download = Download().edit("Zus_albus", countries="Chile", shelf="top", extinct="0")
    approve(fact("2001", "Zus albus", "distribution", "Brazil"), fact("2001", "Zus albus", "extinct", "no"))
    assert conflicts(download) == [(3, "countries", "Peru", "Chile", "Peru|Brazil")]
    yours = settled(download, "yours")
    assert counts(look_at(download.text, mapping=settled(download, "now"))) == {"fact": 1}
    assert counts(look_at(download.text, mapping=yours)) == {"fact": 2}
    approve(fact("2002", "Zus albus", "distribution", "Cuba"))
    assert conflicts(download, mapping=yours) == [(3, "countries", "Peru", "Chile", "Peru|Brazil|Cuba")]


@pytest.mark.parametrize(
    ("change", "now"),
    [
        (row("2001", "replace", "Zus albus", "Aus albus (Ito & Lee, 1950)"), None),
        (row("2001", "split", "Zus albus", "Zus albus | Zus canus"), "split into Zus albus"),
        (row("2001", "merge", "Zus albus | Zus niger", "Zus niger"), "merged into Zus niger"),
        (row("2001", "end", "Zus albus"), "ended"),
    ],
)
def test_an_edit_follows_a_renaming_and_no_other_change(listed, change, now):
    untouched, download = Download().edit("Aus_rufus", shelf="top"), Download().edit("Zus_albus", shelf="mid")
    approve(change)
    assert counts(look_at(untouched.text)) == {"fact": 1}
    if now is None:
        assert (applied(download), snails()["Aus_albus"]["shelf"]) == ({"fact": 1}, "mid")
        return
    [(*place, shown)] = conflicts(download)
    assert (place, now in shown) == ([3, "shelf", "for editors only", "mid"], False)
    download.edit("Zus_albus", shelf="NA", countries="Cuba")
    [(*place, shown)] = conflicts(download)
    assert (place, now in shown) == ([3, "countries", "Peru", "Cuba"], True)
    assert look_at(download.text, mapping=settled(download, "now")).changes_nothing
    approve(download.text, mapping=settled(download, "yours"))
    assert snails()["Zus_albus"]["countries"] == "Cuba"


def test_a_deleted_row_that_others_changed_is_a_conflict(listed):
    download = Download().delete("Zus_albus")
    approve(fact("2001", "Zus albus", "environment", "marine"))
    assert [found[-1] for found in conflicts(download)] == ["(changed, though in no column of your sheet)"]
    approve(fact("2001", "Zus albus", "distribution", "Brazil"))
    assert conflicts(download) == [(None, "countries", "Peru", "(row deleted)", "Peru|Brazil")]
    assert look_at(download.text, mapping=settled(download, "now")).changes_nothing
    assert applied(download, mapping=settled(download, "yours")) == {"end": 1}


def test_a_retraction_stays(listed):
    approve(fact("2001", "Zus albus", "distribution", "Brazil"), row("2001", "create", after="Zus viridis"))
    download = Download().edit("Zus_albus", shelf="mid")
    approve({"operation": "retract", "before": Event.objects.latest("pk").path, "note": "Wrong"})
    assert applied(download) == {"fact": 1}
    assert [found[:2] for found in conflicts(download.edit("Zus_viridis", countries="Cuba"))] == [
        (4, "countries")
    ]


def test_splits_and_mergers_are_read_from_the_synonyms(listed):
    download = (
        Download().edit("Zus_niger", synonyms="niger (Lee, 1900)|albus Ito & Lee, 1950").delete("Zus_albus")
    )
    download.add(
        "Aus_rufus", sciName="Aus_ruber", specificEpithet="ruber", year="1891", synonyms="ruber Kim 1891"
    )
    download.edit("Aus_rufus", synonyms="rufus Kim, 1890", countries="Chile")
    assert applied(download).items() >= {"merge": 1, "split": 1}.items()
    assert list(snails()) == ["Zus_niger", "Aus_rufus", "Aus_ruber"]
    assert (facts_of("Aus rufus")["distribution"], dict(synonyms())["Zus albus"]) == (["Chile"], "Zus niger")


def test_an_area_keeps_its_details_through_a_split_and_a_merger(listed):
    cuba = "Cuba {status: introduced}"
    approve(fact("2001", "Zus albus", "distribution", cuba), fact("2001", "Aus rufus", "distribution", cuba))
    download = Download().delete("Zus_albus")
    download.edit("Zus_niger", synonyms="niger (Lee, 1900)|albus Ito & Lee, 1950", countries="Chile|Cuba")
    ruber = {"sciName": "Aus_ruber", "specificEpithet": "ruber", "year": "1891", "synonyms": "ruber Kim 1891"}
    download.add("Aus_rufus", **ruber).edit("Aus_rufus", synonyms="rufus Kim, 1890", countries="Chile")
    applied(download.edit("Aus_ruber", countries="Chile|Cuba"))
    for name in ("Zus niger", "Aus ruber"):
        assert facts_of(name)["distribution"] == ["Chile", "Cuba (status: introduced)"]


TYPES = """\
Species,Synonyms,Original combination,Original citation,Holotype,Type locality
"Aus bus Lee, 1900",,,Lee 1900: 1,BM 1,Lima
"Aus cus Lee, 1901",,,Lee 1901: 2,BM 2,Cusco
"Aus dus (Ito, 1910)",,Zus dus,Ito 1910: 3,,Ica
"""


def citations():
    return {cells["canonicalName"]: cells["namePublishedIn"] for cells in checklist()}


def test_a_merger_leaves_each_name_its_citation():
    approve(TYPES, date="2000")
    before = citations()
    download = Download().edit("BM 1", Synonyms="Aus cus Lee, 1901").delete("BM 2")
    assert (applied(download)["merge"], citations()) == (1, before)


def test_a_citation_is_edited_after_its_name_was_corrected():
    approve(TYPES, date="2000")
    approve(row("", "correct-name", "Aus dus", "Aus dus (Ito, 1911)"))
    applied(Download().edit("Ica", **{"Original citation": "Ito 1911: 4"}))
    assert (citations()["Zus dus"], Download()["Ica"]["Original citation"]) == ("Ito 1911: 4", "Ito 1911: 4")


@pytest.mark.parametrize(
    ("holotype", "locality", "expected"),
    [
        ("BM 1|BM 9", "Callao | Puno", ["BM 1 (locality: Callao)", "BM 9 (locality: Puno; sex: male)"]),
        ("BM 1|BM 90", "Lima | Puno", ["BM 1 (locality: Lima)", "BM 90 (locality: Puno; sex: male)"]),
        ("BM 9|BM 1", "Puno | Ica", ["BM 9 (locality: Puno; sex: male)", "BM 1 (locality: Ica)"]),
        (
            "BM 1|BM 9|BM 3",
            "Lima | Puno | Ica",
            ["BM 1 (locality: Lima)", "BM 9 (locality: Puno; sex: male)", "BM 3 (locality: Ica)"],
        ),
        ("BM 1|BM 9", "", ["BM 1", "BM 9 (sex: male)"]),
        ("BM 9", "Puno", ["BM 9 (locality: Puno; sex: male)"]),
    ],
)
def test_each_specimen_keeps_its_own_details(holotype, locality, expected):
    approve(TYPES, date="2000")
    approve(fact("2001", "Aus bus", "type specimen", "BM 9 {locality: Puno; sex: male}"))
    applied(Download().edit("Lima | Puno", Holotype=holotype, **{"Type locality": locality}))
    assert facts_of_name("Aus bus")["type specimen"] == expected


def test_a_specimen_without_a_column_outlasts_an_edit_of_its_locality():
    approve("Species,Type locality\nAus bus,Lima\n", date="2000")
    approve(fact("2001", "Aus bus", "type specimen", "BM 1 {locality: Lima}", before="*"))
    applied(Download().edit("Lima", **{"Type locality": "Callao"}))
    assert facts_of_name("Aus bus")["type specimen"] == ["BM 1 (locality: Callao)"]


def test_higher_taxa_move_only_if_all_their_rows_say_so(listed):
    download, stale = Download().edit("Zus_niger", family="AIDAE"), Download().add("Zus_albus", **VIRIDIS)
    assert errors(look_at(download.text)) == [(2, "genus", "invalid-value")]
    approve(row("2001", "create", after="Zus canus"))
    applied(download.edit("Zus_albus", family="AIDAE"))
    assert (tree()["Zus"], tree()["Zus canus"], "Zidae" in tree()) == ("Aidae", "Zus", False)
    applied(stale)
    assert (tree()["Zus"], tree()["Zus viridis"], "Zidae" in tree()) == ("Aidae", "Zus", False)


def test_an_added_row_does_not_bring_back_a_genus_unasked(listed):
    download = Download().add("Aus_rufus", sciName="Aus_canus", synonyms="")
    approve(row("2001", "replace", "Aus", "Bus"))
    assert conflicts(download) == [(5, "genus", "Aus", "Aus", "(no longer accepted)")]


@pytest.mark.parametrize(
    "cells", [{"specificEpithet": "canus"}, {"otherCommonNames": "Coal Snail|Dark Snail"}]
)
def test_an_edit_that_has_no_effect_is_reported(listed, cells):
    examination = look_at(Download().edit("Zus_niger", **cells).text)
    assert (codes(examination), examination.changes_nothing) == (["compared", "ignored-value"], True)


def test_filtered_past_and_public_downloads_say_nothing_of_the_rest(listed, client):
    approve(
        fact("2005", "Zus niger", "distribution", "Chile {status: introduced}"),
        row("2005", "create", after="Aus canus"),
    )
    content = b"".join(client.get("/dumps/sheet.csv?distribution=Chile").streaming_content)
    assert applied(Download(content=content).edit("Zus_niger", countries="Chile|Cuba")) == {"fact": 1}
    assert applied(Download(date="2001").edit("Zus_niger", extinct="1")) == {"fact": 1}
    facts = facts_of("Zus niger", with_private=True)
    assert (facts["distribution"], facts["field:shelf"]) == (["Chile (status: introduced)", "Cuba"], ["top"])
    assert len(snails()) == 4


def test_a_table_with_parents_is_edited_by_its_identifiers():
    approve(BY_PARENTS + "h\tf\t\tCus Oh, 1800\tGenus\tvalid\t\n", date="2000")
    download, parent = Download("Aus"), {"parent id": "h"}
    download.edit("s1", name="Cus albus (Lee, 1900)", **parent).edit("y", drawer="fourth")
    download.add("y", name="Bus piceus Ito, 1911", drawer="")
    approve(row("2001", "add-synonym", after="Bus tristis", taxon="Aus niger"))
    assert applied(download).items() >= {"replace": 1, "fact": 1}.items()
    assert (tree()["Cus albus"], tree()["Aus"]) == ("Cus", "Aidae")
    assert {"Bus ater", "Bus piceus", "Bus tristis"} <= dict(synonyms()).keys()
    assert conflicts(download.delete("s2", "y", "Bus piceus Ito, 1911"))[0][3:] == (
        "(row deleted)",
        "(holds Bus tristis; Bus piceus Ito, 1911)",
    )


def test_synonyms_that_follow_their_taxon_survive_a_sorting():
    approve("genus,name,status\nAus,Aus bus,accepted\n,Aus zus,synonym\nAus,Aus cus,accepted\n", date="2000")
    download = Download().edit("Aus zus", name="Aus yus")
    download.rows.sort(key=lambda cells: cells["name"])
    applied(download)
    assert synonyms() == {("Aus yus", "Aus bus")}


@pytest.mark.parametrize(
    ("table", "mapping", "added"),
    [
        ("Aidae\nAus bus,top\nAus cus,low\n", {}, "Aus dus"),
        (
            "top,mid,low\nAidae,Aus,bus\nAidae,Aus,cus\n",
            {"top": "family", "mid": "genus", "low": "epithet"},
            "Aus dus",
        ),
        ("name,current name\nBus cus,Aus cus\n", {}, "Bus dus"),
    ],
)
def test_a_row_is_added_to_an_odd_table_without_a_mapping(table, mapping, added):
    approve(table, mapping=Mapping(columns=mapping))
    output = io.BytesIO()
    write_keepers_sheet(existing("main"), None, output)
    text = output.getvalue().decode()
    approve(text + text.splitlines()[-1].replace("cus,", "dus,"))
    assert {"Aus cus", added} <= {*tree(), *dict(synonyms())}


def test_namesakes_without_rows_are_left_alone():
    rows = ("Aes,Aidae,Aus bus", "Bes,Aidae,Aus cus", "Bes,Aidae,Dus dus", "Ces,,Dus eus", "Aes,,Aus fus")
    approve(
        "sort,order,family,name,shelf\n"
        + "".join(f"{number},{cells},top\n" for number, cells in enumerate(rows))
    )
    download = Download().edit("Aus cus", shelf="low")
    download.rows.reverse()
    assert applied(download) == {"fact": 1}


def test_the_standard_checklist_is_edited_too():
    approve(
        create("1900", "Aus bus Lee", "Aus cus", "Aus dus"),
        fact("1900", "Aus bus", "extinct", "no"),
    )
    download = Download().edit("Aus bus", vernacularName="Bus snail", extinct="yes").delete("Aus dus")
    download.edit("Aus cus", scientificNameAuthorship="Ito, 1900").add("Aus bus", canonicalName="Aus fus")
    approve(fact("2001", "Aus bus", "distribution", "Peru"), row("2001", "create", after="Aus eus"))
    applied(download)
    now = accepted()
    assert list(now) == ["Aus bus", "Aus cus", "Aus eus", "Aus fus"]
    assert (now["Aus bus"]["vernacularName"], now["Aus cus"]["scientificName"]) == (
        "Bus snail",
        "Aus cus Ito, 1900",
    )
    assert facts_of("Aus bus") == {"distribution": ["Peru"], "extinct": ["yes"]}


def test_the_standard_checklist_has_the_private_fields_for_editors_only(client, taxonomist):
    approve(
        row("", "own-field", after="Shelf | text", property="field:shelf"),
        create("1900", "Aus bus"),
        fact("1900", "Aus bus", "field:shelf", "top"),
    )
    assert "field:shelf" not in Download(may_see_private=lambda _: False).headings
    download, late = (Download().edit("top", **{"field:shelf": text}) for text in ("vault", "mid"))
    assert applied(download) == {"fact": 1}
    client.force_login(taxonomist)
    answer = client.post(
        "/api/v1/proposals/upload/", {"file": SimpleUploadedFile("a.csv", late.text.encode())}
    )
    assert ("edit-conflict" in answer.text, "vault" in answer.text) == (True, False)


def test_running_numbers_move_only_what_was_moved():
    approve(numbered("Zus niger", "Zus albus", "Zus rufus", "Zus ater"), date="2000")
    download = Download().edit("Zus ater", Sort="2.5").add("Zus niger", Species="Zus canus")
    approve(fact("2001", "Zus albus", "sequence", "0"))
    applied(download)
    assert sheet_of() == numbered("Zus albus", "Zus ater", "Zus niger", "Zus canus", "Zus rufus")


def test_a_species_that_changes_its_genus_does_not_reorder_the_genera():
    approve(numbered("Zus niger", "Zus albus", "Bus rufus", "Aus ater"), date="2000")
    applied(Download().edit("Zus niger", Genus="Aus", Species="Aus niger"))
    assert sheet_of() == numbered("Zus albus", "Bus rufus", "Aus niger", "Aus ater")


def test_headings_are_known_in_any_case(listed):
    headings, _, rows = Download().edit("Zus_albus", countries="Cuba").text.partition("\n")
    assert counts(approve(f"{headings.upper()}\n{rows}")) == {"fact": 1}
    assert snails()["Zus_albus"]["countries"] == "Cuba"


def test_an_added_column_comes_back(listed):
    download = Download("Zus").edit("Zus_albus", colour="white")
    download.headings.append("colour")
    assert applied(download) == {"fact": 1}
    assert [cells["colour"] for cells in snails().values()] == ["", "white", ""]


def test_elsewhere_a_download_is_a_plain_checklist(listed):
    approve(Download().text, slug="other")
    assert tree(slug="other") == tree()
    assert {field.word for field in OwnField.objects.all()} == {"latitude", "shelf"}


def test_a_damaged_last_column_is_refused(listed):
    def faults(download):
        examination = look_at(download.text, skip_invalid=True)
        assert examination.is_refused
        return [(number, code) for number, _, code in errors(examination)]

    whole, first, second = (None, "damaged-mark"), Download().rows[0][MARK], Download().rows[1][MARK]
    assert faults(Download().edit("Zus_niger", **{MARK: first.replace("-1-", "-2-")})) == [
        whole,
        (2, "damaged-mark"),
    ]
    assert len(faults(Download().edit("Zus_niger", **{MARK: second}).edit("Zus_albus", **{MARK: first}))) == 3
    assert faults(Download("Zus").add(**Download("Aus").rows[0])) == [whole]
    assert faults(Download("Aus").edit("Aus_rufus", **{MARK: ""})) == [whole]
    assert look_at(Download().edit("Zus_niger", **{MARK: ""}).text).changes_nothing


def test_anonymous_downloads_make_room_only_among_themselves(listed, monkeypatch):
    monkeypatch.setitem(downloads.LIMITS, "downloads/anonymous", (1, 2**20))
    known, first, second = Download(), Download("Zus", is_anonymous=True), Download("Aus", is_anonymous=True)
    assert len(downloads.remembered_files()) == 2
    assert [look_at(found.text).is_refused for found in (known, first, second)] == [False, True, False]


def test_only_editors_see_private_values_in_a_conflict(listed, client, taxonomist, editor, home):
    text = Download().edit("Zus_niger", shelf="mid").text
    approve(fact("2001", "Zus niger", "field:shelf", "vault"))

    def upload(user, **data):
        client.force_login(user)
        file = SimpleUploadedFile("snails.csv", text.encode())
        return client.post("/api/v1/proposals/upload/", {"file": file, **data})

    assert "vault" not in upload(taxonomist).text
    [conflict] = [
        finding["conflict"] for finding in upload(editor).json()["findings"] if "conflict" in finding
    ]
    assert (conflict["was"], conflict["yours"], conflict["now"]) == ("top", "mid", "vault")
    assert upload(editor, mapping=json.dumps({"settled": {conflict["key"]: "yours"}})).status_code == 201
    (home / "snails.csv").write_text(text)
    call_command("import", home / "snails.csv", "--approve", "--settle", f"{conflict['key']}=yours")
    assert snails()["Zus_niger"]["shelf"] == "mid"


def test_a_change_after_the_submission_overtakes_only_the_same_cell(listed):
    proposal = propose(Download().edit("Zus_niger", countries="Cuba").text)
    naming = propose(Download().edit("Zus_niger", mainCommonName="Night Snail").text)
    approve(fact("2001", "Zus niger", "extinct", "yes"))
    assert not review_of(proposal).conflicts
    approve(fact("2001", "Zus niger", "distribution", "Brazil"))
    assert [conflict.now for conflict in review_of(proposal).conflicts] == ["Peru; Chile; Brazil"]
    assert not review_of(naming).conflicts
    approve(row("2001", "set", after="Ink Snail", taxon="Zus niger", property="vernacular name"))
    assert review_of(naming).conflicts
    with pytest.raises(Refusal):
        approve_proposal(proposal, operator_account())


@pytest.mark.parametrize(
    ("kind", "value", "is_conflict"),
    [
        ("distribution", "Cuba", True),
        ("vernacular name", "Ink Snail", True),
        ("environment", "marine", False),
    ],
)
def test_a_waiting_merger_does_not_undo_what_is_approved_later(listed, kind, value, is_conflict):
    download = Download().edit("Zus_niger", synonyms="niger (Lee, 1900)|albus Ito & Lee, 1950")
    proposal = propose(download.delete("Zus_albus").text)
    assert not review_of(proposal).conflicts
    approve(fact("2001", "Zus niger", kind, value))
    assert [value in conflict.now for conflict in review_of(proposal).conflicts] == [True] * is_conflict
