"""Drafts the operations by which the properties of an ended concept reach its successors."""

from collections.abc import Callable, Container
from itertools import filterfalse

from taxonomy.history import succession, timeline
from taxonomy.history.heirs import line_after
from taxonomy.history.planned_records import (
    Moment,
    PlannedConcept,
    PlannedOperation,
    PlannedParticipant,
    Relation,
)
from taxonomy.history.timeline import properties_of
from taxonomy.planning.operations.heirs import living_heir
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import properties

Values = tuple[PlannedParticipant, ...]


def is_only_inherited(concept: PlannedConcept, relation: Relation, moment: Moment) -> bool:
    """Say whether every value so far was drafted. One that an author stated outranks any that is carried forward."""
    return all(
        operation.is_drafted for operation in concept.relations.get(relation, ()) if operation.moment < moment
    )


def pass_on_properties(sim: Simulation, ended: PlannedConcept, ending: PlannedOperation) -> None:
    if heir := living_heir(sim, ended):
        _pass_on_to_heir(sim, ended, ending, heir)
    # The values of all who end are joined, so this is done once, with the last of them.
    if ended is not ending.before[-1]:
        return
    givers, passing = ending.expiring, set()
    for giver in givers:
        if giver.entries[0].event is sim.event and giver.entries[0].expiring:
            passing.add(giver)
            givers += [earlier for earlier in giver.entries[0].expiring if earlier not in givers]
    for relation in filter(sim.event.lets_follow, properties_of(givers)):
        for result in filter(sim.is_alive, ending.entering):
            values = _due(result, relation, passing, _left)
            if values and not _is_stated(sim, result, relation):
                _draft(sim, result, relation, (), values, ending, ending.row)


def carry_late_values(sim: Simulation, ending: PlannedOperation, late: PlannedOperation) -> None:
    """Give the results of an approved ending what a backdated operation adds, and take what it takes away.

    Only that difference is carried, so values that the ending once left behind stay there.
    """
    relation, line = late.relation, line_after(ending, sim.now)
    for result in filter(sim.is_alive, line):
        if not (result.entries[0].expiring and is_only_inherited(result, relation, sim.now)):
            continue
        was_due, due = (_due(result, relation, line, left) for left in (_left_as_approved, _left))
        present = timeline.values_at(result, relation, sim.now)
        kept = (value for value in present if value in due or value not in was_due)
        added = (value for value in due if value not in was_due)
        values = due if present == was_due else tuple(dict.fromkeys((*kept, *added)))
        if values != present:
            _draft(sim, result, relation, present, values, ending, late.row)


def _due(
    result: PlannedConcept,
    relation: str,
    passing: Container[PlannedConcept],
    left_by: Callable[[PlannedConcept, str], Values],
) -> Values:
    """Return the values that follow to a result. A concept in `passing` enters and ends on one day, and hands them on."""
    entry = result.entries[0]
    left = {
        giver: _due(giver, relation, passing, left_by)
        if giver in passing and giver.entries[0].expiring and is_only_inherited(giver, relation, entry.moment)
        else left_by(giver, relation)
        for giver in entry.expiring
    }
    return succession.following_values(relation, left, result, entry.entering, entry.major)


def _left(ended: PlannedConcept, relation: str) -> Values:
    operation = timeline.operation_in_force(ended, relation, ended.exits[0].moment)
    return operation.after if operation else ()


def _left_as_approved(ended: PlannedConcept, relation: str) -> Values:
    moment = ended.exits[0].moment
    approved = [
        found for found in ended.relations.get(relation, ()) if found.is_approved and found.moment < moment
    ]
    return (
        approved[-1].after
        if approved and (approved[-1].event.end_day or timeline.FOREVER) > moment.day
        else ()
    )


def _draft(
    sim: Simulation,
    concept: PlannedConcept,
    relation: str,
    before: Values,
    after: Values,
    whole: PlannedOperation,
    row: int | None,
) -> None:
    kind = sim.workspace.registry.type_that_sets(relation)
    sim.add(kind, row, taxon=concept, relation=relation, before=before, after=after, detail_of=(whole,))


def keep_preferred_names_listed(sim: Simulation) -> None:
    """List a name that this event prefers among the vernacular names, and stop preferring one that is no longer listed."""
    words = (properties.VERNACULAR_NAME, properties.PREFERRED_NAME)
    for operation in [found for found in sim.event.operations if found.relation.startswith(words)]:
        concept, language = operation.taxon, properties.split_language(operation.relation)[1]
        names, marks = (properties.in_language(word, language) for word in words)
        if concept is None or marks not in concept.relations or not sim.is_alive(concept):
            continue
        listed, preferred = (timeline.values_at(concept, relation, sim.now) for relation in (names, marks))
        if not (unlisted := tuple(name for name in preferred if name not in listed)):
            continue
        marking = timeline.operation_in_force(concept, marks, sim.now)
        if marking and marking.written and marking.event is sim.event:
            _draft(sim, concept, names, (), listed + unlisted, marking, marking.row)
        else:
            still_listed = tuple(name for name in preferred if name in listed)
            _draft(sim, concept, marks, preferred, still_listed, operation, operation.row)


def _pass_on_to_heir(
    sim: Simulation, ended: PlannedConcept, ending: PlannedOperation, heir: PlannedConcept
) -> None:
    """Pass on the properties that do not follow in this event, which only a renaming does."""
    for relation in filterfalse(sim.event.lets_follow, properties_of([ended])):
        operation = timeline.operation_in_force(ended, relation, sim.now)
        if operation is None or _is_stated(sim, heir, relation):
            continue
        held = timeline.values_at(heir, relation, sim.now)
        values = succession.inherited_values(ending.type, relation, held, operation.after)
        if values != held:
            sim.add(
                operation.type, ending.row, taxon=heir, relation=relation, after=values, detail_of=(ending,)
            )


def _is_stated(sim: Simulation, heir: PlannedConcept, relation: str) -> bool:
    """Say whether the heir has a value of its own by now, rather than one that it has just inherited."""
    return any(
        (operation.moment < sim.now or operation.before)
        and not (operation.is_drafted and operation.event is sim.event and operation.after)
        for operation in heir.relations.get(relation, ())
    )
