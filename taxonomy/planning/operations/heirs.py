"""Who stands for a concept at the planner's present moment, and how names under it begin."""

from taxonomy.history import timeline
from taxonomy.history.heirs import heir_of
from taxonomy.history.planned_records import PlannedConcept
from taxonomy.names.combination import Prefix
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import ranks


def living_heir(sim: Simulation, concept: PlannedConcept | None) -> PlannedConcept | None:
    """The taxon itself while it lives; otherwise the end of its line of heirs."""
    while concept is not None and timeline.has_ended(concept, sim.now):
        concept = heir_of(concept)
    return concept


def place_prefix(sim: Simulation, parent: PlannedConcept | None) -> Prefix:
    """The genus and species that names directly under `parent` begin with, as far as the tree says."""
    for concept in timeline.lineage_at(parent, sim.now):
        name = concept.parsed
        if name.specific:
            return Prefix(name.genus, name.specific)
        if name.genus or (name.uninomial and name.rank == ranks.GENUS):
            return Prefix(name.genus or name.uninomial)
    return Prefix()
