"""Plans the rows in which concepts enter or expire."""

from collections.abc import Callable, Sequence

from taxonomy.draft import DraftOperation
from taxonomy.history import timeline
from taxonomy.history.planned_records import PlannedConcept, PlannedOperation
from taxonomy.planning import lookup
from taxonomy.planning.operations import naming
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import COMBINE, LOWER, RAISE, SUBDIVIDE, Effect, OperationType

# Gives the concept for one of a row's results, from its index in `after` and the concepts before it.
ResultMaker = Callable[[Simulation, DraftOperation, int, Sequence[PlannedConcept]], PlannedConcept | None]


def plan_evolution(
    sim: Simulation,
    kind: OperationType,
    row: DraftOperation,
    *,
    fits: Callable[[PlannedConcept], bool] | None = None,
    result: ResultMaker = naming.result_concept,
) -> PlannedOperation | None:
    """Plan one row. Where a cell of `before` could mean several living concepts, `fits` may settle the tie."""
    meant = [lookup.find_living(sim, text, row.row, "before", fits) for text in row.before]
    before = distinct(sim, row, "before", meant)
    if row.row in sim.invalid_rows:
        return None
    major = stated_major(sim, row, before) if kind.major_column == "before" else None
    if kind.effect_on("after") is Effect.ENTERS:
        predecessors = (
            [] if kind in (SUBDIVIDE, LOWER) else sorted(before, key=lambda concept: concept is not major)
        )
        results = [result(sim, row, index, predecessors) for index in range(len(row.after))]
    else:
        results = [lookup.find_living(sim, text, row.row, "after") for text in row.after]
    after = distinct(sim, row, "after", results)
    if kind.major_column == "after" and row.row not in sim.invalid_rows:
        major = stated_major(sim, row, after)
    if kind is COMBINE and after:
        _check_combination(sim, row, before, after[0])
    if kind in (RAISE, LOWER) and after:
        _check_change_of_rank(sim, row, *((before[0], after[0]) if kind is RAISE else (after[0], before[0])))
    if row.row in sim.invalid_rows:
        return None
    if major is None and kind.major_link:
        major = _on_both_sides(*((before, after) if kind.major_column == "before" else (after, before)))
    return sim.add(kind, row.row, before=tuple(before), after=tuple(after), major=major, written=row)


def distinct(
    sim: Simulation, row: DraftOperation, column: str, meant: list[PlannedConcept | None]
) -> list[PlannedConcept]:
    """Return the concepts that a cell was found to mean, and report any that is given twice."""
    concepts = [concept for concept in meant if concept]
    seen: set[object] = set()
    for concept in concepts:
        identity = sim.notation.identity_of(concept)
        if identity in seen:
            sim.report(Code.WRONG_ARITY, f"{concept} is given twice.", row.row, column)
        seen.add(identity)
    return concepts


def stated_major(sim: Simulation, row: DraftOperation, side: list[PlannedConcept]) -> PlannedConcept | None:
    """Return the concept on one side that the row's `major` cell picks. Report a cell that does not pick one."""
    if not row.major:
        return None
    if row.major in row.identifier and len(side) == len(row.identifier):
        return side[row.identifier.index(row.major)]
    picked = lookup.pick_among(sim, row.major, side)
    if len(picked) != 1:
        message = (
            f"The major taxon must be one of {' | '.join(map(str, side))}; “{row.major}” does not pick one."
        )
        sim.report(Code.INVALID_VALUE, message, row.row, "major")
        return None
    return picked[0]


def _on_both_sides(side: list[PlannedConcept], other_side: list[PlannedConcept]) -> PlannedConcept | None:
    """Return the one concept of `side` whose name the other side has too, if there is just one."""
    namesakes = [concept for concept in side if concept.parsed.key == other_side[0].parsed.key]
    if len(namesakes) > 1:
        namesakes = [concept for concept in namesakes if concept.name is other_side[0].name]
    return namesakes[0] if len(namesakes) == 1 else None


def _check_change_of_rank(
    sim: Simulation, row: DraftOperation, lower: PlannedConcept, higher: PlannedConcept
) -> None:
    if lower is higher or not ranks.may_contain(higher.rank, lower.rank):
        message = f"{lower} ({lower.rank}) does not rank below {higher} ({higher.rank})."
        sim.report(Code.INVALID_VALUE, message, row.row, "after")


def _check_combination(
    sim: Simulation, row: DraftOperation, lower: list[PlannedConcept], higher: PlannedConcept
) -> None:
    for concept in lower:
        parent = sim.parent_of(concept)
        outside = parent is not None and higher not in timeline.lineage_at(parent, sim.now)
        if concept is higher or outside or not ranks.may_contain(higher.rank, concept.rank):
            message = f"{concept} does not lie inside {higher}. To join taxa of one rank, merge them."
            sim.report(Code.INVALID_VALUE, message, row.row, "before")
