"""Where a keeper numbers the taxa in a series, a new taxon gets the next number."""

import pytest

from curation.actions.deciding import approve_proposal
from curation.proposals.review import review_of
from ledger.actions import operator_account
from taxonomy.models import Event
from tests.facts import fact, facts_of
from tests.support import approve, create, faults, look_at, propose, row, words

NUMBER = "keeper's identifier"
NAMES = [f"Aus {letter}olus" for letter in "bcdfghlmnp"]


def numbered(identifiers):
    rows = [fact("1900", name, NUMBER, str(text)) for name, text in zip(NAMES, identifiers, strict=False)]
    approve(create("1900", "Aus", *NAMES), rows)


def numbers(*names):
    return [facts_of(name).get(NUMBER, [None])[0] for name in names]


@pytest.fixture
def series(home):
    numbered(range(101, 111))


@pytest.mark.parametrize(
    ("identifiers", "expected"),
    [
        ([*range(1, 10), 40], "41"),
        ([f"MDD-{number:04}" for number in range(90, 100)], "MDD-0100"),
        (range(1, 10), None),
        (range(2435099, 2436099, 100), None),
        ([*range(1, 6), *"ABCDE"], None),
    ],
    ids=["with a gap", "with a prefix", "too few", "another database's", "mixed"],
)
def test_only_a_series_is_continued(home, identifiers, expected):
    numbered(identifiers)
    approve(create("1910", "Aus novus"))
    assert numbers("Aus novus") == [expected]


def test_new_species_get_numbers_but_not_a_genus_or_a_renamed_species(series):
    approve(
        create("1910", "Bus", "Bus novus"),
        row("1910", "split", "Aus bolus", "Aus bolus | Aus ater"),
        row("1910", "move", taxon="Aus colus", after="Bus"),
    )
    assert numbers("Bus", "Bus novus", "Aus bolus", "Aus ater", "Bus colus") == [
        None,
        "111",
        "101",
        "112",
        "102",
    ]
    assert faults() == []


def test_an_authors_own_number_stays_and_is_not_given_again(series):
    approve(create("1910", "Aus novus", "Aus ater"), fact("1911", "Aus ater", NUMBER, "111"))
    assert numbers("Aus novus", "Aus ater") == ["112", "111"]


def test_an_authors_own_number_that_another_taxon_has_taken_meanwhile_is_reported(series):
    waiting = propose(create("1910", "Aus ater"), fact("1910", "Aus ater", NUMBER, "111"))
    assert review_of(waiting).findings == []
    approve(create("1910", "Aus novus"))
    assert [finding.message for finding in review_of(waiting).findings] == [
        "“111” also identifies Aus novus."
    ]
    swap = fact("1920", "Aus bolus", NUMBER, "102"), fact("1920", "Aus colus", NUMBER, "101")
    assert look_at(*swap).findings == []


def test_the_number_of_a_checklists_synonym_is_not_given(series):
    approve(
        row("1905", "add-synonym", taxon="Aus bolus", after="Aus vetus", id="111", event_kind="checklist")
    )
    approve(create("1910", "Aus novus"))
    assert numbers("Aus novus") == ["112"]


def test_a_retracted_number_is_not_given_again(series):
    approve(create("1910", "Aus novus"))
    approve(row("", "retract", Event.objects.latest("pk").path, note="A slip"))
    approve(create("1910", "Aus ater"))
    assert (numbers("Aus ater"), faults()) == (["112"], [])


def test_two_waiting_proposals_get_different_numbers_and_neither_is_overtaken(series, client, editor):
    first = propose(create("1910", "Aus novus"), row("1920", "replace", "Aus novus", "Aus recens"))
    second = propose(row("1910", "split", "Aus bolus", "Aus bolus | Aus ater"))
    client.force_login(editor)
    assert "Aus novus 111 drafted" in words(client.get(first.get_absolute_url()))
    assert approve_proposal(second, operator_account())
    assert approve_proposal(first, operator_account())
    assert (numbers("Aus ater", "Aus recens"), faults()) == (["111", "112"], [])


@pytest.mark.parametrize("kind", ["checklist", "comparison", "complete"])
def test_a_file_that_brings_its_own_gets_none(series, kind):
    approve(create("1910", "Aus novus", event_kind=kind))
    assert numbers("Aus novus") == [None]


def test_where_no_result_of_a_split_keeps_the_name_each_gets_a_new_number(series):
    examination = approve(row("1950", "split", NAMES[0], "Aus novus | Aus recens"))
    assert numbers("Aus novus", "Aus recens") == ["111", "112"]
    assert "Identifier in this list (101)" in " ".join(finding.message for finding in examination.findings)
