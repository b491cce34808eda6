"""This module gives random histories facts, and replays them step by step with no code of the planner's."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from tests.taxonomy.naive import History, Tree

RANGE, STATUS, NUMBER = "distribution", "conservation status", "keeper's identifier"
VALUES = {
    RANGE: ["Peru", "Chile", "Fiji", "the hills"],
    "environment": ["marine", "freshwater"],
    STATUS: ["VU", "EN", "LC"],
    "extinct": ["yes", "no"],
    NUMBER: ["1", "2", "3", "4"],
    "type specimen": ["BM 1", "BM 2"],
    "nomenclatural status": ["nomen dubium", "nomen nudum"],
}
LISTS, OF_NAMES = {RANGE, "environment", "type specimen"}, {"type specimen", "nomenclatural status"}


@dataclass(eq=False)
class Concept:
    name: str

    def __deepcopy__(self, memo):
        return self


class Change(NamedTuple):
    word: str
    sources: list
    results: list
    major: str


class Statement(NamedTuple):
    # A concept, or the text of a name.
    subject: object
    kind: str
    stated: tuple
    removed: tuple = ()


class Held(NamedTuple):
    value: str
    end: date
    is_unchecked: bool = False


@dataclass(eq=False)
class Step:
    """A step is one event: its changes to the tree, and then its statements."""

    day: date
    changes: list = field(default_factory=list)
    statements: list = field(default_factory=list)
    end: date = date.max


class TracedTree(Tree):
    """A traced tree notes which concepts each change ends and makes."""

    def __init__(self):
        super().__init__()
        self.changes, self.word, self.major = [], "replace", ""

    def add(self, name, rank, parent, late=False):
        super().add(name, rank, parent, late)
        self.taxa[name]["concept"] = Concept(name)

    def evolve(self, before, after, heirs):
        change = Change(self.word, [self.taxa[name]["concept"] for name in before], [], self.major)
        entering = [name for name in after if name in before or name not in self.taxa]
        # Whatever follows from this change is a new combination.
        self.word, self.major = "replace", ""
        super().evolve(before, after, heirs)
        change.results.extend(self.taxa[name]["concept"] for name in entering)
        self.changes.append(change)


class TracedHistory(History):
    """A traced history has a step for each of its events, and also merges taxa under a new name."""

    def __init__(self, seed, length):
        self.steps, self.living = [], []
        super().__init__(seed, length, tree=TracedTree())

    def _evolve(self, word, before, after, heirs, **cells):
        self.tree.word, self.tree.major = word, cells.get("major", "")
        return super()._evolve(word, before, after, heirs, **cells)

    def merge(self):
        if self.random.random() < 0.6 or not (before := self.pick("species", count=2, siblings=True)):
            return super().merge()
        after = [self.sibling(before[0])]
        return self._evolve("merge", before, after, after * 2)

    def _record(self, cells, late=False):
        if cells:
            now = [taxon["concept"] for taxon in self.tree.taxa.values()]
            changes, self.tree.changes = self.tree.changes, []
            named = [concept for change in changes for concept in change.sources + change.results]
            changes += [Change("create", [], [new], "") for new in now if new not in self.living + named]
            changes += [Change("end", [old], [], "") for old in self.living if old not in now + named]
            self.steps.append(Step(self.day, changes))
            self.living = now
        super()._record(cells, late)


class Replay:
    """A replay holds what the steps, given in the order of their approval, leave on a day."""

    def __init__(self, steps, day, last=None):
        self.living, self.held, self.left_behind = [], {}, set()
        for step in sorted((step for step in steps if step.day <= day), key=lambda step: step.day):
            self._expire(step.day)
            self._apply(step)
            if step is last:
                break
        self._expire(day)

    def _expire(self, day):
        self.held = {key: [fact for fact in facts if fact.end > day] for key, facts in self.held.items()}

    def _apply(self, step):
        left = []
        for change in step.changes:
            self.living = [
                concept for concept in self.living if concept not in change.sources
            ] + change.results
            for kind in VALUES:
                by_source = {source: self.held.pop((source, kind), []) for source in change.sources}
                for result in change.results:
                    self.held[result, kind] = inherited(step, change, kind, by_source, result)
                left += [
                    (change, source, kind, fact.value)
                    for source, facts in by_source.items()
                    for fact in facts
                ]
        passed = {key: list(facts) for key, facts in self.held.items()}
        for subject, kind, stated, removed in step.statements:
            kept = self.held.get((subject, kind), []) if kind in LISTS and "*" not in removed else []
            self.held[subject, kind] = [fact for fact in kept if fact.value not in stated + removed]
            self.held[subject, kind] += [Held(value, step.end) for value in stated]
        for change, source, kind, value in left:
            heirs = [facts[result, kind] for facts in (passed, self.held) for result in change.results]
            if change.word != "end" and all(fact.value != value for facts in heirs for fact in facts):
                self.left_behind.add((source, kind, value))

    def facts(self):
        """Return each subject's values by kind, with a question mark after one that is only there to be checked."""
        found = {}
        for (subject, kind), facts in self.held.items():
            if facts:
                sure = {fact.value for fact in facts if not fact.is_unchecked}
                key = ("name", subject) if kind in OF_NAMES else ("taxon", subject.name)
                found.setdefault(key, {})[kind] = sorted(
                    {fact.value + "?" * (fact.value not in sure) for fact in facts}
                )
        return found


def inherited(step, change, kind, by_source, result):
    """Apply the manual's table of what a result gets."""
    everything = [fact for facts in by_source.values() for fact in facts]
    marked = [fact._replace(is_unchecked=True) for fact in everything]
    namesakes = [source for source in by_source if source.name == result.name]
    if change.word == "recircumscribe":
        return marked if kind in (RANGE, STATUS) else everything
    if change.word == "merge" and kind not in LISTS:
        if namesakes:
            return by_source[namesakes[0]]
        are_agreed = all(by_source.values()) and len({fact.value for fact in everything}) == 1
        return everything if are_agreed else marked
    if change.word not in ("split", "complex"):
        return everything
    if kind == NUMBER:
        return by_source[namesakes[0]] if namesakes else everything if result.name == change.major else []
    assigned = {
        value
        for subject, stated_kind, values, _ in step.statements
        for value in values
        if subject in change.results and stated_kind == kind and kind in LISTS
    }
    return [fact for fact in marked if fact.value not in assigned]
