"""Retracting approved events, which must leave every other event standing."""

from collections.abc import Iterator

from taxonomy.draft import DraftOperation
from taxonomy.history import timeline
from taxonomy.history.planned_records import PARENT, NameNode, Occasion, Step, Taxon
from taxonomy.models import Event, OperationLink
from taxonomy.planning.amendments.approved_events import (
    concerned_taxa,
    event_amendment,
    faults_of,
    named,
    steps_of,
)
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.findings import Code, listed


def retract(sim: Simulation, rows: list[DraftOperation]) -> None:
    """All of a draft's retractions are judged together, so events that depend on each other can go together."""
    retractions: dict[Occasion, PlannedAmendment] = {}
    for row in rows:
        if not row.note:
            sim.report(
                Code.MISSING_VALUE, "Say why the event is retracted. Readers will see it.", row.row, "note"
            )
        for text in row.before:
            if steps := steps_of(sim, row, text):
                retractions.setdefault(
                    steps[0].occasion, event_amendment(row, steps, "", {"is_retracted": True})
                )
    steps = [step for amendment in retractions.values() for step in amendment.steps]
    taxa = concerned_taxa(sim, steps)
    dependents = set(_dependents(sim, steps, set(retractions))) | _citing(retractions)
    dependents -= {occasion.pk for occasion in retractions}
    if retractions and not dependents:
        dependents = _take_out(sim, retractions, taxa)
    if dependents:
        events = Event.objects.filter(pk__in=filter(None, dependents)).order_by("day", "pk")
        sim.dependents = [event.path for event in events]
        message = f"Later events depend on this: {listed(list(map(named, events)), most=50)}."
        sim.report(Code.HAS_DEPENDENTS, f"{message} Retract them too, or first.", rows[0].row, "before")


def _take_out(
    sim: Simulation, retractions: dict[Occasion, PlannedAmendment], taxa: list[Taxon]
) -> set[int | None]:
    """Returns the events that would no longer hold."""
    known = {culprits for _, culprits in faults_of(sim, taxa)}
    for amendment in retractions.values():
        for step in amendment.steps:
            sim.workspace.remove_step(step)
            amendment.retracted_taxa += [taxon for taxon in step.entering if not taxon.entries]
        sim.amendments.append(amendment)
    sim.workspace.remove_taxa([taxon for taxon in taxa if not taxon.entries])
    standing = [taxon for taxon in taxa if taxon.entries]
    sim.changed.update(dict.fromkeys(standing))
    faults = [culprits for _, culprits in faults_of(sim, standing) if culprits not in known]
    return {max(culprits, key=lambda step: step.moment).occasion.pk for culprits in faults}


def _dependents(sim: Simulation, steps: list[Step], retracted: set[Occasion]) -> Iterator[int | None]:
    """Events that use a concept which would go, or that passed on a value which would go."""
    for step in steps:
        for taxon in step.entering:
            if all(entry.occasion in retracted for entry in taxon.entries):
                moves = [
                    move for child in sim.workspace.ever_children(taxon) for move in child.relations[PARENT]
                ]
                uses = [*taxon.own_steps(), *(move for move in moves if taxon in move.before + move.after)]
                yield from (use.occasion.pk for use in uses)
        if step.taxon and step.taxon.exits and (ending := step.taxon.exits[0]).after:
            relation = step.changed_relation
            is_passed_on = relation is PARENT or isinstance(relation, NameNode) or ending.type.congruent
            is_last = timeline.latest_step(step.taxon, relation, ending.moment) is step
            if is_passed_on and is_last and relation not in properties.NOT_INHERITED:
                yield from _passers(step, ending)


def _passers(step: Step, ending: Step) -> list[int | None]:
    """A value entered after the ending was approved was passed on by a supplement, not by the ending."""
    if ending.occasion.order >= step.occasion.order:
        return [ending.occasion.pk]
    same_approval = Event.objects.filter(revision__events=step.occasion.pk, supplements=ending.occasion.pk)
    return list(same_approval.values_list("pk", flat=True))


def _citing(retractions: dict[Occasion, PlannedAmendment]) -> set[int]:
    links = OperationLink.objects.filter(source__event__in=[one.record_id for one in retractions.values()])
    return set(links.filter(target__is_retracted=False).values_list("target__event", flat=True))
