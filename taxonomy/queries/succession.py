"""What concepts are on another date, earlier or later, and how their extents compare."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from ledger.database.batches import batches
from taxonomy.identifiers import operation_path
from taxonomy.models import Lifespan, Operation, Participant
from taxonomy.rcc5.relations import (
    ANY,
    EQUALS,
    INCLUDED_IN,
    INCLUDES,
    INTERSECTS,
    Relations,
    compose,
    converse,
)
from taxonomy.vocabulary.operation_types import (
    COMBINE,
    COMPLEX,
    MERGE,
    RECIRCUMSCRIBE,
    REPLACE,
    SPLIT,
    SUBDIVIDE,
)

# Of each concept before an operation to each after it. Of any other type nothing is known.
IMPLIED: dict[str, Relations] = {
    REPLACE.word: EQUALS,
    MERGE.word: INCLUDED_IN,
    COMBINE.word: INCLUDED_IN,
    SPLIT.word: INCLUDES,
    SUBDIVIDE.word: INCLUDES,
    RECIRCUMSCRIBE.word: INTERSECTS - EQUALS,
}
# The concepts after these hold together just what those before held.
CONSERVING = (REPLACE.word, MERGE.word, SPLIT.word, COMPLEX.word)


class Change(NamedTuple):
    """An operation. They sort in the order of history."""

    day: date
    event_id: int
    position: int
    word: str
    written_date: str
    source: str
    before: tuple[int, ...]
    after: tuple[int, ...]

    @property
    def path(self) -> str:
        return operation_path(self.event_id, self.position)


@dataclass(slots=True)
class Fate:
    # The concepts alive on the day, each with the relations that the first may have to it.
    reached: dict[int, Relations] = field(default_factory=dict)
    changes: set[Change] = field(default_factory=set)
    passed: set[int] = field(default_factory=set)
    # All of it is in those reached.
    is_whole: bool = True


class _Life(NamedTuple):
    start: date
    end: date | None
    begun_by: int
    ended_by: int | None


class Succession:
    """Loads, in a few queries, all that lies between these concepts and `day`."""

    def __init__(self, concept_ids: Iterable[int], day: date) -> None:
        self.day = day
        self._lives: dict[int, _Life] = {}
        self._changes: dict[int, Change] = {}
        self._fates: dict[int, Fate] = {}
        pending = set(concept_ids)
        while pending:
            for batch in batches(pending):
                lives = Lifespan.objects.filter(concept__in=batch)
                for row in lives.values_list("concept", "start", "end", "operation", "ended_by"):
                    self._lives[row[0]] = _Life(*row[1:])
            self._load_changes(
                {key for pk in pending if (key := self._next_operation(pk))} - self._changes.keys()
            )
            pending = {other for pk in pending for other in self._onward(pk)} - self._lives.keys()

    def _load_changes(self, keys: set[int]) -> None:
        for batch in batches(keys):
            ends: dict[tuple[int, str], list[int]] = defaultdict(list)
            parts = Participant.objects.filter(operation__in=batch).order_by("pk")
            for key, role, concept_id in parts.values_list("operation", "role", "concept"):
                ends[key, role].append(concept_id)
            columns = ("event__day", "event", "position", "type", "event__date", "event__label")
            for key, day, event_id, position, word, written, label in Operation.objects.filter(
                pk__in=batch
            ).values_list("pk", *columns):
                sides = tuple(ends[key, "before"]), tuple(ends[key, "after"])
                self._changes[key] = Change(day, event_id, position, word, written, label, *sides)

    def is_alive(self, pk: int) -> bool:
        life = self._lives[pk]
        return life.start <= self.day and (life.end is None or self.day < life.end)

    def lies_ahead(self, pk: int) -> bool:
        return self.day < self._lives[pk].start

    def _next_operation(self, pk: int) -> int | None:
        if self.is_alive(pk):
            return None
        return self._lives[pk].begun_by if self.lies_ahead(pk) else self._lives[pk].ended_by

    def _onward(self, pk: int) -> tuple[int, ...]:
        change = self._changes.get(self._next_operation(pk) or 0)
        return () if change is None else change.before if self.lies_ahead(pk) else change.after

    def fate_of(self, pk: int) -> Fate:
        if pk not in self._fates:
            self._fates[pk] = Fate({pk: EQUALS}, passed={pk}) if self.is_alive(pk) else self._followed(pk)
        return self._fates[pk]

    def _followed(self, pk: int) -> Fate:
        change = self._changes.get(self._next_operation(pk) or 0)
        if change is None:
            return Fate(passed={pk}, is_whole=False)
        is_backward, onward = self.lies_ahead(pk), self._onward(pk)
        step = IMPLIED.get(change.word, ANY)
        step = converse(step) if is_backward else step
        fate = Fate({}, {change}, {pk}, bool(onward) and (change.word in CONSERVING or step == INCLUDED_IN))
        for further in map(self.fate_of, onward):
            for other, relations in further.reached.items():
                fate.reached[other] = fate.reached.get(other, ANY) & compose(step, relations)
            fate.changes |= further.changes
            fate.passed |= further.passed
            fate.is_whole &= further.is_whole
        if fate.is_whole and len(fate.reached) == 1 and all(one.word in CONSERVING for one in fate.changes):
            # Its parts have come together again, with or without others.
            sources = {one for each in fate.changes for one in (each.after if is_backward else each.before)}
            fate.reached = dict.fromkeys(fate.reached, EQUALS if sources <= fate.passed else INCLUDED_IN)
        return fate
