"""Vernacular names and the other properties of `set` follow their taxa, and are stated like any fact."""

from collections import defaultdict

import pytest

from curation.actions.deciding import approve_proposal
from curation.proposals.review import plan_without
from curation.proposals.stored_drafts import whole_draft
from ledger.actions import operator_account
from taxonomy.models import Attribute, Event
from taxonomy.vocabulary.dates import parse_date
from tests.curation.comparison.versions import as_file, compared, rows_of
from tests.facts import fact
from tests.seeds import seeds
from tests.support import (
    Rdf,
    approve,
    codes,
    create,
    errors,
    exported,
    exported_bytes,
    faults,
    look_at,
    propose,
    row,
    taxon,
    words,
)
from tests.taxonomy.naive_facts import Replay, TracedHistory

pytestmark = pytest.mark.usefixtures("home")
NAME, PREFERRED, OUTSIDE = "vernacular name@en", "preferred name@en", "outside identifier"
ALBUS = {
    NAME: ["White snail"],
    PREFERRED: ["White snail"],
    "habitat": ["Reefs", "Caves"],
    OUTSIDE: ["gbif:1"],
}
MERGER = row("1920", "merge", "Aus niger | Aus albus", "Aus albus")
SPLIT = row("1920", "split", "Aus albus", "Aus ater | Aus albus")


def held(date="2020", slug="main"):
    """Return each taxon's values by property."""
    found = defaultdict(lambda: defaultdict(list))
    attributes = Attribute.objects.on(parse_date(date).last_day).filter(concept__classification__slug=slug)
    for name, relation, value in attributes.order_by("pk").values_list(
        "concept__name__canonical", "relation", "value"
    ):
        found[name][relation].append(value)
    return found


def left_behind(examination):
    return " ".join(found.message for found in examination.findings if found.code.slug == "facts-left-behind")


def retraction(event):
    return row("", "retract", event.path, note="A slip")


@pytest.fixture
def snails(home):
    approve(
        create("1900", "Aus", "Aus albus", "Aus niger", "Bus"),
        fact("1910", "Aus albus", "vernacular name", "White snail {language: English; preferred: yes}"),
        fact("1910", "Aus albus", "habitat", "Reefs | Caves"),
        fact("1910", "Aus albus", OUTSIDE, "gbif:1"),
        fact("1910", "Aus niger", NAME, "Black snail {preferred: yes}"),
    )


@pytest.mark.usefixtures("snails")
class TestFollowing:
    def test_all_pass_through_new_limits_and_a_new_combination_in_one_event(self):
        changes = (
            row("1920", "recircumscribe", "Aus albus", "Aus albus"),
            row("1920", "merge", "Aus | Bus", "Bus"),
        )
        assert not left_behind(approve(*changes))
        assert held()["Bus albus"] == ALBUS
        rdf, linked = Rdf(), '?name owl:sameAs ?other ; rdfs:label "{}"'.format
        assert (rdf.ask(linked("Aus albus")), rdf.ask(linked("Bus albus"))) == (True, False)
        assert rdf.values(taxon("Bus albus").path, "sec:outsideIdentifier") == {"gbif:1"}

    def test_a_merger_joins_lists_with_the_major_taxons_first_and_a_row_adds_to_them(self):
        assert not left_behind(approve(MERGER, fact("1920", "Aus albus", NAME, "Grey snail")))
        assert held() == {"Aus albus": ALBUS | {NAME: ["White snail", "Black snail", "Grey snail"]}}

    def test_a_split_keeps_names_with_the_name_and_says_what_nobody_assigned(self):
        said = left_behind(approve(SPLIT, fact("1920", "Aus ater", "habitat", "Caves")))
        assert "habitat (Reefs)" in said
        assert held()["Aus albus"] == {key: ALBUS[key] for key in (NAME, PREFERRED, OUTSIDE)}
        assert held()["Aus ater"] == {"habitat": ["Caves"]}

    def test_a_backdated_value_is_carried_through_and_retracted_with_its_supplement(self):
        approve(MERGER)
        approve(fact("1915", "Aus niger", NAME, "Dark snail", before="Black snail"))
        assert held()["Aus albus"][NAME] == ["White snail", "Dark snail"]
        late, supplement = Event.objects.order_by("pk")[Event.objects.count() - 2 :]
        assert "has-dependents" in codes(look_at(retraction(late)))
        approve(retraction(late), retraction(supplement))
        assert (held()["Aus albus"][NAME], faults()) == (["White snail", "Black snail"], [])

    def test_a_proposal_of_the_first_release_keeps_its_rules_and_its_history_gains_only_what_is_new(self):
        proposal = propose(MERGER)
        del proposal.outline["events"][0]["carries_facts"]
        proposal.fingerprint = plan_without(whole_draft(proposal), proposal.classification, ()).fingerprint()
        proposal.save()
        approve_proposal(proposal, operator_account())
        assert held() == {}
        assert "White snail" in left_behind(approve(fact("1915", "Aus albus", NAME, "Pale snail")))
        assert held() == {"Aus albus": {NAME: ["Pale snail"]}}


@pytest.mark.usefixtures("snails")
class TestFactRows:
    def test_they_add_take_away_and_prefer(self, client):
        approve(
            fact("1920", "Aus albus", "Vernacular name", "Albe {language: fr} | Pale snail {language: en}")
        )
        assert "White snail preferred vernacular name (en)" in words(client.get(taxon("Aus albus").path))
        approve(fact("1930", "Aus albus", "vernacular name", before="White snail"))
        approve(fact("1930", "Aus albus", "habitat", "Dunes", before="*"))
        assert held()["Aus albus"] == {
            NAME: ["Pale snail"],
            "vernacular name@fr": ["Albe"],
            "habitat": ["Dunes"],
            OUTSIDE: ["gbif:1"],
        }

    def test_faults_are_named(self):
        wrong = (
            fact("1920", "Aus albus", "picture", "a snail"),
            fact("1920", "Aus albus", "trait", before="Shy"),
        )
        assert errors(look_at(*wrong)) == [(2, "after", "invalid-value"), (3, "before", "wrong-old-value")]
        assert codes(look_at(fact("1920", "Aus albus", "habitat", "Caves"))) == ["no-change"]
        assert "list-restated" in codes(look_at(fact("1905", "Aus albus", "habitat", "Dunes")))

    @pytest.mark.parametrize("package", ["coldp", "dwca"])
    def test_a_package_has_the_preference_and_the_picture(self, package):
        approve(fact("1920", "Aus albus", "picture", "https://example.org/a.png"))
        content = exported_bytes(package)
        assert look_at(content, date="2000").changes_nothing
        approve(content, slug="copy", date="2000")
        assert held(slug="copy")["Aus albus"][PREFERRED] == ["White snail"]
        assert "https://example.org/a.png" in exported("csv", slug="copy")


@pytest.mark.parametrize("is_of_the_first_release", [False, True])
def test_what_a_version_does_not_speak_of_follows_its_comparison(is_of_the_first_release):
    head = "ID ¦ parentID ¦ status ¦ scientificName ¦ vernacularName\na ¦ ¦ accepted ¦ Aus ¦ Snails\n"
    head += "1 ¦ a ¦ accepted ¦ Aus albus ¦\n"
    old, new = head + "2 ¦ a ¦ accepted ¦ Aus niger ¦ Black snail", head + "2 ¦ 1 ¦ synonym ¦ Aus niger ¦"
    approve(as_file(old), date="2000")
    approve(fact("2000", "Aus niger", "habitat", "Caves"))
    rows = rows_of(compared(old, new))
    for cells in rows if is_of_the_first_release else ():
        del cells["speaks_of"]
    assert "Black snail" in left_behind(approve(rows, date="2001"))
    assert held()["Aus albus"] == ({} if is_of_the_first_release else {"habitat": ["Caves"]})


@seeds(200, 2)
def test_no_value_vanishes_from_a_random_history_unless_a_finding_names_it(seed):
    history, said, given = TracedHistory(seed, length=24), "", {}
    dice, days = history.random, sorted({step.day for step in history.steps})
    ending = {source for step in history.steps for change in step.changes for source in change.sources}
    for day in days:
        approved = approve(
            *(
                cells
                for step, (_, cells, _) in zip(history.steps, history.events, strict=True)
                if step.day == day
            )
        )
        said += left_behind(approved)
        earlier = dice.choice([known for known in days if known <= day] + [day] * 3)
        living = [concept for concept in Replay(history.steps, earlier).living if concept in ending]
        for concept in dice.sample(living, min(2, len(living))):
            value, kind = f"value-{len(given):03}", dice.choice([NAME, "trait", OUTSIDE])
            examination = approve(fact(earlier, concept.name, kind, value))
            said += left_behind(examination) + " ".join(
                found.message for found in examination.findings if found.code.slug == "list-restated"
            )
            given[value] = concept
    now, last_living = held(), set(Replay(history.steps, days[-1]).living)
    changes = [change for step in history.steps for change in step.changes]
    ended_by_a_row = {source for change in changes if not change.results for source in change.sources}
    for value, concept in given.items():
        line = {concept}
        for change in changes:
            line |= set(change.results) if line.intersection(change.sources) else set()
        holders = {name for name, lists in now.items() if any(value in values for values in lists.values())}
        assert holders <= {successor.name for successor in line & last_living}
        assert holders or value in said or not line.isdisjoint(ended_by_a_row), value
    approve(exported("changes"), slug="copy")
    assert (bool(given), held(slug="copy"), faults()) == (True, now, [])
