"""Records the candidates that a comparison's review has left open, so that resolving their names gives a caution."""

from taxonomy.history import timeline
from taxonomy.history.planned_records import PlannedConcept, PlannedOperation
from taxonomy.planning import lookup
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.operation_types import CREATE, END, POSSIBLE_HEIR


def link_candidates(sim: Simulation) -> None:
    """Link each new or ended concept of the present event with each of its row's candidates."""
    linked: set[tuple[PlannedConcept, PlannedConcept]] = set()
    for operation in [found for found in sim.event.operations if found.type in (CREATE, END)]:
        row = operation.written
        for text in row.candidates if row else ():
            for before, after in _pairs(sim, operation, text):
                if row and before is not after and (before, after) not in linked:
                    linked.add((before, after))
                    ends = {"before": (before,), "after": (after,)}
                    sim.add(
                        POSSIBLE_HEIR,
                        row.row,
                        causes=(operation,),
                        reason=row.evidence,
                        is_drafted=False,
                        **ends,
                    )


def _pairs(
    sim: Simulation, operation: PlannedOperation, text: str
) -> list[tuple[PlannedConcept, PlannedConcept]]:
    """Return the old and the new concept that a candidate joins. There are none if its own row was left out."""
    if operation.expiring:
        return [(operation.expiring[0], heir) for heir in lookup.living_meant(sim, text)]
    start = sim.now._replace(position=0)
    sources = (concept for concept in lookup.ever_meant(sim, text) if timeline.is_alive(concept, start))
    return [(source, operation.entering[0]) for source in sources]
