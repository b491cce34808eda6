"""These tests give random histories facts, and compare them on every date with a naive replay."""

from collections import Counter
from dataclasses import replace
from datetime import date, timedelta

import pytest

from curation.actions.deciding import approve_proposal
from curation.intake.proposing import propose
from exports.actions import publish
from ledger.actions import operator_account
from taxonomy.models import Event
from tests.facts import all_facts, fact
from tests.seeds import seeds
from tests.support import approve, codes, exported, faults, look_at, row
from tests.taxonomy.naive_facts import LISTS, OF_NAMES, VALUES, Replay, Statement, Step, TracedHistory

pytestmark = pytest.mark.usefixtures("home")
DAY, TYPE = timedelta(days=1), "type specimen"


class Keeper:
    """A keeper enters a history day by day. In between, it states, retracts and redates facts of any earlier day."""

    def __init__(self, seed):
        self.history = TracedHistory(seed, length=36)
        self.dice = self.history.random
        # The steps in the order of their approval, and the address of each that holds only facts.
        self.steps, self.paths = [], {}
        self.done = Counter()
        self.ending = {
            source for step in self.history.steps for change in step.changes for source in change.sources
        }

    def enter_everything(self):
        days = sorted({step.day for step in self.history.steps})
        for day, following in zip(days, [*days[1:], days[-1] + 500 * DAY], strict=True):
            self.change_the_tree(day)
            self.days = [
                known
                for step in self.steps
                for known in (step.day, step.day + 200 * DAY)
                if known < following
            ]
            for _ in range(40 // len(days) + 1):
                self.dice.choice([self.state] * 4 + [self.retract, self.redate])()
            if self.dice.random() < 0.2:
                publish()

    def change_the_tree(self, day):
        lost, rows = self.left_behind(), []
        for step, (_, cells, _) in zip(self.history.steps, self.history.events, strict=True):
            if step.day == day:
                self.steps.append(step)
                rows.append(cells)
                for result in (result for change in step.changes for result in change.results):
                    for kind in self.dice.sample(
                        sorted(VALUES), 2 if result in self.ending else self.dice.randint(0, 1)
                    ):
                        rows += self.rows_for(step, result, kind, event=cells["event"])
        for step in (step for step in self.history.steps if step.day == day):
            self.give_types_to_combinations(step)
        self.assert_reported(self.left_behind() - lost, approve(*rows))

    def give_types_to_combinations(self, step):
        """A new name gets the types that are known by now of the one earlier name with its epithet."""
        for change in step.changes:
            for name in (result.name for result in change.results if " " in result.name):
                earlier = {
                    source.name for source in change.sources if source.name.split()[-1] == name.split()[-1]
                }
                held = (
                    Replay(self.steps, step.day, last=step).held
                    if len(earlier - {name}) == len(earlier) == 1
                    else {}
                )
                types = tuple(found.value for source in earlier for found in held.get((source, TYPE), ()))
                if (
                    types
                    and not held.get((name, TYPE))
                    and all(stated[:2] != (name, TYPE) for stated in step.statements)
                ):
                    step.statements.append(Statement(name, TYPE, types, ("*",)))

    def rows_for(self, step, concept, kind, **cells):
        """Add a random statement to a step and return its row. It is not added if it would change nothing."""
        subject = concept.name if kind in OF_NAMES else concept
        before = Replay(self.steps, step.day, last=step).held.get((subject, kind), [])
        stated = tuple(self.dice.sample(VALUES[kind], self.dice.randint(1, 2) if kind in LISTS else 1))
        removed = (self.dice.choice(["*", before[0].value]),) if before and self.dice.random() < 0.3 else ()
        if removed and self.dice.random() < 0.5:
            stated = ()
        elif {held.value for held in before if not held.is_unchecked} >= set(stated) and step.end == date.max:
            return []
        if removed and not stated and kind not in LISTS:
            removed = ("*",)
        step.statements.append(Statement(subject, kind, stated, removed))
        return [fact(step.day, concept.name, kind, " | ".join(stated), before=" | ".join(removed), **cells)]

    def state(self):
        lost, day = self.left_behind(), self.dice.choice(self.days[-8:] * 4 + self.days)
        step = Step(
            day, end=self.dice.choice([date.max, date.max, day + DAY, day + 1500 * DAY, day + 5000 * DAY])
        )
        living = Replay(self.steps, day).living
        concept = self.dice.choice([concept for concept in living if concept in self.ending] * 5 + living)
        self.steps.append(step)
        end_date = "" if step.end == date.max else step.end
        rows = [
            cells
            for kind in self.dice.sample(sorted(VALUES), 3)
            for cells in self.rows_for(step, concept, kind, end_date=end_date)
        ]
        if not rows:
            self.steps.remove(step)
            return
        stated = {(kind, value) for _, kind, values, _ in step.statements for value in values}
        line = self.successors_of(concept)
        newly_lost = {loss for loss in self.left_behind() - lost if loss[0] in line and loss[1:] in stated}
        self.assert_reported(newly_lost, approve(*rows))
        self.paths[step] = Event.objects.latest("pk").path
        self.done["stated"] += 1

    def retract(self):
        if self.paths:
            step = self.dice.choice(list(self.paths))
            approve(row("", "retract", self.paths.pop(step), note="A slip"))
            self.steps.remove(step)
            self.done["retracted"] += 1

    def redate(self):
        if not self.paths:
            return
        step, day = self.dice.choice(list(self.paths)), self.dice.choice(self.days)
        if day == step.day:
            return
        moved = replace(step, day=day, end=self.dice.choice([date.max, day + 1500 * DAY]))
        steps = [moved if other is step else other for other in self.steps]
        living = Replay(steps, day, last=moved).living
        is_stranded = any(
            kind not in OF_NAMES and subject not in living for subject, kind, _, _ in step.statements
        )
        end = "none" if moved.end == date.max else moved.end
        examination = look_at(row("", "correct-date", self.paths[step], f"{day} | {end}"))
        assert examination.is_refused == is_stranded, examination.findings
        if not is_stranded:
            approve_proposal(propose(examination, operator_account()), operator_account())
            self.steps, self.paths[moved] = steps, self.paths.pop(step)
            self.done["redated"] += 1

    def split_by_mistake(self):
        """Split a taxon that has facts, and take that back."""
        name = max(
            self.history.tree.taxa,
            key=lambda name: (name.count(" ") == 1, len(self.now().get(("taxon", name), ()))),
        )
        approve(row("2020", "split", name, f"{name} | {self.history.sibling(name)}"))
        approve(row("", "retract", Event.objects.latest("pk").path, note="A slip"))

    def now(self):
        return Replay(self.steps, date(2020, 1, 1)).facts()

    def successors_of(self, concept):
        line = {concept}
        for change in (change for step in self.history.steps for change in step.changes):
            line |= set(change.results) if line.intersection(change.sources) else set()
        return line

    def left_behind(self):
        return Replay(self.steps, date(2020, 1, 1)).left_behind

    def assert_reported(self, losses, examination):
        said = [
            finding.message for finding in examination.findings if finding.code.slug == "facts-left-behind"
        ]
        assert "no-change" not in codes(examination)
        for concept, _, value in losses:
            assert any(
                f"stay with {concept.name} until" in message and value in message for message in said
            ), (concept, value)
            self.done["reported"] += 1

    def assert_replayed(self, slug):
        turns = {day for step in self.steps for day in (step.day, step.end) if day < date.max}
        for day in sorted(turns | {day - DAY for day in turns} | {date(2020, 12, 31)}):
            found = {
                subject: {kind: sorted(values) for kind, values in facts.items()}
                for subject, facts in all_facts(day.isoformat(), slug).items()
            }
            assert found == Replay(self.steps, day).facts(), day


@seeds(500, 4)
def test_the_facts_on_every_date_equal_a_naive_replay_and_so_do_those_of_an_exported_copy(seed):
    keeper = Keeper(seed)
    keeper.enter_everything()
    keeper.split_by_mistake()
    assert min(keeper.done[step] for step in ("stated", "retracted")) > 0
    keeper.assert_replayed("main")
    approve(exported("changes"), slug="copy")
    keeper.assert_replayed("copy")
    assert faults() == []
