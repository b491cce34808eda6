"""Plans the retraction of approved events, which must leave every other event standing."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ledger.database.batches import batches
from taxonomy.draft import DraftOperation
from taxonomy.history import succession, timeline
from taxonomy.history.heirs import line_after
from taxonomy.history.planned_records import (
    PARENT,
    PlannedConcept,
    PlannedEvent,
    PlannedOperation,
)
from taxonomy.models import Concept, Event, Operation, OperationLink, Participant
from taxonomy.planning.amendments.approved_events import (
    approved_event,
    concerned_concepts,
    dates_of,
    faults_of,
    named,
)
from taxonomy.planning.amendments.scopes import scopes_of_event
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.property_losses import report_later_list, report_left_behind
from taxonomy.planning.simulation import Removal, Simulation
from taxonomy.vocabulary.findings import Code, listed
from taxonomy.vocabulary.operation_types import Family


@dataclass(slots=True, kw_only=True, repr=False)
class EventRetraction(PlannedRetraction):
    event: PlannedEvent
    operations: list[PlannedOperation]


def retract_events(sim: Simulation, rows: list[DraftOperation]) -> list[EventRetraction]:
    """Judge all of a draft's retractions together, so that events which depend on each other can go together."""
    retractions: dict[PlannedEvent, EventRetraction] = {}
    for row in rows:
        for address in row.before:
            if (event := approved_event(sim, row, address)) and event not in retractions:
                retractions[event] = _retraction(row, event, sim.workspace.event_operations(event.pk or 0))
    operations = [operation for retraction in retractions.values() for operation in retraction.operations]
    concepts = concerned_concepts(sim, operations)
    dependents = set(_dependents(sim, operations, set(retractions))) | _citing(retractions)
    dependents -= {event.pk for event in retractions}
    if dependents:
        _report_dependents(sim, dependents, rows[0])
        return []
    if broken := _take_out(sim, retractions.values(), concepts):
        _report_dependents(sim, broken, rows[0])
    for retraction in retractions.values() if sim.wants_advice and not broken else ():
        _report_properties(sim, retraction)
    return list(retractions.values())


def _retraction(
    row: DraftOperation, event: PlannedEvent, operations: list[PlannedOperation]
) -> EventRetraction:
    pk = event.pk or 0
    return EventRetraction(
        row=row.row,
        path=f"/event/{pk}",
        label=f"{event.label or f'Event {pk}'} ({dates_of(event)})",
        reason=row.note,
        scopes=set(scopes_of_event(pk, operations)),
        records=[
            Event.objects.filter(pk=pk),
            Operation.objects.filter(event=pk),
            Participant.objects.filter(operation__event=pk),
        ],
        consequence=f"Its operations ({len(operations):,}) and any facts that it stated go with it.",
        event=event,
        operations=operations,
    )


def _report_dependents(sim: Simulation, event_ids: set[int | None], row: DraftOperation) -> None:
    events = Event.objects.filter(pk__in=filter(None, event_ids)).order_by("day", "pk")
    sim.dependents += [event.path for event in events]
    message = f"Later events depend on this: {listed(list(map(named, events)), most=50)}."
    sim.report(Code.HAS_DEPENDENTS, f"{message} Retract them too, or first.", row.row, "before")


def _take_out(
    sim: Simulation, retractions: Iterable[EventRetraction], concepts: list[PlannedConcept]
) -> set[int | None]:
    """Take the events out of the history in memory, and return the keys of the events that then no longer hold."""
    known_faults = {culprits for _, culprits in faults_of(sim, concepts)}
    for retraction in retractions:
        removed: dict[PlannedConcept, Removal] = {}
        sim.workspace.retracted.add(retraction.event)
        for operation in retraction.operations:
            sim.workspace.remove_operation(operation)
            gone = (concept for concept in operation.entering if not concept.entries)
            removed |= dict.fromkeys(gone, Removal(retraction.row, operation.expiring))
        retraction.records += [
            Concept.objects.filter(pk__in=[concept.pk for concept in batch]) for batch in batches(removed)
        ]
        sim.removed |= removed
    sim.workspace.remove_concepts([concept for concept in concepts if not concept.entries])
    standing = [concept for concept in concepts if concept.entries]
    sim.changed.update(dict.fromkeys(standing))
    faults = [culprits for _, culprits in faults_of(sim, standing) if culprits not in known_faults]
    return {max(culprits, key=lambda operation: operation.moment).event.pk for culprits in faults}


def _dependents(
    sim: Simulation, operations: list[PlannedOperation], retracted: set[PlannedEvent]
) -> Iterator[int | None]:
    """Yield the keys of the events that use a concept which would go, or that passed on a value which would go."""
    for operation in operations:
        for concept in operation.entering:
            if all(entry.event in retracted for entry in concept.entries):
                moves = [
                    move for child in sim.workspace.ever_children(concept) for move in child.relations[PARENT]
                ]
                uses = [
                    *concept.own_operations(),
                    *(move for move in moves if concept in move.before + move.after),
                ]
                yield from (use.event.pk for use in uses)
        if operation.taxon and operation.taxon.exits and (ending := operation.taxon.exits[0]).after:
            relation = operation.changed_relation
            is_passed_on = not isinstance(relation, str) or _has_followed(operation, ending)
            is_last = timeline.latest_operation(operation.taxon, relation, ending.moment) is operation
            if is_passed_on and is_last:
                yield from _passers(operation, ending)


def _has_followed(operation: PlannedOperation, ending: PlannedOperation) -> bool:
    """Say whether what an operation did to a property has reached the results of its concept's ending."""
    return succession.is_inherited(ending.type, operation.relation) or any(
        passed.is_drafted and (passed.before or not set(passed.after).isdisjoint(operation.after))
        for result in line_after(ending, timeline.end_of_day(ending.event))
        for passed in result.relations.get(operation.relation, ())
        if passed.event.day == ending.event.day
    )


def _report_properties(sim: Simulation, retraction: EventRetraction) -> None:
    """Warn where a retracted value is stated again later, or an older one returns that no successor gets."""
    for operation in retraction.operations:
        if operation.type.family is Family.SET and (concept := operation.taxon) and concept.entries:
            report_later_list(sim, operation, is_retracted=True, row=retraction.row)
            if concept.exits:
                moment = timeline.end_of_day(concept.exits[0].event)
                report_left_behind(sim, concept, [operation.relation], moment, retraction.row)


def _passers(operation: PlannedOperation, ending: PlannedOperation) -> list[int | None]:
    """Return the keys of the events that passed an operation's value on when its concept ended.

    A value that was entered after the ending was approved was passed on by a supplement, not by the ending.
    """
    if ending.event.order >= operation.event.order:
        return [ending.event.pk]
    same_approval = Event.objects.filter(revision__events=operation.event.pk, supplements=ending.event.pk)
    return list(same_approval.values_list("pk", flat=True))


def _citing(events: Iterable[PlannedEvent]) -> set[int]:
    """Return the keys of the standing events that hold an effect or a detail of an operation in these events."""
    links = OperationLink.objects.filter(source__event__in=[event.pk for event in events])
    return set(links.filter(target__retraction=None).values_list("target__event", flat=True))
