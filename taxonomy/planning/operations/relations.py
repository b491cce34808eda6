"""Plans the rows that change a relation of a living concept: its parent, a property or a synonym."""

from collections.abc import Callable, Iterable

from taxonomy.draft import DraftOperation
from taxonomy.history import timeline
from taxonomy.history.planned_records import PARENT, PlannedConcept, PlannedName, PlannedOperation, Relation
from taxonomy.names.parsing import parse_name
from taxonomy.planning import lookup
from taxonomy.planning.operations import naming
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import REMOVE_SYNONYM, OperationType
from taxonomy.vocabulary.properties import Values

# Gives those of a concept's synonyms that a row could mean.
SynonymFinder = Callable[
    [Simulation, DraftOperation, PlannedConcept, Iterable[PlannedName]], list[PlannedName]
]


def plan_move(sim: Simulation, kind: OperationType, row: DraftOperation) -> PlannedOperation | None:
    concept = lookup.find_living(sim, row.taxon, row.row, "taxon")
    parent = lookup.find_living(sim, row.after[0], row.row, "after", lambda holder: can_hold(holder, concept))
    if concept is None:
        return None
    present = sim.parent_of(concept)
    old = _old_parent(sim, row, concept, present) if row.before else None
    if parent is concept or old is concept:
        sim.report(
            Code.CYCLE,
            f"{concept} cannot lie inside itself.",
            row.row,
            "before" if old is concept else "after",
        )
    if parent is None or row.row in sim.invalid_rows:
        return None
    if parent is present and not sim.event.end_day and _is_lasting(sim, concept, PARENT):
        sim.report(Code.NO_CHANGE, f"{concept} is already in {parent}.", row.row, "after")
        return None
    stated = (old,) if old and old is not parent else ()
    return sim.add(kind, row.row, taxon=concept, before=stated, after=(parent,), written=row)


def can_hold(parent: PlannedConcept, child: PlannedConcept | None) -> bool:
    return child is None or (parent is not child and ranks.may_contain(parent.rank, child.rank))


def _is_lasting(sim: Simulation, concept: PlannedConcept, relation: Relation) -> bool:
    """Say whether the present value has no end date. If it has one, to state it again makes it last."""
    operation = timeline.operation_in_force(concept, relation, sim.now)
    return operation is not None and operation.event.end_day is None


def _old_parent(
    sim: Simulation, row: DraftOperation, concept: PlannedConcept, present: PlannedConcept | None
) -> PlannedConcept | None:
    # The present parent may have ended earlier in this event, with its name passing to a successor.
    if present and lookup.pick_among(sim, row.before[0], [present]):
        return present
    if present or any(operation.moment < sim.now for operation in concept.relations.get(PARENT, ())):
        message = f"On {sim.event.date}, {concept} is in {present or 'no taxon'}, not in “{row.before[0]}”."
        sim.report(Code.WRONG_OLD_VALUE, message, row.row, "before")
        return None
    return lookup.find_living(sim, row.before[0], row.row, "before")


def plan_set(sim: Simulation, kind: OperationType, row: DraftOperation) -> PlannedOperation | None:
    concept = lookup.find_living(sim, row.taxon, row.row, "taxon")
    relation = checked_property(sim, kind, row)
    before, after = tuple(dict.fromkeys(row.before)), tuple(dict.fromkeys(row.after))
    if not before and not after:
        sim.report(Code.MISSING_VALUE, "Give the new value, or the old one to remove it.", row.row, "after")
    if concept is None or row.row in sim.invalid_rows:
        return None
    present = timeline.values_at(concept, relation, sim.now)
    if sim.event.is_listing:  # It adds to what is known, and takes nothing away.
        after = tuple(dict.fromkeys((*map(str, present), *after)))
    unchanged = set(present) == set(after) and set(before) <= set(present)
    if unchanged and not sim.event.end_day and _is_lasting(sim, concept, relation):
        if not sim.event.is_listing:
            sim.report(Code.NO_CHANGE, f"{concept} already has this {relation}.", row.row, "after")
        return None
    return sim.add(kind, row.row, taxon=concept, relation=relation, before=before, after=after, written=row)


def checked_property(sim: Simulation, kind: OperationType, row: DraftOperation) -> str:
    """Return the row's property with its language, if any, and report a property or a value that does not fit."""
    registry = sim.workspace.registry
    word, language = properties.split_language("" if kind.fixed_property else row.property)
    definition = kind.fixed_property or registry.find_property(word)
    if definition is None:
        problem = f"“{word}” is not a property." if word else "The property is missing."
        message = f"{problem} Use one of: {', '.join(registry.offered_properties)}. An administrator can add others."
        sim.report(Code.INVALID_VALUE if word else Code.MISSING_VALUE, message, row.row, "property")
        return ""
    if language and (definition.values is not Values.TEXT or not properties.is_language(language)):
        message = f"“@{language}” does not fit here. A text's language is a code such as @en or @pt-br."
        sim.report(Code.INVALID_VALUE, message, row.row, "property")
    for column, values in (("before", row.before), ("after", row.after)):
        for value in values:
            if definition.values is Values.ADDRESS and not properties.is_web_address(value):
                message = (
                    f"A {definition.word} is given by its web address, without spaces; “{value}” is not one."
                )
                sim.report(Code.INVALID_VALUE, message, row.row, column)
    return f"{definition.word}@{language}" if language else definition.word


def plan_synonymy(sim: Simulation, kind: OperationType, row: DraftOperation) -> PlannedOperation | None:
    if kind is REMOVE_SYNONYM:
        return plan_removal(sim, row)
    concept = lookup.find_living(sim, row.taxon, row.row, "taxon")
    if concept is None:
        return None
    if lookup.is_pointer(sim, row.after[0]):
        sim.report(
            Code.INVALID_VALUE,
            f"“{row.after[0]}” identifies no name. Give the synonym itself.",
            row.row,
            "after",
        )
        return None
    name = naming.name_for(sim, naming.written_name(sim, row, row.after[0], 0, [concept]))
    if not (relation := checked_kind(sim, row, name)):
        return None
    if (first := sim.synonym_rows.setdefault((concept, name), row.row)) != row.row:
        sim.report(
            Code.DUPLICATE_ROW,
            f"Row {sim.shown(first)} already lists {name} under {concept}.",
            row.row,
            "after",
        )
        return None
    present = timeline.operation_in_force(concept, name, sim.now)
    if present and present.after and present.relation == relation and _is_lasting(sim, concept, name):
        if not sim.notation.takes_names_as_written:
            sim.report(Code.NO_CHANGE, f"{name} is already listed under {concept}.", row.row, "after")
        return None
    return sim.add(kind, row.row, taxon=concept, after=(name,), relation=relation, written=row)


def checked_kind(sim: Simulation, row: DraftOperation, name: PlannedName) -> str:
    """Return the kind of synonym that the row gives, or an empty string with a finding."""
    kind = row.property.lower() or (
        properties.MISAPPLIED if name.parsed.is_misapplied else properties.SYNONYM
    )
    if kind in properties.SYNONYM_PREDICATES:
        return kind
    message = f"“{row.property}” is no kind of synonym. Use: {', '.join(properties.SYNONYM_PREDICATES)}."
    sim.report(Code.INVALID_VALUE, message, row.row, "property")
    return ""


def _likeliest_synonyms(
    sim: Simulation, row: DraftOperation, concept: PlannedConcept, listed: Iterable[PlannedName]
) -> list[PlannedName]:
    return lookup.best_matches(parse_name(row.before[0]), listed)


def plan_removal(
    sim: Simulation, row: DraftOperation, meant: SynonymFinder = _likeliest_synonyms
) -> PlannedOperation | None:
    """Plan a row that removes a synonym. `meant` finds which of the listed names the row means."""
    concept = lookup.find_living(sim, row.taxon, row.row, "taxon")
    if concept is None:
        return None
    listed = dict(timeline.synonyms_at(concept, sim.now))
    matches = meant(sim, row, concept, listed)
    if len(matches) == 1:
        relation = listed[matches[0]].relation
        sim.synonym_rows.pop((concept, matches[0]), None)
        return sim.add(
            REMOVE_SYNONYM, row.row, taxon=concept, before=(matches[0],), relation=relation, written=row
        )
    if matches:
        message = f"“{row.before[0]}” could mean: {'; '.join(map(str, matches))}. Add the authorship."
        sim.report(Code.AMBIGUOUS_NAME, message, row.row, "before")
    else:
        message = f"“{row.before[0]}” is not listed under {concept} on {sim.event.date}."
        sim.report(Code.WRONG_OLD_VALUE, message, row.row, "before")
    return None
