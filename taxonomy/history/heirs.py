"""Who takes over from a concept that has ended."""

from taxonomy.history.planned_records import PlannedConcept, PlannedOperation, concepts_among
from taxonomy.history.succession import heir_among


def heir_of(ended: PlannedConcept) -> PlannedConcept | None:
    if not ended.exits:
        return None
    ending = ended.exits[0]
    return heir_among(ended, concepts_among(ending.after), ending.major, ended_alone=len(ending.before) == 1)


def models_for(result: PlannedConcept, entry: PlannedOperation) -> list[PlannedConcept]:
    """The concepts before from which a result takes its place in the tree, the likeliest first."""
    before = entry.expiring
    return [one for one in before if one.parsed.key == result.parsed.key or one is entry.major] or before
