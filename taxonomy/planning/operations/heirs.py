"""Who takes over from a concept that has ended."""

from taxonomy.history import succession, timeline
from taxonomy.history.planned_records import PlannedConcept, PlannedOperation, concepts_among
from taxonomy.names.combination import Prefix
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import ranks


def heir_of(ended: PlannedConcept) -> PlannedConcept | None:
    if not ended.exits:
        return None
    ending = ended.exits[0]
    return succession.heir_among(
        ended, concepts_among(ending.after), ending.major, ended_alone=len(ending.before) == 1
    )


def models_for(result: PlannedConcept, entry: PlannedOperation) -> list[PlannedConcept]:
    """The concepts before from which a result takes its place in the tree, the likeliest first."""
    before = entry.expiring
    return [one for one in before if one.parsed.key == result.parsed.key or one is entry.major] or before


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
