"""Arranges approved facts for the pages of taxa, names and events."""

from collections.abc import Iterable
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from taxonomy.history.fact_changes import FactChange
from taxonomy.models import Classification, Event, FactSet, Name
from taxonomy.queries.stated_facts import StatedFact
from taxonomy.vocabulary.fact_kinds import FactKind, FactKinds
from taxonomy.vocabulary.fact_values import FactValue

_SHOWN_UNFOLDED = 12
_LONGEST_IN_A_LINE = 60


class WordedValue(NamedTuple):
    """A worded value keeps its pieces apart, since any of them may be a link."""

    text: str
    details: list[tuple[str, str]]


class ValueList(NamedTuple):
    unfolded: list[WordedValue]
    folded: list[WordedValue]
    # Long values get a line each.
    is_long: bool


class SourcedValues(NamedTuple):
    values: ValueList
    event: Event
    is_unchecked: bool


class FactLine(NamedTuple):
    kind: FactKind
    groups: list[SourcedValues]


class FactTable(NamedTuple):
    """A fact table holds what one classification says of one subject."""

    classification: Classification
    lines: list[FactLine]
    events: list[Event]


class StatedChange(NamedTuple):
    kind: FactKind
    stated: ValueList
    removed: ValueList


class ShownFactSet(NamedTuple):
    name: Name
    path: str
    changes: list[StatedChange]
    note: str


def worded(kind: FactKind, value: FactValue) -> WordedValue:
    (_, text), *details = kind.meanings(value).items()
    return WordedValue(area.label if (area := kind.area(value)) else text, details)


def value_list(values: Iterable[WordedValue]) -> ValueList:
    found = list(values)
    is_long = any(
        len(value.text) + sum(len(text) for _, text in value.details) > _LONGEST_IN_A_LINE for value in found
    )
    most = _SHOWN_UNFOLDED // 4 if is_long else _SHOWN_UNFOLDED
    # Folding a single value away would save nothing.
    most += len(found) == most + 1
    return ValueList(found[:most], found[most:], is_long and len(found) > 1)


def fact_tables(facts: list[StatedFact]) -> list[FactTable]:
    """Leave out what the row that brought in a name gave, which a page lists with links to its records."""
    tables = []
    for classification, group in groupby(
        (fact for fact in facts if not fact.is_from_row), attrgetter("event.classification")
    ):
        stated = list(group)
        lines = [_line(kind, list(of_kind)) for kind, of_kind in groupby(stated, attrgetter("kind"))]
        events = sorted({fact.event for fact in stated}, key=attrgetter("day", "pk"))
        tables.append(FactTable(classification, lines, events))
    return tables


def _line(kind: FactKind, facts: list[StatedFact]) -> FactLine:
    groups: dict[tuple[Event, bool], list[WordedValue]] = {}
    for fact in facts:
        groups.setdefault((fact.event, fact.is_unchecked), []).append(worded(kind, fact.value))
    return FactLine(kind, [SourcedValues(value_list(values), *key) for key, values in groups.items()])


def shown_fact_set(fact_set: FactSet, kinds: FactKinds) -> ShownFactSet:
    """Give the public part of a fact set. Its note is left out if it may be about a private field."""
    changes = []
    for kind in kinds:
        if kind.is_public and kind.key in fact_set.changes:
            change = FactChange.from_json(fact_set.changes[kind.key], kind)
            stated, removed = (
                value_list(worded(kind, value) for value in values)
                for values in (change.stated, change.removed)
            )
            changes.append(StatedChange(kind, stated, removed))
    subject = fact_set.concept or fact_set.name
    assert subject
    note = fact_set.note if len(changes) == len(fact_set.changes) else ""
    return ShownFactSet(subject if isinstance(subject, Name) else subject.name, subject.path, changes, note)
