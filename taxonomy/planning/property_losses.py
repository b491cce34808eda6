"""Warns where the value of a property would vanish, or stay, without a row that says so."""

from taxonomy.history import timeline
from taxonomy.history.heirs import line_after
from taxonomy.history.planned_records import Moment, PlannedConcept, PlannedOperation
from taxonomy.history.timeline import properties_of
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.findings import Code, listed

# A preferred name is among the vernacular names, and is named with them.
_NOT_MISSED = (*properties.NOT_INHERITED, properties.PREFERRED_NAME)


def report_endings(sim: Simulation) -> None:
    """Name the values that the present event's endings pass to no successor."""
    for ending in sim.event.operations if sim.wants_advice else ():
        for ended in ending.expiring:
            report_left_behind(sim, ended, properties_of([ended]), sim.now, ending.row)


def report_left_behind(
    sim: Simulation, ended: PlannedConcept, relations: list[str], moment: Moment, row: int | None
) -> None:
    """Name an ended concept's values of these properties that none of its successors has at that moment."""
    ending = ended.exits[0]
    if not (relations and ending.after):
        return
    line = line_after(ending, moment)
    lost = [
        f"{relation} ({listed(values, most=20)})"
        for relation in relations
        if properties.split_language(relation)[0] not in _NOT_MISSED
        if (values := _lost(ended, relation, line, moment))
    ]
    if lost:
        message = (
            f"These values stay with {ended} until {ending.event.date}, and pass to no successor: "
            f"{', '.join(lost)}. To keep them, state them for a successor."
        )
        sim.report(Code.FACTS_LEFT_BEHIND, message, row, "before")


def _lost(ended: PlannedConcept, relation: str, line: list[PlannedConcept], moment: Moment) -> list[str]:
    ending = ended.exits[0]
    held = {value for concept in line for value in timeline.values_at(concept, relation, moment)}
    rows = [
        operation
        for concept in line
        for operation in concept.relations.get(relation, ())
        if operation.written and operation.event is ending.event
    ]
    is_one_to_one = len(ending.before) == len(ending.after) == 1 and bool(ending.entering)
    if (held and relation in ending.event.subjects) or (rows and is_one_to_one):
        return []  # A new version, or a row about the only successor, gives the whole list.
    known = held.union(*(operation.before for operation in rows))
    return [str(value) for value in timeline.values_at(ended, relation, ending.moment) if value not in known]


def report_later_list(
    sim: Simulation, operation: PlannedOperation, *, is_retracted: bool, row: int | None
) -> None:
    """Warn that a later approved operation, which gives the whole list, undoes a backdated change or a retraction."""
    concept, relation = operation.taxon, operation.relation
    assert concept
    later = next(
        (found for found in concept.relations.get(relation, ()) if found.moment > operation.moment), None
    )
    if later is None or not later.is_approved or later.event in sim.workspace.retracted:
        return
    earlier = timeline.operation_in_force(concept, relation, operation.moment)
    had = earlier.after if earlier else ()
    added = [value for value in operation.after if value not in had]
    if is_retracted:
        values = [value for value in added if value in later.after]
    else:
        values = [value for value in added if value not in later.after]
        values += [value for value in had if value not in operation.after and value in later.after]
    if values:
        subject = f"{relation} ({listed(list(map(str, values)), most=20)})"
        message = (
            f"For {concept}, {later.event} gives the whole list. So this change to {subject} lasts only until then, "
            "unless you make it on that date too."
        )
        sim.report(Code.LIST_RESTATED, message, row, "before" if is_retracted else "after")
