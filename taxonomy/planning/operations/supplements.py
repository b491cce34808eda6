"""Carries history that is entered late through the approved changes that come after it.

An approved operation drafted its consequences from what was known then, and is never rewritten. What it
would have drafted differently is added in a supplement: a new event on the same day.
"""

from collections.abc import Iterator
from datetime import date

from taxonomy.history import succession, timeline
from taxonomy.history.heirs import placement_sources
from taxonomy.history.planned_records import (
    PARENT,
    PlannedConcept,
    PlannedEvent,
    PlannedName,
    PlannedOperation,
    concepts_among,
)
from taxonomy.names.combination import prefix_due, prefix_of
from taxonomy.planning.notation import Notation
from taxonomy.planning.operations import consequences
from taxonomy.planning.operations.advice import advise
from taxonomy.planning.operations.consequences import Arrival
from taxonomy.planning.operations.heirs import living_heir, prefix_under
from taxonomy.planning.operations.inheritance import pass_on_synonym
from taxonomy.planning.operations.property_inheritance import (
    carry_late_values,
    is_only_inherited,
    keep_preferred_names_listed,
)
from taxonomy.planning.operations.relations import can_hold
from taxonomy.planning.property_losses import report_endings, report_left_behind
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import REMOVE_SYNONYM


def carry_forward(sim: Simulation, before: date) -> None:
    """Add a supplement to each overtaken event that is dated before `before`, the earliest first."""
    while sim.overtaken:
        approved = min(sim.overtaken, key=lambda operation: operation.moment).event
        if approved.day >= before:
            return
        operations = sorted(
            (operation for operation in sim.overtaken if operation.event is approved),
            key=lambda operation: operation.moment,
        )
        for operation in operations:
            del sim.overtaken[operation]
        supplement = PlannedEvent(
            f"Supplement to {approved.label or f'event {approved.pk}'}",
            *(approved.date, approved.day, approved.end_date, approved.end_day, approved.is_listing),
            supplements=approved,
            carries_facts=all(event.carries_facts for event in sim.events),
        )
        sim.begin(supplement, Notation(takes_names_as_written=approved.is_listing))
        arrivals = [arrival for operation in operations for arrival in _catch_up(sim, operation)]
        consequences.follow(sim, [operation for operation in operations if operation.expiring], arrivals)
        keep_preferred_names_listed(sim)
        advise(sim)
        report_endings(sim)
        for row in dict.fromkeys(operation.row for operation in sim.event.operations):
            message = f"What this row changes is carried through the later {approved}, in a supplement to it."
            sim.report(Code.CARRIED_FORWARD, message, row)


def _catch_up(sim: Simulation, approved: PlannedOperation) -> Iterator[Arrival]:
    """Pass on the late values that an approved operation did not know of, and yield the arrivals that it missed."""
    for ended in approved.expiring:
        for relation in [relation for relation in ended.relations if relation is not PARENT]:
            latest = timeline.latest_operation(ended, relation, approved.moment)
            if latest and not latest.is_approved:
                _update_heirs(sim, ended, approved, latest)
    for concept in approved.expiring or concepts_among(approved.parties("taxon")):
        yield from _in_true_parent(sim, concept, approved)
    if approved.taxon and sim.is_alive(approved.taxon):
        # A subgenus that changed genus, with species that it was not known to hold.
        for child in sim.living_children(approved.taxon):
            placing = timeline.operation_in_force(child, PARENT, sim.now)
            if placing and not placing.is_approved:
                yield Arrival(child, approved.taxon, prefix_of(child.parsed), approved, placing.row)


def _update_heirs(
    sim: Simulation, ended: PlannedConcept, ending: PlannedOperation, planned: PlannedOperation
) -> None:
    relation, heir = planned.changed_relation, living_heir(sim, ended)
    values = timeline.values_at(ended, relation, ending.moment)
    if isinstance(relation, PlannedName) and values:
        pass_on_synonym(sim, ended, ending, relation, planned.relation, planned.row)
    elif isinstance(relation, PlannedName):
        for result in filter(None, (living_heir(sim, concept) for concept in ending.entering)):
            listing = timeline.operation_in_force(result, relation, sim.now)
            if listing and listing.after and listing.is_drafted:
                fields = {"taxon": result, "before": (relation,), "relation": listing.relation}
                sim.add(REMOVE_SYNONYM, planned.row, detail_of=(ending,), **fields)
    elif relation and sim.event.carries_facts:
        carry_late_values(sim, ending, planned)
        if sim.wants_advice:
            report_left_behind(sim, ended, [relation], sim.now, planned.row)
    elif heir and relation and succession.is_inherited(ending.type, relation):
        present = timeline.values_at(heir, relation, sim.now)
        if present != values and is_only_inherited(heir, relation, sim.now):
            new_value = {"taxon": heir, "relation": relation, "before": present, "after": values}
            sim.add(planned.type, planned.row, detail_of=(ending,), **new_value)


def _in_true_parent(
    sim: Simulation, concept: PlannedConcept, approved: PlannedOperation
) -> Iterator[Arrival]:
    """Yield the arrivals that bring the concept, or its successors, to the parent that a backdated move gave it."""
    operations = [operation for operation in concept.relations.get(PARENT, ()) if operation.moment < sim.now]
    move = next(
        (
            operation
            for operation in reversed(operations)
            if not (operation.is_approved and operation.merely_follows)
        ),
        None,
    )
    if move is None or move.is_approved or (move.event.end_day or timeline.FOREVER) <= sim.now.day:
        return
    former = concepts_among(move.after)[0]
    parent = living_heir(sim, former)
    for taker in _takers(sim, concept):
        if parent is None:
            if taker is concept:
                message = f"This contradicts the later {approved.event}: {former} ends, leaving {concept} no parent."
                sim.report(Code.CONTRADICTS_LATER_EVENT, message, move.row, "after")
        elif taker is concept:
            yield Arrival(concept, parent, prefix_under(sim, former), approved, move.row)
        elif can_hold(parent, taker):
            prefix = prefix_under(sim, parent)
            if prefix_due(taker.parsed, prefix) == prefix_of(taker.parsed):
                yield Arrival(taker, parent, prefix, approved, move.row)


def _takers(sim: Simulation, concept: PlannedConcept) -> Iterator[PlannedConcept]:
    """Yield the concept if it lives, or else the living successors that took their placement from it."""
    if sim.is_alive(concept):
        yield concept
    elif concept.exits:
        for result in concept.exits[0].entering:
            if placement_sources(result, concept.exits[0])[0] is concept and is_only_inherited(
                result, PARENT, sim.now
            ):
                yield from _takers(sim, result)
