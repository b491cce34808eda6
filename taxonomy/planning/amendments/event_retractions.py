"""Retracting approved events, which must leave every other event standing."""

from collections.abc import Iterator

from taxonomy.draft import DraftOperation
from taxonomy.history import succession, timeline
from taxonomy.history.planned_records import (
    PARENT,
    PlannedConcept,
    PlannedEvent,
    PlannedOperation,
)
from taxonomy.models import Event, OperationLink
from taxonomy.planning.amendments.approved_events import (
    concerned_concepts,
    event_amendment,
    faults_of,
    named,
    operations_of,
)
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.findings import Code, listed


def retract(sim: Simulation, rows: list[DraftOperation]) -> None:
    """All of a draft's retractions are judged together, so events that depend on each other can go together."""
    retractions: dict[PlannedEvent, PlannedAmendment] = {}
    for row in rows:
        if not row.note:
            sim.report(
                Code.MISSING_VALUE, "Say why the event is retracted. Readers will see it.", row.row, "note"
            )
        for text in row.before:
            if operations := operations_of(sim, row, text):
                retractions.setdefault(
                    operations[0].event, event_amendment(row, operations, "", {"is_retracted": True})
                )
    operations = [operation for amendment in retractions.values() for operation in amendment.operations]
    concepts = concerned_concepts(sim, operations)
    dependents = set(_dependents(sim, operations, set(retractions))) | _citing(retractions)
    dependents -= {planned_event.pk for planned_event in retractions}
    if retractions and not dependents:
        dependents = _take_out(sim, retractions, concepts)
    if dependents:
        events = Event.objects.filter(pk__in=filter(None, dependents)).order_by("day", "pk")
        sim.dependents = [event.path for event in events]
        message = f"Later events depend on this: {listed(list(map(named, events)), most=50)}."
        sim.report(Code.HAS_DEPENDENTS, f"{message} Retract them too, or first.", rows[0].row, "before")


def _take_out(
    sim: Simulation, retractions: dict[PlannedEvent, PlannedAmendment], concepts: list[PlannedConcept]
) -> set[int | None]:
    """Returns the events that would no longer hold."""
    known = {culprits for _, culprits in faults_of(sim, concepts)}
    for amendment in retractions.values():
        for operation in amendment.operations:
            sim.workspace.remove_operation(operation)
            amendment.retracted_concepts += [concept for concept in operation.entering if not concept.entries]
        sim.amendments.append(amendment)
    sim.workspace.remove_concepts([concept for concept in concepts if not concept.entries])
    standing = [concept for concept in concepts if concept.entries]
    sim.changed.update(dict.fromkeys(standing))
    faults = [culprits for _, culprits in faults_of(sim, standing) if culprits not in known]
    return {max(culprits, key=lambda operation: operation.moment).event.pk for culprits in faults}


def _dependents(
    sim: Simulation, operations: list[PlannedOperation], retracted: set[PlannedEvent]
) -> Iterator[int | None]:
    """Events that use a concept which would go, or that passed on a value which would go."""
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
            is_passed_on = not isinstance(relation, str) or succession.is_inherited(ending.type, relation)
            is_last = timeline.latest_operation(operation.taxon, relation, ending.moment) is operation
            if is_passed_on and is_last:
                yield from _passers(operation, ending)


def _passers(operation: PlannedOperation, ending: PlannedOperation) -> list[int | None]:
    """A value entered after the ending was approved was passed on by a supplement, not by the ending."""
    if ending.event.order >= operation.event.order:
        return [ending.event.pk]
    same_approval = Event.objects.filter(revision__events=operation.event.pk, supplements=ending.event.pk)
    return list(same_approval.values_list("pk", flat=True))


def _citing(retractions: dict[PlannedEvent, PlannedAmendment]) -> set[int]:
    links = OperationLink.objects.filter(source__event__in=[one.record_id for one in retractions.values()])
    return set(links.filter(target__is_retracted=False).values_list("target__event", flat=True))
