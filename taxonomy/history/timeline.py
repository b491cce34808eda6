"""Works out when a concept lives, and what value each of its relations has at any moment."""

import sys
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from taxonomy.history.planned_records import (
    PARENT,
    Moment,
    PlannedConcept,
    PlannedEvent,
    PlannedName,
    PlannedOperation,
    PlannedParticipant,
    Relation,
    concepts_among,
)

FOREVER = date.max


class Span(NamedTuple):
    """A span is a stretch of days on which a relation keeps its values. It excludes `end`, and is never empty."""

    start: date
    end: date
    values: tuple[PlannedParticipant, ...]
    operation: PlannedOperation


def end_of(event: PlannedEvent) -> Moment:
    """Return the moment after all of an event's operations."""
    return Moment(event.day, event.order, sys.maxsize)


def end_of_day(event: PlannedEvent) -> Moment:
    """Return the moment after all the events of this one's day, planned ones too."""
    return Moment(event.day, 2**65, 0)


def first_day(concept: PlannedConcept) -> date:
    return concept.entries[0].event.day


def lapse_day(concept: PlannedConcept) -> date:
    """Return the end date of the event that made the concept, or `FOREVER` if it has none."""
    return concept.entries[0].event.end_day or FOREVER


def expiry_day(concept: PlannedConcept) -> date:
    """Return the day on which the concept ends, by an operation or by lapsing, or else `FOREVER`."""
    return min(concept.exits[0].event.day if concept.exits else FOREVER, lapse_day(concept))


def has_entered(concept: PlannedConcept, moment: Moment) -> bool:
    return bool(concept.entries) and concept.entries[0].moment < moment


def has_ended(concept: PlannedConcept, moment: Moment) -> bool:
    return (bool(concept.exits) and concept.exits[0].moment < moment) or lapse_day(concept) <= moment.day


def is_alive(concept: PlannedConcept, moment: Moment) -> bool:
    """Say whether the concept has entered, and not yet ended, just before `moment`."""
    if not (concept.entries and concept.entries[0].moment < moment):
        return False
    return not (concept.exits or concept.entries[0].event.end_day) or not has_ended(concept, moment)


def is_merely_listed(concept: PlannedConcept) -> bool:
    return concept.entries[0].merely_lists


def latest_operation(concept: PlannedConcept, relation: Relation, moment: Moment) -> PlannedOperation | None:
    for operation in reversed(concept.relations.get(relation, ())):
        if operation.moment < moment:
            return operation
    return None


def operation_in_force(
    concept: PlannedConcept, relation: Relation, moment: Moment
) -> PlannedOperation | None:
    """Return the last operation on the relation before `moment`, unless its event has ended by then."""
    latest = latest_operation(concept, relation, moment)
    return latest if latest and (latest.event.end_day or FOREVER) > moment.day else None


def values_at(concept: PlannedConcept, relation: Relation, moment: Moment) -> tuple[PlannedParticipant, ...]:
    """Return the relation's values just before `moment`, whether or not the concept is alive then."""
    operations = concept.relations.get(relation)
    if operations and moment <= operations[0].moment:
        return tuple(
            old
            for old in operations[0].before
            if not isinstance(old, PlannedConcept) or has_entered(old, moment)
        )
    operation = operation_in_force(concept, relation, moment)
    return operation.after if operation else ()


def parent_at(concept: PlannedConcept, moment: Moment) -> PlannedConcept | None:
    parents = values_at(concept, PARENT, moment)
    return parents[0] if parents and isinstance(parents[0], PlannedConcept) else None


def lineage_at(concept: PlannedConcept | None, moment: Moment) -> Iterator[PlannedConcept]:
    """Yield the concept and its ancestors. A draft may hold a cycle until it is checked, so this stops at one."""
    seen = set()
    while concept is not None and concept not in seen:
        seen.add(concept)
        yield concept
        concept = parent_at(concept, moment)


def synonyms_at(concept: PlannedConcept, moment: Moment) -> Iterator[tuple[PlannedName, PlannedOperation]]:
    """Yield each synonym that the concept has just before `moment`, with the operation that listed it."""
    for relation in list(concept.relations):
        if (
            isinstance(relation, PlannedName)
            and (operation := operation_in_force(concept, relation, moment))
            and operation.after
        ):
            yield relation, operation


def properties_of(concepts: Iterable[PlannedConcept]) -> list[str]:
    """Return each property that any of the concepts has ever had."""
    relations = (relation for concept in concepts for relation in concept.relations)
    return list(dict.fromkeys(relation for relation in relations if isinstance(relation, str)))


def spans(concept: PlannedConcept, relation: Relation) -> Iterator[Span]:
    """Yield each stretch of days on which the living concept has a value for the relation."""
    operations = concept.relations.get(relation)
    if not operations:
        return
    born, expired = first_day(concept), expiry_day(concept)
    first = operations[0]
    if len(operations) == 1 and not first.before:  # Nearly every relation of a checklist.
        start, end = max(first.event.day, born), min(first.event.end_day or FOREVER, expired)
        yield from [Span(start, end, first.after, first)] if first.after and start < end else ()
        return
    # The first operation's old value reaches back to the concept's entry, or to that parent's if later.
    reach = max([born, *map(first_day, concepts_among(first.before))])
    stretches = [Span(reach, first.event.day, first.before, first)]
    for operation, following in zip(operations, [*operations[1:], None], strict=True):
        displaced = following.event.day if following else FOREVER
        stretches.append(
            Span(
                operation.event.day,
                min(displaced, operation.event.end_day or FOREVER),
                operation.after,
                operation,
            )
        )
    for start, end, values, operation in stretches:
        if values and max(start, born) < min(end, expired):
            yield Span(max(start, born), min(end, expired), values, operation)
