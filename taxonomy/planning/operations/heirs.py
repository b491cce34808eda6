"""Finds what stands for a concept at the planner's present moment, and how the names under it begin."""

from taxonomy.history import timeline
from taxonomy.history.heirs import heir_of
from taxonomy.history.planned_records import PlannedConcept
from taxonomy.names.combination import Prefix
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import ranks


def living_heir(sim: Simulation, concept: PlannedConcept | None) -> PlannedConcept | None:
    """Return the concept itself while it lives, or else the last in its line of heirs, if that one lives."""
    while concept is not None and timeline.has_ended(concept, sim.now):
        concept = heir_of(concept)
    return concept


def prefix_under(sim: Simulation, parent: PlannedConcept | None) -> Prefix:
    """Return the genus and species that names directly under `parent` begin with, as far as the tree says."""
    for concept in timeline.lineage_at(parent, sim.now):
        name = concept.parsed
        if name.specific:
            return Prefix(name.genus, name.specific)
        if name.genus or (name.uninomial and name.rank == ranks.GENUS):
            return Prefix(name.genus or name.uninomial)
    return Prefix()
