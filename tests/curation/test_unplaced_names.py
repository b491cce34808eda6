"""Names that a checklist gives no taxon are kept beside the tree, come back out, and can be placed later."""

import csv
import io
import zipfile

import pytest
from django.utils import timezone

from curation.actions.deciding import approve_proposal
from curation.models import Proposal
from curation.readers import Mapping
from ledger.actions import operator_account
from taxonomy.models import Event, UnplacedEnding, UnplacedName
from taxonomy.queries.classifications import existing
from taxonomy.queries.unplaced import unplaced_on
from taxonomy.resolution.answers import Question
from taxonomy.resolution.resolver import resolve
from taxonomy.vocabulary.dates import parse_date
from tests.curation.files.making import zipped
from tests.curation.test_edited_sheets import MARK, Download
from tests.facts import facts_of, facts_of_name
from tests.support import (
    accepted,
    approve,
    checklist,
    codes,
    create,
    errors,
    exported_bytes,
    faults,
    look_at,
    propose,
    row,
    synonyms,
    tree,
    words,
)

pytestmark = pytest.mark.usefixtures("home")

LIST = """\
id,parent_id,accepted_id,name,author,rank,status,Countries,Common name,Drawer
1,,,Aus,"Lee, 1900",genus,accepted,,,A1
7,1,,Aus nudus,"Kim, 1950",species,nomen nudum,Peru,bare snail,secret drawer
2,1,,Aus albus,"Lee, 1900",species,accepted,Chile,white snail,A2
3,1,2,Aus niveus,"Lee, 1910",species,synonym,,,A3
8,1,,Aus albos,"Park, 1960",species,synonym,,,B2
4,1,,Aus major,"Lee, 1901",species,accepted,Peru,,A4
"""
BOTH = ["Aus nudus Kim, 1950", "Aus albos Park, 1960"]


@pytest.fixture
def listed(home):
    return approve(LIST, date="2020")


def unplaced(date=None, slug="main"):
    day = parse_date(date).last_day if date else timezone.localdate()
    return list(map(str, unplaced_on(existing(slug).pk, day)))


def record(epithet):
    return UnplacedName.objects.filter(canonical=f"Aus {epithet}").latest("pk")


def content_of(download):
    text = io.StringIO()
    writer = csv.DictWriter(text, download.headings)
    writer.writeheader()
    writer.writerows(download.rows)
    return text.getvalue()


def test_they_are_kept_from_their_date_and_are_no_part_of_the_tree(listed):
    assert (unplaced("2019"), unplaced("2020"), listed.plan.counts()["listed-unplaced"]) == ([], BOTH, 2)
    assert listed.row_outcomes() == {"used": 6, "reported": 0, "implied": 0}
    assert listed.tally() == {"rows": 6, "accepted": 3, "synonyms": 1}
    assert {cells["canonicalName"] for cells in checklist()} == {
        "Aus",
        "Aus albus",
        "Aus niveus",
        "Aus major",
    }
    name = record("nudus")
    assert (name.rank, name.status, name.source_id) == ("species", "nomen nudum", "7")
    assert dict(name.cells)["Drawer"] == "secret drawer"
    assert faults() == []


@pytest.mark.parametrize("covers", ["", "additions"])
def test_the_same_file_again_proposes_nothing(listed, covers):
    assert look_at(LIST, date="2021", mapping=Mapping(covers=covers)).changes_nothing


def test_a_next_version_adds_changes_and_places_and_its_retraction_undoes_that(listed):
    version = (
        LIST.replace("secret drawer", "Z9").replace("8,1,,", "8,1,4,")
        + "9,1,,Aus vagus,,species,unplaced,,,\n"
    )
    counts = approve(version, date="2021").plan.counts()
    assert (counts["listed-unplaced"], counts["placed-name"]) == (2, 1)
    assert (unplaced("2020"), unplaced()) == (BOTH, [BOTH[0], "Aus vagus"])
    assert dict(record("nudus").cells)["Drawer"] == "Z9"
    assert look_at(version, date="2022").changes_nothing
    approve(row("", "retract", Event.objects.latest("pk").path, note="Too early"))
    assert (unplaced(), faults()) == (BOTH, [])


def test_a_taxon_that_a_version_unplaces_ends_and_is_listed(listed):
    approve(LIST.replace("species,accepted,Peru", "species,unavailable,Peru"), date="2021")
    assert ("Aus major" in accepted(), unplaced()[-1]) == (False, "Aus major Lee, 1901")


def test_namesakes_without_authors_stay_apart_from_each_other_and_from_the_taxon():
    table = "genus,species,status,note\nAus,bus,valid,\nAus,bus,homonym,first\nAus,bus,homonym,second\n"
    first = approve(table + "Aus,bus,homonym,second\n", date="2020")
    assert (unplaced(), codes(first).count("duplicate-row")) == (["Aus bus"] * 2, 1)
    assert look_at(table, date="2021").changes_nothing
    approve(row("2021", "split", "Aus bus", "Aus bus|Aus cus"))
    assert unplaced() == ["Aus bus"] * 2


def test_one_is_retracted_alone_or_with_its_event(listed, client, editor):
    client.force_login(editor)
    nudus, albos = record("nudus"), record("albos")
    assert "Aus nudus" in words(client.get(f"/propose/retract/?record={nudus.path}"))
    approve(row("", "retract", nudus.path, note="A slip"))
    assert (unplaced(), client.get(nudus.path).status_code) == (BOTH[1:], 410)
    assert errors(look_at(row("", "retract", nudus.path, note="Again"))) == [(2, "before", "unknown-id")]
    approve(row("", "retract", albos.event.path, note="The wrong file"))
    assert (unplaced(), client.get(albos.path).status_code, faults()) == ([], 410, [])


def test_an_overlong_one_is_its_rows_error():
    examination = look_at(f"Name,Status\nAus bus,accepted\nAus {'c' * 1001},unplaced\n")
    assert errors(examination) == [(3, "Name", "invalid-value")]


def test_verify_finds_an_ending_that_no_approval_made(listed):
    UnplacedEnding.objects.create(name=record("nudus"), event=record("nudus").event, kind="placed")
    assert record("nudus").path in faults()[0]


class TestPlacing:
    def by_form(self, client, word, epithet, **typed):
        address = f"/propose/{word}/?classification=main&unplaced={record(epithet).pk}"
        assert address.replace("&", "&amp;") in client.get("/unplaced/").text
        initial = client.get(address).context["form"].initial
        assert client.post(address, initial | typed | {"date": "2021", "submit": ""}).status_code == 302
        proposal = Proposal.objects.latest("pk")
        assert "Placed, and so no longer unplaced: 1 name" in words(client.get(proposal.get_absolute_url()))
        approve_proposal(proposal, operator_account())

    def test_as_a_taxon_it_keeps_its_facts(self, listed, client, editor):
        client.force_login(editor)
        self.by_form(client, "create", "nudus")
        assert (tree()["Aus nudus"], unplaced("2020"), unplaced()) == ("Aus", BOTH, BOTH[1:])
        facts = facts_of("Aus nudus", with_private=True)
        assert (facts["distribution"], facts["field:drawer"]) == (["Peru"], ["secret drawer"])
        assert facts_of_name("Aus nudus")["nomenclatural status"] == ["nomen nudum"]
        assert accepted()["Aus nudus"]["vernacularName"].startswith("bare snail")
        assert "It was placed in 2021" in words(client.get(record("nudus").path))
        assert faults() == []

    def test_as_a_synonym_it_keeps_those_of_its_name(self, listed, client, editor):
        client.force_login(editor)
        self.by_form(client, "add-synonym", "nudus", taxon="Aus major")
        assert (("Aus nudus", "Aus major") in synonyms(), unplaced()) == (True, BOTH[1:])
        assert facts_of_name("Aus nudus", with_private=True)["field:drawer"] == ["secret drawer"]
        assert look_at(LIST, date="2022", mapping=Mapping(covers="additions")).changes_nothing

    def test_a_homonym_places_nothing(self, listed):
        approve(create("2021", "Aus nudus Jones, 1999"))
        assert unplaced() == BOTH

    def test_a_contributor_does_not_get_to_see_its_private_fields(self, listed, client, taxonomist):
        client.force_login(taxonomist)
        proposal = propose(create("2021", BOTH[0]), author=taxonomist)
        pages = client.get(proposal.get_absolute_url()), client.get(f"/api/v1/proposals/{proposal.pk}/")
        assert "Peru" in pages[0].text
        assert not any("secret drawer" in page.text for page in pages)


class TestFinding:
    def test_editors_search_them(self, listed, client, editor):
        client.force_login(editor)
        for text, found in {"": 2, "NUDUS": 1, "park 1960": 1, "nomen": 1, "8": 1, "%": 0}.items():
            assert client.get("/unplaced/", {"q": text}).context["page"].paginator.count == found
        assert "Drawer secret drawer" in words(client.get(record("nudus").path))

    def test_the_api_gives_their_rows_to_editors_only(self, listed, client, editor):
        address = "/api/v1/unplaced-names/?q=nudus"
        (found,) = client.get(address).json()["results"]
        assert (found["authorship"], found["status"], found["cells"]) == ("Kim, 1950", "nomen nudum", None)
        assert client.get(f"{address}&date=2019").json()["results"] == []
        client.force_login(editor)
        assert client.get(address).json()["results"][0]["cells"]["Drawer"] == "secret drawer"

    @pytest.mark.parametrize("text", ["Aus nudus", "Aus albos", "Aus albos Park, 1960"])
    def test_resolving_gives_no_taxon_not_even_one_that_is_spelled_alike(self, listed, text):
        (answer,) = resolve([Question(text)], existing("main"), timezone.localdate())
        assert (answer.status, answer.candidates) == ("not accepted", [])
        assert "on record as an unplaced name" in answer.note

    def test_the_page_and_the_api_of_the_resolver_say_so(self, listed, client):
        assert "unplaced" in words(client.get("/resolve/?names=Aus+nudus"))
        assert "unplaced" in client.get("/api/v1/resolve/?name=Aus+nudus").text


class TestGoingOut:
    def test_the_sheet_has_them_in_their_rows(self, listed):
        download = Download()
        rows = [
            {heading: cell for heading, cell in cells.items() if heading != MARK} for cells in download.rows
        ]
        given = list(csv.DictReader(io.StringIO(LIST)))
        assert rows == given
        assert look_at(content_of(download), date="2021").changes_nothing
        assert "secret" not in content_of(Download(may_see_private=lambda _: False))

    def test_they_are_placed_edited_added_and_deleted_in_the_sheet(self, listed):
        download = (
            Download(may_see_private=lambda _: False)
            .edit("Aus nudus", Countries="Chile")
            .edit("Aus albos", accepted_id="4")
        )
        approve(content_of(download.add(name="Aus vagus", status="unplaced")), date="2021")
        assert (unplaced(), ("Aus albos", "Aus major") in synonyms()) == ([BOTH[0], "Aus vagus"], True)
        cells = dict(record("nudus").cells)
        assert (cells["Countries"], cells["Drawer"]) == ("Chile", "secret drawer")
        download = Download().edit("Aus nudus", status="accepted")
        download.delete("Aus vagus")
        approve(content_of(download), date="2022")
        assert (unplaced(), facts_of("Aus nudus")["distribution"], faults()) == ([], ["Chile"], [])

    def test_coldp_has_them_as_bare_names(self, listed):
        package = exported_bytes("coldp")
        table = zipfile.ZipFile(io.BytesIO(package)).read("NameUsage.tsv").decode()
        bare = [
            cells for cells in csv.DictReader(io.StringIO(table), delimiter="\t") if "bare" in cells["status"]
        ]
        assert [(cells["scientificName"], cells["parentID"]) for cells in bare] == [
            ("Aus nudus", ""),
            ("Aus albos", ""),
        ]
        assert look_at(package, date="2021").changes_nothing
        approve(package, slug="other")
        assert unplaced(slug="other") == BOTH

    def test_a_name_of_a_package_that_nothing_uses_is_one(self):
        files = {
            "Name.csv": "ID,scientificName,rank\n1,Aus,genus\n2,Aus nudus,species\n",
            "Taxon.csv": "ID,nameID\n2,1\n",
        }
        examination = approve(zipped(files))
        assert (unplaced(), record("nudus").source_id, examination.tally()["rows"]) == (["Aus nudus"], "2", 2)
