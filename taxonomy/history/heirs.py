"""Finds which concept takes over from one that has ended."""

from taxonomy.history.planned_records import Moment, PlannedConcept, PlannedOperation, concepts_among
from taxonomy.history.succession import heir_among


def heir_of(ended: PlannedConcept) -> PlannedConcept | None:
    """Return the successor that takes over an ended concept's children, or None if there is no clear one."""
    if not ended.exits:
        return None
    ending = ended.exits[0]
    return heir_among(ended, concepts_among(ending.after), ending.major, ended_alone=len(ending.before) == 1)


def line_after(ending: PlannedOperation, moment: Moment) -> list[PlannedConcept]:
    """Return the results of an ending, and the results of those of them that have ended too by that moment."""
    line = concepts_among(ending.after)
    for concept in line:
        if concept.exits and concept.exits[0].moment < moment:
            line += [result for result in concepts_among(concept.exits[0].after) if result not in line]
    return line


def placement_sources(result: PlannedConcept, entry: PlannedOperation) -> list[PlannedConcept]:
    """Return the predecessors whose placement a result may take.

    They are its namesakes and the major one, or else all of them.
    """
    before = entry.expiring
    return [
        concept for concept in before if concept.parsed.key == result.parsed.key or concept is entry.major
    ] or before
