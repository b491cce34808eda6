"""These tests enter random histories, and check them against a naive replay and against the invariants."""

import random
from collections import Counter
from datetime import date, timedelta

import pytest

from curation.actions.deciding import approve_proposal
from curation.intake.proposing import propose
from exports.actions import publish
from ledger.actions import operator_account
from taxonomy.actions import rebuild_derived_tables
from taxonomy.models import Lifespan, Participant, Placement
from taxonomy.vocabulary import ranks
from tests.seeds import seeds
from tests.support import accepted, approve, checklist, exported, faults, look_at, row
from tests.taxonomy.naive import History

pytestmark = pytest.mark.usefixtures("home")


def enter_in_batches(history, rows):
    """Approve the rows a few at a time, and publish now and then, so that publication is incremental."""
    while rows:
        size = history.random.randint(1, 8)
        batch, rows = rows[:size], rows[size:]
        approve(*out_of_order(history, batch))
        if history.random.random() < 0.6:
            publish()


def out_of_order(history, rows):
    """Shuffle the days, but keep the order of the rows within a day, since that order counts."""
    place = {cells["date"]: history.random.random() for cells in rows}
    return sorted(rows, key=lambda cells: place[cells["date"]])


def assert_replayed(history, days):
    for day in days:
        rows, expected = checklist(day.isoformat()), history.state_on(day)
        placed = [
            (cells["canonicalName"], cells["parentNameUsage"])
            for cells in rows
            if not cells["acceptedNameUsage"]
        ]
        assert sorted(placed) == sorted(expected.parents().items()), day
        listed = {
            (cells["canonicalName"], cells["acceptedNameUsage"])
            for cells in rows
            if cells["acceptedNameUsage"]
        }
        assert listed == expected.synonyms, day


def assert_invariants():
    """Assert that the derived tables hold a sound tree on every day, without using the planner's own checks."""
    lives = list(Lifespan.objects.select_related("concept__name"))
    placements = list(Placement.objects.all())
    level = {life.pk: ranks.ORDERED.index(life.concept.name.rank) for life in lives}
    for day in {day for span in lives + placements for day in (span.start, span.end) if day}:
        alive = {life.pk for life in lives if life.start <= day < (life.end or date.max)}
        holding = [
            placement for placement in placements if placement.start <= day < (placement.end or date.max)
        ]
        assert len({placement.concept_id for placement in holding}) == len(holding)
        for placement in holding:
            assert {placement.concept_id, placement.parent_id} <= alive
            assert level[placement.parent_id] < level[placement.concept_id]  # So there is no cycle either.
    assert max(Counter(Participant.objects.filter(effect="expires").values_list("concept")).values()) == 1


def assert_incremental_equals_rebuilt():
    assert faults() == []
    incremental = sorted(exported("nquads").splitlines())
    rebuild_derived_tables()
    publish(from_scratch=True)
    assert sorted(exported("nquads").splitlines()) == incremental


@seeds(0, 8)
def test_the_tree_on_every_date_equals_a_naive_replay(seed):
    history = History(seed, length=55)
    enter_in_batches(history, [cells for _, cells, _ in history.events])
    assert_replayed(history, history.days())
    assert_invariants()
    assert_incremental_equals_rebuilt()


@seeds(100, 6)
def test_events_entered_after_later_ones_give_the_same_history(seed):
    history = History(seed, length=60, with_late_events=True)
    enter_in_batches(history, [cells for _, cells, late in history.events if not late])
    enter_in_batches(history, [cells for _, cells, late in history.events if late])
    assert_replayed(history, history.days())
    assert_invariants()
    assert_incremental_equals_rebuilt()


@seeds(200, 4)
def test_the_history_behind_a_checklist_keeps_its_identifiers(seed):
    history = History(seed, length=45)
    lines = [f"{name},{taxon['parent']},{name},{taxon['rank']}" for name, taxon in history.tree.taxa.items()]
    approve("\n".join(["ID,parentID,scientificName,rank", *lines]), date="2020")
    identifiers = {name: cells["taxonID"] for name, cells in accepted().items()}
    publish()

    approve(*out_of_order(history, [cells for _, cells, _ in history.events]))

    assert_replayed(history, [*history.days(), date(2021, 1, 1)])
    assert {name: cells["taxonID"] for name, cells in accepted().items()} == identifiers
    assert_invariants()
    assert_incremental_equals_rebuilt()


@seeds(300, 4)
def test_whatever_is_let_into_the_past_keeps_the_invariants(seed):
    history, dice = History(seed, length=45), random.Random(seed)
    approve(*(cells for _, cells, _ in history.events))
    publish()
    outcomes = Counter()
    for number in range(60):
        day = dice.choice(history.days()[1:])
        first, second = dice.sample(sorted(accepted(day.isoformat())), 2)
        cells = dice.choice(
            [
                row(day, "move", taxon=first, after=second),
                row(day, "merge", f"{first} | {second}", first),
                row(day, "end", first),
                row(day, "recircumscribe", first, first),
                row(
                    day,
                    "create",
                    after=f"Novus{'abcdefgh'[number % 8]}{'abcdefgh'[number // 8]}",
                    rank="genus",
                    parent=first,
                ),
                row(day, "set", taxon=first, property="habitat", after=f"habitat {number}"),
            ]
        )
        if dice.random() < 0.25:
            cells["end_date"] = day + timedelta(days=dice.choice([1, 2000]))
        examination = look_at(cells)
        outcomes[examination.is_refused] += 1
        if not examination.is_refused and not examination.changes_nothing:
            approve_proposal(propose(examination, operator_account()), operator_account())
            publish()
    assert min(outcomes[True], outcomes[False]) >= 5
    assert_invariants()
    assert_incremental_equals_rebuilt()
