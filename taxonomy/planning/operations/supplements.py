"""Carries history that is entered late through the approved changes that come after it.

An approved operation drafted its consequences from what was known then, and is never rewritten. What it
would have drafted differently is added in a supplement: a new event on the same day.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from taxonomy.history import timeline
from taxonomy.history.planned_records import PARENT, NameNode, Relation, Step, Taxon, taxa_in
from taxonomy.names.combination import prefix_due, prefix_of
from taxonomy.planning.operations import consequences
from taxonomy.planning.operations.advice import advise
from taxonomy.planning.operations.consequences import Arrival
from taxonomy.planning.operations.heirs import living_heir, models_for, place_prefix
from taxonomy.planning.operations.inheritance import pass_on_synonym
from taxonomy.planning.operations.relations import can_hold
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import REMOVE_SYNONYM


def carry_forward(sim: Simulation, before: date) -> None:
    while sim.overtaken:
        approved = min(sim.overtaken, key=lambda step: step.moment).occasion
        if approved.day >= before:
            return
        steps = sorted((one for one in sim.overtaken if one.occasion is approved), key=lambda one: one.moment)
        for step in steps:
            del sim.overtaken[step]
        sim.begin(
            replace(
                approved,
                label=f"Supplement to {approved.label or f'event {approved.pk}'}",
                is_comparison=False,
                pk=None,
                supplements=approved,
                steps=[],
            )
        )
        arrivals = [arrival for step in steps for arrival in _corrections(sim, step)]
        consequences.follow(sim, [step for step in steps if step.expiring], arrivals)
        advise(sim)
        for row in dict.fromkeys(step.row for step in sim.occasion.steps):
            message = f"What this row changes is carried through the later {approved}, in a supplement to it."
            sim.report(Code.CARRIED_FORWARD, message, row)


def _corrections(sim: Simulation, approved: Step) -> Iterator[Arrival]:
    for ended in approved.expiring:
        for relation in [relation for relation in ended.relations if relation is not PARENT]:
            latest = timeline.latest_step(ended, relation, approved.moment)
            if latest and not latest.is_approved:
                _update_heirs(sim, ended, approved, latest)
    for taxon in approved.expiring or taxa_in(approved.parties("taxon")):
        yield from _in_true_parent(sim, taxon, approved)
    if approved.taxon and sim.is_alive(approved.taxon):
        # A subgenus that changed genus, with species that it was not known to hold.
        for child in sim.living_children(approved.taxon):
            placing = timeline.step_in_force(child, PARENT, sim.now)
            if placing and not placing.is_approved:
                yield Arrival(child, approved.taxon, prefix_of(child.parsed), approved, placing.row)


def _update_heirs(sim: Simulation, ended: Taxon, ending: Step, planned: Step) -> None:
    relation, heir = planned.changed_relation, living_heir(sim, ended)
    values = timeline.values_at(ended, relation, ending.moment)
    if isinstance(relation, NameNode) and values:
        pass_on_synonym(sim, ended, ending, relation, planned.relation, planned.row)
    elif isinstance(relation, NameNode):
        for result in filter(None, (living_heir(sim, one) for one in ending.entering)):
            listing = timeline.step_in_force(result, relation, sim.now)
            if listing and listing.after and listing.is_drafted:
                parts = {"taxon": result, "before": (relation,), "relation": listing.relation}
                sim.add(REMOVE_SYNONYM, planned.row, detail_of=(ending,), **parts)
    elif heir and ending.type.congruent and relation not in properties.NOT_INHERITED:
        present = timeline.values_at(heir, relation, sim.now)
        if present != values and _is_only_inherited(sim, heir, relation):
            changed = {"taxon": heir, "relation": relation, "before": present, "after": values}
            sim.add(planned.type, planned.row, detail_of=(ending,), **changed)


def _is_only_inherited(sim: Simulation, taxon: Taxon, relation: Relation) -> bool:
    """What an author stated on the later date outranks anything carried up from an earlier one."""
    return all(step.is_drafted for step in taxon.relations.get(relation, ()) if step.moment < sim.now)


def _in_true_parent(sim: Simulation, taxon: Taxon, approved: Step) -> Iterator[Arrival]:
    """The taxon, or its successors, where a backdated move put it."""
    steps = [step for step in taxon.relations.get(PARENT, ()) if step.moment < sim.now]
    move = next((step for step in reversed(steps) if not (step.is_approved and step.merely_follows)), None)
    if move is None or move.is_approved or (move.occasion.end_day or timeline.FOREVER) <= sim.now.day:
        return
    former = taxa_in(move.after)[0]
    parent = living_heir(sim, former)
    for taker in _takers(sim, taxon):
        if parent is None:
            if taker is taxon:
                message = f"This contradicts the later {approved.occasion}: {former} ends, leaving {taxon} no parent."
                sim.report(Code.CONTRADICTS_LATER_EVENT, message, move.row, "after")
        elif taker is taxon:
            yield Arrival(taxon, parent, place_prefix(sim, former), approved, move.row)
        elif can_hold(parent, taker):
            place = place_prefix(sim, parent)
            if prefix_due(taker.parsed, place) == prefix_of(taker.parsed):
                yield Arrival(taker, parent, place, approved, move.row)


def _takers(sim: Simulation, taxon: Taxon) -> Iterator[Taxon]:
    """The living concepts that took their place in the tree from this one."""
    if sim.is_alive(taxon):
        yield taxon
    elif taxon.exits:
        for result in taxon.exits[0].entering:
            if models_for(result, taxon.exits[0])[0] is taxon and _is_only_inherited(sim, result, PARENT):
                yield from _takers(sim, result)
