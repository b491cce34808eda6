"""Facts in memory, and what one event does to the facts of one subject."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from taxonomy.history.planned_records import PlannedConcept, PlannedEvent, PlannedName
from taxonomy.vocabulary.fact_kinds import FactKind
from taxonomy.vocabulary.fact_values import FactValue

FactSubject = PlannedConcept | PlannedName


class Fact(NamedTuple):
    value: FactValue
    # The event that stated it, perhaps of a predecessor. It gives the fact's source, and its end date if it has one.
    event: PlannedEvent
    # It came through a split or new limits, and nobody has confirmed it since.
    is_unchecked: bool = False

    def holds_on(self, day: date) -> bool:
        return self.event.end_day is None or day < self.event.end_day


# By the kind's key. A kind without facts has no entry.
Facts = dict[str, tuple[Fact, ...]]


class FactChange(NamedTuple):
    """A change to the facts of one kind: some values go, or all of them, and then others are stated.

    A stated value takes the place of any with the same identity.
    """

    stated: tuple[FactValue, ...] = ()
    removed: tuple[FactValue, ...] = ()
    removes_all: bool = False

    def applied_to(self, facts: tuple[Fact, ...], kind: FactKind, event: PlannedEvent) -> tuple[Fact, ...]:
        if not facts:
            return tuple(Fact(value, event) for value in self.stated)
        # A value that is merely repeated keeps its first source.
        settled = {
            fact.value: fact
            for fact in facts
            if not (fact.is_unchecked or fact.event.end_day or event.end_day)
        }
        stated = tuple(settled.get(value) or Fact(value, event) for value in self.stated)
        if self.removes_all:
            return stated
        displaced = set(map(kind.identity, self.removed + self.stated))
        return (*(fact for fact in facts if kind.identity(fact.value) not in displaced), *stated)

    def displaces(self, value: FactValue, kind: FactKind) -> bool:
        """Tell whether an earlier value goes, or is stated anew."""
        return self.removes_all or kind.identity(value) in map(kind.identity, self.removed + self.stated)

    def then(self, later: "FactChange", kind: FactKind) -> "FactChange":
        """Return the one change that has the effect of this one followed by a later one."""
        if later.removes_all:
            return later
        overridden = set(map(kind.identity, (*later.removed, *later.stated)))
        stated = (*(value for value in self.stated if kind.identity(value) not in overridden), *later.stated)
        return FactChange(stated, () if self.removes_all else self.removed + later.removed, self.removes_all)

    def as_json(self) -> list[Any] | dict[str, list[Any]]:
        """Return the stored form: a list of the values that replace all others, or what is removed and stated."""
        stated = [value.as_json() for value in self.stated]
        return (
            stated
            if self.removes_all
            else {"removed": [value.as_json() for value in self.removed], "stated": stated}
        )

    @classmethod
    def from_json(cls, stored: list[Any] | dict[str, list[Any]], kind: FactKind) -> "FactChange":
        if isinstance(stored, list):
            return cls(tuple(map(kind.value_of, stored)), removes_all=True)
        return cls(tuple(map(kind.value_of, stored["stated"])), tuple(map(kind.value_of, stored["removed"])))


@dataclass(slots=True, eq=False, repr=False)
class PlannedFactSet:
    """A planned fact set holds all that one event, approved or new, says of one subject."""

    event: PlannedEvent
    subject: FactSubject
    changes: dict[str, FactChange] = field(default_factory=dict)
    note: str = ""

    @property
    def order(self) -> tuple[date, int]:
        return self.event.day, self.event.order


def values_of(facts: Iterable[Fact]) -> tuple[FactValue, ...]:
    return tuple(fact.value for fact in facts)
