"""Checks the rules that must hold on every date.

The planner checks the concepts that a draft touches, and `verify` checks them all.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from taxonomy.history import timeline
from taxonomy.history.planned_records import (
    PARENT,
    PlannedConcept,
    PlannedName,
    PlannedOperation,
    concepts_among,
)
from taxonomy.history.timeline import Span
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import Family
from taxonomy.vocabulary.properties import SPELLING


@dataclass(frozen=True, slots=True)
class Breach:
    """A breach is one place in the history where a rule is broken."""

    code: Code
    message: str
    # The operations that cannot all stand.
    operations: tuple[PlannedOperation, ...]


def breaches(
    concept: PlannedConcept, *, strict: bool = False, is_childless: bool = False
) -> Iterator[Breach]:
    """Yield every breach in a concept's history.

    With `strict`, a drafted operation's old value must be the true one too. `is_childless` skips the search for
    cycles.
    """
    yield from _use_before_entry(concept)
    yield from _use_after_end(concept)
    yield from _wrong_old_values(concept, strict)
    for span in timeline.spans(concept, PARENT):
        yield from _bad_placement(concept, span, is_childless)


def _use_before_entry(concept: PlannedConcept) -> Iterator[Breach]:
    for operation in concept.own_operations():
        for participant in (
            concept,
            *(concepts_among(operation.before + operation.after) if operation.taxon else ()),
        ):
            if operation.moment < (entry := participant.entries[0]).moment:
                message = f"{participant} is in use on {operation.event.date}, but enters only on {entry.event.date}."
                yield Breach(Code.UNKNOWN_NAME, message, (entry, operation))


def _use_after_end(concept: PlannedConcept) -> Iterator[Breach]:
    ending = concept.exits[0] if concept.exits else concept.entries[0]
    if not concept.exits and not ending.event.end_day:
        return
    if concept.exits and concept.entries[0].event.end_day:
        lapse = concept.entries[0].event.end_date
        message = f"{concept} would end twice: on {ending.event.date}, and at its event's end date, {lapse}."
        yield Breach(Code.ALREADY_ENDED, message, (ending, concept.entries[0]))
    when = ending.event.date if concept.exits else ending.event.end_date
    for operation in (
        operation for operation in concept.own_operations() if operation.type.family is not Family.LINK
    ):
        # Within one event, a concept's details may be written after the operation that ends it.
        if operation.event is not ending.event and timeline.has_ended(concept, operation.moment):
            verb = "ends again" if operation in concept.exits else "is still in use"
            message = f"{concept} ends on {when}, but {verb} on {operation.event.date}."
            yield Breach(Code.ALREADY_ENDED, message, (ending, operation))


def _wrong_old_values(concept: PlannedConcept, strict: bool) -> Iterator[Breach]:
    for relation, operations in concept.relations.items():
        if isinstance(relation, PlannedName) and operations[0].before:
            yield Breach(
                Code.WRONG_OLD_VALUE,
                f"{relation} is removed from {concept} before it is listed.",
                (operations[0],),
            )
        for previous, operation in pairwise(operations) if relation != SPELLING else ():
            actual = timeline.values_at(concept, relation, operation.moment)
            if (
                operation.before
                and (strict or not operation.merely_follows)
                and set(operation.before) != set(actual)
            ):
                what = "synonym" if isinstance(relation, PlannedName) else relation or "parent"
                stated, in_force = (
                    " | ".join(map(str, values)) or "none" for values in (operation.before, actual)
                )
                message = (
                    f"The {what} of {concept} just before {operation.event.date} is {in_force}, not {stated}."
                )
                yield Breach(Code.WRONG_OLD_VALUE, message, (operation, previous))


def _bad_placement(concept: PlannedConcept, span: Span, is_childless: bool) -> Iterator[Breach]:
    parent = concepts_among(span.values)[0]
    if not is_childless and (cycle := _cycle(concept, span)):
        day, path = cycle
        names = " in ".join(str(placement.operation.taxon) for placement in path)
        message = f"{concept} would lie inside itself on {day}: {names} in {concept}."
        yield Breach(Code.CYCLE, message, tuple(placement.operation for placement in path))
    elif not ranks.may_contain(parent.rank, concept.rank):
        message = f"The {concept.rank} {concept} cannot be placed in the {parent.rank} {parent}."
        yield Breach(Code.RANK_ORDER, message, (span.operation,))
    if (expiry := timeline.expiry_day(parent)) < span.end:
        ending = parent.exits[0] if parent.exits else parent.entries[0]
        message = (
            f"{parent} ends on {expiry}, but {concept} would still be in it. Move or end {concept} by then."
        )
        yield Breach(Code.ORPHANED_CHILD, message, (ending, span.operation, concept.entries[0]))


def _cycle(concept: PlannedConcept, placement: Span) -> tuple[date, list[Span]] | None:
    """Return the first day and the placements of a cycle that leads back to the concept, or None.

    Each line of ancestors is climbed only over the days on which it holds.
    """
    pending = [(placement.start, placement.end, [placement])]
    while pending:
        start, end, path = pending.pop()
        parent = concepts_among(path[-1].values)[0]
        if parent is concept:
            return start, path
        if any(span.operation.taxon is parent for span in path):
            continue  # A cycle further up, which its own members report.
        for above in timeline.spans(parent, PARENT):
            if max(start, above.start) < min(end, above.end):
                pending.append((max(start, above.start), min(end, above.end), [*path, above]))
    return None
