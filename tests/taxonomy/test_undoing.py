"""These tests undo revisions, and find everything as it was."""

import io
import random
import re
import zipfile
from collections import Counter
from urllib.parse import urlsplit

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from curation.actions.deciding import approve_proposal
from curation.intake.proposing import propose
from curation.models import Proposal
from exports.actions import publish
from exports.writers import CHECKLIST_WRITERS, write_keepers_sheet
from ledger.actions import operator_account
from ledger.errors import NotAllowed
from ledger.queries import newest_revision
from publishing.models import Addition, Agent, Institution, Reference
from taxonomy.models import Amendment, Event, Name, OwnField
from taxonomy.queries.classifications import existing
from taxonomy.vocabulary.dates import parse_date
from tests.curation.comparison.test_random_versions import History as Versions
from tests.facts import fact
from tests.publishing.writing import author, goldengate, taxpub, treatment
from tests.publishing.writing import name as marked
from tests.seeds import seeds
from tests.support import (
    Rdf,
    accepted,
    approve,
    create,
    errors,
    exported,
    exported_bytes,
    faults,
    look_at,
    row,
    words,
)
from tests.support import propose as propose_rows

pytestmark = pytest.mark.usefixtures("home")

FIRST = """Family,Species,Authority,Notes
Aidae,Aus bus,"Lonnberg, 1900",old
Aidae,Aus cus,"Lee, 1901",
Aidae,Aus dus,"Lee, 1902",
"""


def undoing(*numbers):
    return row("", "retract", " | ".join(f"/changes/{number}" for number in numbers), note="The wrong file")


def undo(*numbers):
    return approve(undoing(*numbers or [newest_revision()]))


def recorded(*content, **options):
    approve(*content, **options)
    return newest_revision()


def contents(file):
    """Return a file's bytes. Of an archive, return each member's, since its headers hold the time of writing."""
    if not zipfile.is_zipfile(io.BytesIO(file)):
        return file
    with zipfile.ZipFile(io.BytesIO(file)) as archive:
        return {name: archive.read(name) for name in archive.namelist() if not name.startswith("docProps/")}


def checklists(*dates, formats=(*CHECKLIST_WRITERS, "changes")):
    exports = {(form, date): contents(exported_bytes(form, date)) for date in dates for form in formats}
    for date in dates:
        write_keepers_sheet(
            existing("main"), parse_date(date).last_day, sheet := io.BytesIO(), is_anonymous=True
        )
        # The last cell of each row names the revision from which the sheet was taken.
        exports["sheet", date] = re.sub(rb",r\d+-[\w-]+(?=\r?\n)", b"", sheet.getvalue())
    return exports


def everything(*dates, **options):
    publish()
    rdf = {("nquads", date): sorted(exported("nquads", date).splitlines()) for date in (None, *dates)}
    return rdf | checklists(*dates, **options)


def of_a_date(date):
    return {"snapshot": sorted(exported("nquads", date).splitlines())} | checklists(date)


def assert_same(now, before):
    """Assert that the exports are equal. A failure shows a few lines, since pytest takes minutes to compare whole files."""
    differing = {key: differences(now[key], export) for key, export in before.items() if now[key] != export}
    assert not differing, list(differing.items())[:4]


def differences(now, before):
    if isinstance(now, dict):
        return {
            name: differences(now.get(name, b""), held)
            for name, held in before.items()
            if now.get(name) != held
        }
    now, before = (
        set(export.splitlines() if isinstance(export, bytes) else export) for export in (now, before)
    )
    return sorted(now - before)[:3], sorted(before - now)[:3]


class Keeper:
    """A keeper approves random revisions of every kind that can be undone."""

    DATES = ("2000", "2010")

    def __init__(self, seed):
        self.dice, self.versions = random.Random(seed), Versions(seed).versions(9)
        self.year, self.count, self.kinds = 2000, 0, Counter()
        approve(next(self.versions), date="2000", source="List 2000")
        approve(create("2000", "Zedus", "Zedus alter"), slug="other")
        approve(goldengate("primus"))

    def approve_one(self, kind):
        self.count += 1
        content, options = kind(self.dice.choice(sorted(name for name in accepted() if " " in name)))
        examination = look_at(content, **options)
        if examination.is_refused or examination.changes_nothing:
            return None
        self.kinds[kind.__name__] += 1
        return approve_proposal(propose(examination, operator_account()), operator_account()).pk

    def version(self, _):
        self.year += 1
        return next(self.versions), {"date": str(self.year), "source": f"List {self.year}"}

    def operation(self, name):
        cells = {
            "source": f"Paper {self.count}",
            "performer": f"Pat Lee{'abcdefghijklmnopqrstuvwxyz'[self.count]}",
        }
        return row(str(self.year), "replace", name, f"{name}ensis Orr, 1999", **cells), {}

    def fact(self, name):
        return fact(
            str(self.year), name, "distribution", self.dice.choice(["Peru", "Chile"]), source="Atlas"
        ), {}

    def name(self, name):
        return row("", "correct-name", accepted()[name]["taxonID"], f"{name} Ito, {1800 + self.count}"), {}

    def reference(self, _):
        return row(
            "", "correct-reference", Reference.objects.earliest("pk").path, f"List 2000, take {self.count}"
        ), {}

    def date(self, _):
        return row("", "correct-date", Event.objects.earliest("pk").path, str(1990 - self.count)), {}

    def statement(self, name):
        cells = {"relation": "overlaps", "source": f"Key {self.count}"}
        return row("2020", "relate", accepted()[name]["taxonID"], "Zedus alter sec. other", **cells), {}

    def article(self, name):
        writers = [author("A.", "Lee"), author("Bo", "Kim")]
        return taxpub(treatment(name), treatment("Novus novus"), year=1950 + self.count, authors=writers), {}

    def treatment(self, _):
        return goldengate("secundus" + "abcdefghijklmnopqrstuvwxyz"[self.count]), {}

    def people(self, _):
        return row("", "merge-people", "|".join(agent.path for agent in Agent.objects.order_by("pk")[:2])), {}

    def duplicate_name(self, _):
        name = self.dice.choice(
            sorted(name for name, cells in accepted().items() if cells["taxonRank"] == "species")
        )
        pair = [
            Name.objects.get(concepts__path=urlsplit(accepted()[name]["taxonID"]).path).path,
            "/name/Zedus_alter",
        ]
        self.dice.shuffle(pair)
        return row("", "merge-names", *pair), {}

    def duplicate_reference(self, _):
        first = self.dice.choice(Reference.objects.filter(doi="").order_by("pk"))
        pair = [first, self.dice.choice(Reference.objects.exclude(pk=first.pk).order_by("pk"))]
        self.dice.shuffle(pair)
        return row("", "merge-references", *(reference.path for reference in pair)), {}

    def every_kind(self):
        kinds = [self.version, self.version, self.operation, self.fact, self.name, self.reference, self.date]
        kinds += [self.statement, self.article, self.treatment, self.duplicate_name, self.duplicate_reference]
        self.dice.shuffle(kinds)
        return [*kinds, self.people]


@seeds(700, 3)
def test_random_revisions_of_every_kind_are_undone_byte_for_byte(seed):
    keeper, done = Keeper(seed), []
    for kind in keeper.every_kind():
        before = everything(*Keeper.DATES)
        if number := keeper.approve_one(kind):
            done.append((number, before))
    assert len(keeper.kinds) >= 9
    assert {"duplicate_name", "duplicate_reference"} <= keeper.kinds.keys()
    while done:
        together = [done.pop() for _ in range(min(len(done), keeper.dice.choice([1, 1, 2])))]
        undo(*(number for number, _ in together))
        assert_same(everything(*Keeper.DATES), together[-1][1])
    assert faults() == []


@seeds(710, 3)
def test_a_later_version_changes_no_export_of_an_earlier_date(seed):
    earlier = {}
    for year, file in enumerate(Versions(seed).versions(3), 2000):
        approve(file, date=str(year))
        for date, exports in earlier.items():
            assert_same(of_a_date(date), exports)
        earlier[str(year)] = of_a_date(str(year))


def test_a_later_versions_corrections_and_columns_show_in_no_export_of_an_earlier_date():
    approve(FIRST, date="2000")
    approve(create("2000", "Aus dus Lee, 1902"), slug="other")
    approve(row("2001", "set", after="https://example.org/7", taxon="Aus dus", property="outside identifier"))
    approve(fact("2001", "Aus dus", "publication year", "1902"))
    before = of_a_date("2002")
    later = FIRST.replace("Aus cus", "Aus cuus").replace("1902", "1903")
    approve(later.replace("Lonnberg", "Lönnberg").replace("Notes", "Drawer"), date="2005")
    OwnField.objects.update(is_public=True)
    assert set(Amendment.objects.values_list("kind", flat=True)) == {"correct-name", "correct-taxon"}
    assert_same(of_a_date("2002"), before)
    assert "Aus cuus" in exported("nquads", "2005")
    approve(exported("changes", "2002"), slug="copy")
    assert accepted(slug="copy").keys() == accepted("2002").keys()


def test_retracting_a_versions_event_takes_its_corrections_along():
    approve(FIRST, date="2000")
    before = everything("2000", "2010")
    approve(
        FIRST.replace("Lonnberg, 1900", "Lonnberg, 1901").replace("Aus cus", "Aus cuus"),
        date="2005",
    )
    assert "Aus cuus" in accepted()
    approve(row("", "retract", Event.objects.latest("pk").path, note="The wrong file"))
    assert_same(everything("2000", "2010"), before)


def test_a_spelling_from_an_undone_import_does_not_override_the_right_one():
    undo(recorded(FIRST, date="2000"))
    right = recorded(FIRST.replace("Lonnberg", "Lönnberg"), date="2000")
    assert accepted()["Aus bus"]["scientificNameAuthorship"] == "Lönnberg, 1900"
    assert Rdf().values("/name/Aus_bus", "dwc:scientificNameAuthorship") == {"Lönnberg, 1900"}
    approve(FIRST.replace("Lonnberg", "Lönnberg"), date="2000", slug="other")
    undo(right)
    assert accepted(slug="other")["Aus bus"]["scientificNameAuthorship"] == "Lönnberg, 1900"
    assert faults() == []


def test_a_reference_goes_with_its_last_citation_and_returns_with_the_next(client):
    approve(create("1900", "Aus"))
    undo(recorded(create("2000", "Bus", source="Lee 2000", performer="Ann Lee")))
    assert not Rdf().ask("?cited rdfs:label ?label FILTER (?label IN ('Lee 2000', 'Ann Lee'))")
    gone = client.get(path := Reference.objects.get().path, headers={"Accept": "text/turtle"})
    assert (gone.status_code, "The wrong file" in gone.text) == (410, True)
    assert client.get("/api/v1/references/").json()["results"] == []
    approve(create("2000", "Cus", source="Lee 2000", performer="Ann Lee"))
    assert Rdf().values(path, "rdfs:label") == {"Lee 2000"}
    assert faults() == []


def test_a_files_fields_go_with_it_unless_a_later_event_uses_them(client):
    first = recorded(FIRST.replace("Notes", "Drawer").replace("old", "secret"), date="2000")
    event = Event.objects.get()
    undo(first)
    assert not OwnField.objects.exists()
    approve(FIRST, date="2000")
    second = recorded(FIRST.replace("Notes", "Drawer"), date="2001")
    OwnField.objects.update(is_public=True)
    assert "secret" not in client.get(event.path).text
    approve(fact("2002", "Aus dus", "Drawer", "12"))
    undo(second)
    assert [field.label for field in OwnField.objects.all()] == ["Drawer"]
    assert faults() == []


def test_a_name_that_gave_up_its_spelling_has_it_again(birds):
    approve(taxpub(treatment("Bubo virginianis", "(Gmelin, 1788)")))
    before = everything()
    undo(recorded(row("", "correct-name", "Bubo virginianus", "Bubo virginianis")))
    assert_same(everything(), before)
    assert Name.objects.filter(key="bubo virginianis").count() == 1


def test_what_an_article_added_to_earlier_records_goes_with_it():
    known = goldengate("bus").replace(' name="The Museum" httpUri="http://grbio.org/cool/ab-cd"', "")
    approve(known)
    approve(taxpub("<p>Zus lives here.</p>", year=2011, authors=[author("Bo", "Kim", "Museum of Lima")]))
    before, numbers = everything(), []
    for file in (
        goldengate("cus", year=2012),
        taxpub(year=2013, authors=[author("Bo", "Kim", "Museum of Lima", "0000-0002-1825-0097")]),
        taxpub(f"<p>{marked('Zus')} lives here.</p>", year=2011, authors=[author("Bo", "Kim")]),
    ):
        numbers.append(recorded(file))
    added = [
        [bool(keys) for keys in found]
        for found in Addition.objects.values_list("institutions", "agents", "usages")
    ]
    assert added == [[True, False, False], [False, True, False], [False, False, True]]
    for number in reversed(numbers):
        undo(number)
    assert_same(everything(), before)
    first = recorded(goldengate("cus", year=2012))
    approve(goldengate("dus", year=2014))
    undo(first)
    assert (Institution.objects.get().name, faults()) == ("The Museum", [])


@seeds(720, 3)
def test_the_undoing_of_revisions_of_every_kind_is_undone_and_done_again(seed):
    keeper = Keeper(seed)
    before = everything("2005")
    numbers = [number for kind in keeper.every_kind() if (number := keeper.approve_one(kind))]
    after = everything("2005")
    undo(*numbers)
    for expected in (after, before):
        undo()
        assert_same(everything("2005"), expected)
        assert faults() == []


def test_a_retraction_is_undone_by_its_button(birds, client, editor):
    before = everything("2010")
    approve(row("", "retract", Event.objects.latest("day").path, note="A slip"))
    client.force_login(editor)
    assert "Undo this revision" in words(client.get(Proposal.objects.latest("pk").get_absolute_url()))
    address = f"/propose/retract/?record=/changes/{newest_revision()}"
    client.post(address, {"before": f"/changes/{newest_revision()}", "note": "It was right", "submit": ""})
    proposal = Proposal.objects.latest("pk")
    assert "These stand again" in words(client.get(proposal.get_absolute_url()))
    approve_proposal(proposal, operator_account())
    assert ": It was right" in words(client.get(proposal.get_absolute_url()))
    assert_same(everything("2010"), before)
    assert faults() == []


def test_planning_to_undo_more_corrections_takes_no_more_queries():
    counts = []
    for genus, epithets in (("Aus", "bc"), ("Bus", "bcdefg")):
        names = [f"{genus} {letter}us" for letter in epithets]
        approve([row("2000", "create", after=name, source=f"On {name}") for name in (genus, *names)])
        number = recorded(
            [row("", "correct-name", name, f"{name} Lee") for name in names],
            [row("", "correct-reference", f"On {name}", f"About {name}") for name in names],
        )
        with CaptureQueriesContext(connection) as queries:
            assert look_at(undoing(number)).plan.scopes_by_row()
        counts.append(len(queries))
    assert counts[0] == counts[1]


class TestWhatStandsInTheWay:
    def test_a_later_correction_of_the_same_name(self, birds):
        first = recorded(row("", "correct-name", "Bubo virginianus", "Bubo virginianus (Gmelin, 1789)"))
        second = recorded(row("", "correct-name", "Bubo virginianus", "Bubo virginianus (Gmelin, 1790)"))
        refused = look_at(undoing(first))
        assert (errors(refused), refused.plan.dependents) == (
            [(2, "before", "has-dependents")],
            [f"/changes/{second}"],
        )
        undo(first, second)
        assert accepted()["Bubo virginianus"]["scientificNameAuthorship"] == "(Gmelin, 1788)"

    def test_a_later_taxon_with_the_former_spelling(self, birds):
        first = recorded(row("", "correct-name", "Bubo virginianus", "Bubo virginianis"))
        second = recorded(create("2020", "Bubo virginianus (Gmelin, 1788)"))
        assert look_at(undoing(first)).plan.dependents == [f"/changes/{second}"]
        undo(second)
        undo(first)
        assert ("Bubo virginianus" in accepted(), faults()) == (True, [])

    def test_a_treatment_that_was_added_to_its_article(self):
        first, second = recorded(goldengate("bus")), recorded(goldengate("cus"))
        assert look_at(undoing(first)).plan.dependents == [f"/changes/{second}"]

    def test_an_overtaken_retraction_and_an_undone_revision_and_an_absent_one(self):
        undo(first := recorded(create("2000", "Aus")))
        assert errors(look_at(undoing(first + 1), create("2000", "Bus"))) == [(2, "before", "invalid-value")]
        approve(create("2000", "Bus"))
        codes = [errors(look_at(undoing(number))) for number in (first, first + 1, first + 3)]
        assert codes == [[(2, "before", code)] for code in ("already-ended", "invalid-value", "unknown-id")]


def test_undoing_needs_the_editors_whom_the_revision_concerned(person):
    number = recorded(row("", "correct-name", "Bubo virginianus", "Bubo virginianus (Gmelin, 1789)"))
    proposal = propose_rows(undoing(number))
    with pytest.raises(NotAllowed):
        approve_proposal(proposal, person("orioles", "editor", "Icterus"))
    assert approve_proposal(proposal, person("owls", "editor", "Bubo"))


def test_one_button_makes_one_proposal_and_lists_what_depends_on_it(client, taxonomist, editor):
    approve(FIRST, date="2000")
    number = recorded(FIRST.replace("Lee, 1901", "Lee, 1911") + "Aidae,Aus eus,,\n", date="2005")
    approved = Proposal.objects.latest("pk")
    approve(row("2010", "end", "Aus eus", event="extinction"))
    client.force_login(editor)
    address = f"/propose/retract/?classification=main&record=/changes/{number}"
    assert address.replace("&", "&amp;") in client.get(approved.get_absolute_url()).text
    client.force_login(taxonomist)
    form = client.get(address)
    assert "Undo a revision" in words(form)
    assert "extinction (2010), which depends on it" in words(form)
    offered = [path for path, _ in form.context["form"].fields["before"].choices]
    client.post(address, {"before": offered, "note": "The wrong file", "submit": ""})
    proposal = Proposal.objects.latest("pk")
    assert "Aus cus Lee, 1911 is corrected to Aus cus Lee, 1901" in words(
        client.get(proposal.get_absolute_url())
    )
    approve_proposal(proposal, editor)
    assert sorted(accepted()) == ["Aidae", "Aus", "Aus bus", "Aus cus", "Aus dus"]
    client.force_login(editor)
    assert "Undo this revision" not in words(client.get(approved.get_absolute_url()))
    assert f"batch of corrections of revision {number}" in words(client.get("/recent/")).lower()
