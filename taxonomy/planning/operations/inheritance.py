"""Drafts the operations by which an ended concept's name, synonyms and attributes pass to its successors."""

from collections.abc import Callable, Container

from taxonomy.history import succession, timeline
from taxonomy.history.planned_records import (
    PlannedConcept,
    PlannedName,
    PlannedOperation,
    concepts_among,
)
from taxonomy.names.combination import same_epithet
from taxonomy.planning.operations.heirs import living_heir
from taxonomy.planning.operations.property_inheritance import pass_on_properties
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, RAISE, REMOVE_SYNONYM


def pass_on(
    sim: Simulation,
    ended: PlannedConcept,
    ending: PlannedOperation,
    leaves_its_name: Callable[[PlannedConcept], bool],
) -> None:
    """Pass an ended concept's name, synonyms and attributes to its successors, if it has any."""
    if not ending.after:
        return
    if leaves_its_name(ended):
        pass_on_synonym(sim, ended, ending, ended.name, _kind_of_own_name(ended, ending), ending.row)
    for name, listing in timeline.synonyms_at(ended, sim.now):
        pass_on_synonym(sim, ended, ending, name, listing.relation, ending.row)
    pass_on_properties(sim, ended, ending)
    for relation in ended.relations:
        operation = timeline.operation_in_force(ended, relation, sim.now)
        if operation and operation.after and operation.event.end_day not in (None, sim.event.end_day):
            values = " | ".join(map(str, operation.after))
            message = f"For {ended}, {values} was to hold until {operation.event.end_date}. That end date is not passed on."
            sim.report(Code.END_DATE, message, ending.row)


def pass_on_synonym(
    sim: Simulation,
    ended: PlannedConcept,
    ending: PlannedOperation,
    name: PlannedName,
    kind: str,
    row: int | None,
) -> None:
    """List one name under each successor that inherits it and does not have it yet."""
    results = [
        result for result in (living_heir(sim, concept) for concept in concepts_among(ending.after)) if result
    ]
    if succession.is_accepted_again(name.parsed, kind, results):
        return
    heirs = succession.synonym_heirs(
        kind,
        results,
        living_heir(sim, ended),
        is_assigned=any(_is_assigned(result, name, ending) for result in results),
        is_divided=name is ended.name and len(ending.after) > 1,
    )
    for concept, relation in heirs.items():
        if not timeline.values_at(concept, name, sim.now):
            sim.add(ADD_SYNONYM, row, taxon=concept, after=(name,), relation=relation, detail_of=(ending,))


def _kind_of_own_name(ended: PlannedConcept, ending: PlannedOperation) -> str:
    result = concepts_among(ending.after)[0].parsed
    same_type = result.key == ended.parsed.key or same_epithet(ended.parsed, result)
    return (
        properties.HOMOTYPIC
        if (ending.type.congruent or ending.type is RAISE) and same_type
        else properties.SYNONYM
    )


def _is_assigned(result: PlannedConcept, name: PlannedName, ending: PlannedOperation) -> bool:
    """Say whether the event of an ending has its own row for this synonym under this result."""
    return any(
        not operation.is_drafted and operation.event is ending.event
        for operation in result.relations.get(name, ())
    )


def release_revived_names(sim: Simulation, kept: Container[tuple[PlannedConcept, PlannedName]] = ()) -> None:
    """Remove each synonym that this event accepts again, unless the event lists it or it is among `kept`."""
    for entry in list(sim.event.operations):
        for concept in filter(sim.is_alive, entry.entering):
            for lister, name in sim.workspace.listers(concept.parsed.key):
                listing = timeline.operation_in_force(lister, name, sim.now)
                if not (listing and listing.after and sim.is_alive(lister) and _is_same_name(name, concept)):
                    continue
                is_this_events_word = (lister, name) in kept or (
                    listing.written and listing.event is sim.event
                )
                if listing.relation not in properties.PARTIAL_KINDS and not is_this_events_word:
                    fields = {"taxon": lister, "before": (name,), "relation": listing.relation}
                    sim.add(REMOVE_SYNONYM, entry.row, detail_of=(entry,), **fields)


def _is_same_name(name: PlannedName, concept: PlannedConcept) -> bool:
    """Say whether a synonym is the concept's name.

    A synonym with an author is not given up for a name without one, which may be its homonym.
    """
    return name.parsed.repeats(concept.parsed) and (
        bool(concept.parsed.authorship) or not name.parsed.authorship
    )
