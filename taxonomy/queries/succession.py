"""Follows concepts to another date, earlier or later, and compares their extents with what they are then."""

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
    LOWER,
    MERGE,
    RAISE,
    RECIRCUMSCRIBE,
    REPLACE,
    SPLIT,
    SUBDIVIDE,
)

# How each concept before an operation relates to each concept after it. Other types imply nothing.
IMPLIED: dict[str, Relations] = {
    REPLACE.word: EQUALS,
    MERGE.word: INCLUDED_IN,
    COMBINE.word: INCLUDED_IN,
    SPLIT.word: INCLUDES,
    SUBDIVIDE.word: INCLUDES,
    RAISE.word: EQUALS | INCLUDED_IN,
    LOWER.word: EQUALS | INCLUDES,
    RECIRCUMSCRIBE.word: INTERSECTS - EQUALS,
}
# The concepts after these hold together just what those before held.
CONSERVING = (REPLACE.word, MERGE.word, SPLIT.word, COMPLEX.word)


class Change(NamedTuple):
    """A change is an operation that ended or began concepts. Changes sort in the order of history."""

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
    """A fate says what a concept is on another day, and through which changes and concepts it got there."""

    # The concepts alive on the day, each with the relations that the followed concept may have to it.
    reached: dict[int, Relations] = field(default_factory=dict)
    changes: set[Change] = field(default_factory=set)
    passed: set[int] = field(default_factory=set)
    # All of the followed concept lies within those reached.
    is_whole: bool = True


class _Life(NamedTuple):
    start: date
    end: date | None
    begun_by: int
    ended_by: int | None


class Succession:
    """Follows concepts to `day`. It loads all the history that lies between in a few queries."""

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
            pending = {onward_id for pk in pending for onward_id in self._onward(pk)} - self._lives.keys()

    def _load_changes(self, keys: set[int]) -> None:
        for batch in batches(keys):
            ends: dict[tuple[int, str], list[int]] = defaultdict(list)
            participants = Participant.objects.filter(operation__in=batch).order_by("pk")
            for key, role, concept_id in participants.values_list("operation", "role", "concept"):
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
        """Tell whether the concept begins only after the day, so that it must be followed backwards."""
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
        implied = IMPLIED.get(change.word, ANY)
        implied = converse(implied) if is_backward else implied
        fate = Fate(
            {},
            {change},
            {pk},
            bool(onward) and (change.word in CONSERVING or implied <= EQUALS | INCLUDED_IN),
        )
        for further in map(self.fate_of, onward):
            for reached_id, relations in further.reached.items():
                fate.reached[reached_id] = fate.reached.get(reached_id, ANY) & compose(implied, relations)
            fate.changes |= further.changes
            fate.passed |= further.passed
            fate.is_whole &= further.is_whole
        if (
            fate.is_whole
            and len(fate.reached) == 1
            and all(crossed.word in CONSERVING for crossed in fate.changes)
        ):
            # What was split has come together again, with or without other concepts.
            sources = {
                source_id
                for crossed in fate.changes
                for source_id in (crossed.after if is_backward else crossed.before)
            }
            fate.reached = dict.fromkeys(fate.reached, EQUALS if sources <= fate.passed else INCLUDED_IN)
        return fate
