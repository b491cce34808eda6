"""A draft's statements about concepts, and its retractions of them."""

from collections import defaultdict
from dataclasses import replace
from datetime import date

from ledger.database.batches import batches
from ledger.errors import Refusal
from taxonomy.draft import Draft, DraftOperation
from taxonomy.history.planned_records import PlannedEvent
from taxonomy.history.statements import Member, PlannedStatement, statements_in
from taxonomy.identifiers import record_meant_by
from taxonomy.models import Articulation, ArticulationMember
from taxonomy.planning.amendments.shape import amendment_type
from taxonomy.planning.event_details import checked_event
from taxonomy.planning.simulation import Simulation
from taxonomy.planning.statements.concept_cells import ConceptCells, NoConcept
from taxonomy.planning.statements.planned import StatementChanges
from taxonomy.rcc5.relations import ANY, Relations, parse_relations
from taxonomy.vocabulary.amendment_types import RETRACT
from taxonomy.vocabulary.findings import Code, listed
from taxonomy.vocabulary.statement_types import INTENSIONAL, READINGS, RELATE, WITHOUT, statement_type


def plan_statements(sim: Simulation, draft: Draft, today: date) -> tuple[StatementChanges, Draft]:
    """Also returns the rest of the draft."""
    words = {row.operation: row for row in draft.operations()}
    if not any(statement_type(row) or amendment_type(row) is RETRACT for row in words.values()):
        return StatementChanges(), draft
    planned = StatementChanges()
    draft = replace(
        draft,
        events=[replace(one, operations=_withdraw(sim, one.operations, planned)) for one in draft.events],
    )
    rows = [row for row in draft.operations() if statement_type(row)]
    texts = (
        text.removeprefix(WITHOUT) for row in rows for text in (row.taxon, *row.before, *row.after) if text
    )
    cells = ConceptCells(texts, sim.classification, today)
    for event in draft.events:
        own = [row for row in event.operations if statement_type(row)]
        if own and (planned_event := checked_event(sim, event, today)):
            planned.added += filter(None, (_statement(sim, row, planned_event, cells) for row in own))
            if planned_event.performers or planned_event.reporters or planned_event.end_date:
                sim.report(
                    Code.IGNORED_VALUE,
                    "A statement keeps its date and sources, but no people or end date.",
                    own[0].row,
                )
    planned.added = _without_repeats(sim, planned)
    return planned, draft.without({row.row for row in rows})


def _withdraw(sim: Simulation, rows: list[DraftOperation], planned: StatementChanges) -> list[DraftOperation]:
    """Returns the rows with what else they retract."""
    rest = []
    for row in rows:
        texts = (row.before or (row.taxon,)) if amendment_type(row) is RETRACT else ()
        keys = {text: pk for text in texts if (pk := record_meant_by("statement", text))}
        if not keys:
            rest.append(row)
            continue
        if not row.note:
            sim.report(Code.MISSING_VALUE, "Say why it is retracted. Readers will see it.", row.row, "note")
        statements = {
            one.pk: one
            for batch in batches(keys.values())
            for one in statements_in(Articulation.objects.filter(pk__in=batch))
        }
        for text in (text for text, pk in keys.items() if pk not in statements):
            sim.report(Code.UNKNOWN_ID, f"“{text}” is no statement on record.", row.row, "before")
        taken = {one.pk for one in planned.withdrawn}
        planned.withdrawn += [
            replace(one, row=row.row, note=row.note) for one in statements.values() if one.pk not in taken
        ]
        if others := tuple(text for text in texts if text not in keys):
            rest.append(replace(row, before=others))
    return rest


def _statement(
    sim: Simulation, row: DraftOperation, event: PlannedEvent, cells: ConceptCells
) -> PlannedStatement | None:
    is_relation = statement_type(row) is RELATE
    left = row.before or tuple(filter(None, [row.taxon]))
    if not left or bool(row.after) is not is_relation or (len(left) > 1 and not is_relation):
        wanted = "a concept in “before” and one in “after”" if is_relation else "one concept, in “taxon”"
        sim.report(Code.WRONG_ARITY, f"“{row.operation}” takes {wanted}.", row.row, "after")
        return None
    if not event.sources:
        sim.report(Code.MISSING_VALUE, "A statement about concepts needs its source.", row.row, "source")
    written = row.reading.lower()
    reading = next(
        (one for one in READINGS if len(written) > 2 and one.startswith(written)),
        "" if written else INTENSIONAL,
    )
    if not reading:
        sim.report(Code.INVALID_VALUE, f"The reading is {' or '.join(READINGS)}.", row.row, "reading")
    relations = _relations(sim, row) if is_relation else frozenset()
    ends = [
        _end(sim, row, column, texts, cells)
        for column, texts in (("before", left), ("after", row.after))
        if texts
    ]
    members = tuple(member for own, _ in ends for member in own)
    if len({one.concept_id for one in members}) < len(members):
        sim.report(Code.INVALID_VALUE, "The row names one concept twice.", row.row, "after")
    if row.row in sim.invalid_rows:
        return None
    note = "\n".join(filter(None, [row.note, row.evidence]))
    return PlannedStatement(
        members,
        relations,
        reading,
        (ends[0][1], ends[-1][1]),
        None,
        row.row,
        event.date,
        note,
        event.sources,
    )


def _relations(sim: Simulation, row: DraftOperation) -> Relations:
    try:
        relations = parse_relations(row.property)
    except Refusal as refusal:
        sim.report(
            Code.INVALID_VALUE if row.property else Code.MISSING_VALUE, str(refusal), row.row, "property"
        )
        return ANY
    if relations == ANY:
        sim.report(
            Code.INVALID_VALUE,
            "One of all five relations always holds, so this says nothing.",
            row.row,
            "property",
        )
    return relations


def _end(
    sim: Simulation, row: DraftOperation, column: str, texts: tuple[str, ...], cells: ConceptCells
) -> tuple[list[Member], int]:
    """With their classification."""
    members, owners = [], set()
    for text in texts:
        try:
            found = cells.concept(text.removeprefix(WITHOUT))
        except Refusal as refusal:
            sim.report(
                refusal.code if isinstance(refusal, NoConcept) else Code.INVALID_DATE,
                str(refusal),
                row.row,
                column,
            )
        else:
            members.append(Member(found.pk, column == "after", text.startswith(WITHOUT)))
            owners.add(found.classification_id)
            if cells.has_changed_since(text.removeprefix(WITHOUT), found):
                message = f"“{text}” is still accepted, with other members now. The statement will be taken for today's too."
                sim.report(Code.IGNORED_VALUE, message, row.row, column)
    if len(owners) > 1 or texts[0].startswith(WITHOUT):
        sim.report(
            Code.INVALID_VALUE,
            "The concepts of one cell are of one classification, and the first is not taken away.",
            row.row,
            column,
        )
    return members, min(owners, default=0)


def _without_repeats(sim: Simulation, planned: StatementChanges) -> list[PlannedStatement]:
    """The same statement from another source is no repeat."""
    known: dict[tuple, set[str]] = defaultdict(set)
    withdrawn = {one.pk for one in planned.withdrawn}
    for batch in batches({one.members[0].concept_id for one in planned.added}):
        stored = Articulation.objects.filter(
            pk__in=ArticulationMember.objects.filter(concept__in=batch).values("articulation")
        )
        meanings = {one.pk: one.meaning for one in statements_in(stored) if one.pk not in withdrawn}
        for pk, citation in stored.values_list("pk", "sources__citation"):
            known[meanings.get(pk, ())].add(citation)
    fresh = []
    for statement in planned.added:
        if known[statement.meaning] >= statement.sources.keys():
            sim.report(Code.NO_CHANGE, "This is stated already, by the same source.", statement.row)
        else:
            known[statement.meaning].update(statement.sources)
            fresh.append(statement)
    return fresh


def check_retracted_concepts(sim: Simulation, planned: StatementChanges) -> None:
    """No statement may be left about a concept that is gone."""
    withdrawn = {one.pk for one in planned.withdrawn}
    for amendment in sim.amendments:
        gone = {concept.pk for concept in amendment.retracted_concepts}
        members = ArticulationMember.objects.filter(articulation__withdrawal=None).values_list(
            "articulation", flat=True
        )
        keys = {pk for batch in batches(gone) for pk in members.filter(concept__in=batch)} - withdrawn
        if paths := [f"/statement/{pk}" for pk in sorted(keys)]:
            sim.dependents += paths
            message = f"Statements about its taxa depend on this: {listed(paths, most=50)}. Retract them too, or first."
            sim.report(Code.HAS_DEPENDENTS, message, amendment.row, "before")
        for statement in planned.added if gone else ():
            if any(one.concept_id in gone for one in statement.members):
                sim.report(
                    Code.UNKNOWN_NAME, f"Row {sim.shown(amendment.row)} retracts this concept.", statement.row
                )
