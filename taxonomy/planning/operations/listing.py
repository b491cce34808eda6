"""Plans the taxa that a checklist lists. Those that the classification already holds keep their concepts."""

from taxonomy.draft import DraftOperation
from taxonomy.history import timeline
from taxonomy.history.planned_records import PARENT, PlannedConcept
from taxonomy.planning import lookup
from taxonomy.planning.operations import naming
from taxonomy.planning.operations.placement import Placer
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import CREATE, MOVE


class Lister:
    """Plans the `create` rows of one checklist, which come parents first."""

    def __init__(self, sim: Simulation, placer: Placer) -> None:
        self.sim = sim
        self.placer = placer
        self._rows: dict[PlannedConcept, DraftOperation] = {}
        self._parents: dict[PlannedConcept, PlannedConcept | None] = {}

    def plan(self, row: DraftOperation) -> None:
        sim = self.sim
        parent = lookup.find_living(sim, row.parent[0], row.row, "parent") if row.parent else None
        if row.row in sim.invalid_rows:
            return
        parsed = naming.written_name(sim, row, row.after[0], 0, ())
        namesakes = naming.namesakes(sim, parsed)
        for concept in namesakes:
            first = self._rows.get(concept)
            if first and self._parents[concept] is parent and _identity(first) == _identity(row):
                sim.report(
                    Code.DUPLICATE_ROW,
                    f"Row {sim.shown(first.row)} already lists {concept} there.",
                    row.row,
                    "after",
                )
                sim.remember(row, [concept])
                return
        unclaimed = [concept for concept in namesakes if concept not in self._rows]
        matches = list(filter(sim.is_alive, unclaimed)) or naming.adoptable(sim, row.row, unclaimed)
        if len(matches) > 1:
            matches = [
                concept for concept in matches if concept.parsed.identity == parsed.identity
            ] or matches
            matches = [concept for concept in matches if _ever_in(concept, parent)] or matches
        if len(matches) > 1:
            lookup.report_ambiguity(sim, parsed.label, matches, row.row, "after")
            return
        concept = matches[0] if matches else PlannedConcept(naming.name_for(sim, parsed))
        self._rows[concept], self._parents[concept] = row, parent
        made = (concept,)
        sim.remember(row, made)
        if not sim.is_alive(concept):
            self.placer.expect(sim.add(CREATE, row.row, after=made, written=row))
        elif parent and timeline.parent_at(concept, sim.now) is not parent:
            sim.add(MOVE, row.row, taxon=concept, after=(parent,), written=row)


def _identity(row: DraftOperation) -> tuple:
    return row.parse(row.after[0], row.authorship).identity, [rank.lower() for rank in row.rank]


def _ever_in(concept: PlannedConcept, parent: PlannedConcept | None) -> bool:
    return any(parent in operation.after for operation in concept.relations.get(PARENT, ()))
