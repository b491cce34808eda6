"""Plans the rows that state how concepts overlap."""

from collections import defaultdict

from ledger.database.batches import batches
from ledger.errors import Refusal
from taxonomy.draft import Draft, DraftOperation
from taxonomy.history.planned_records import PlannedEvent
from taxonomy.history.statements import Member, PlannedStatement, statements_in
from taxonomy.models import Statement, StatementMember
from taxonomy.planning.event_details import checked_event
from taxonomy.planning.simulation import Simulation
from taxonomy.planning.statements.concept_cells import ConceptCells, NoConcept
from taxonomy.rcc5.relations import ANY, Relations, parse_relations
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.row_types import as_word
from taxonomy.vocabulary.statement_types import INTENSIONAL, READINGS, RELATE, WITHOUT


def plan_statements(sim: Simulation, draft: Draft, retracted_ids: set[int]) -> list[PlannedStatement]:
    """Plan the rows of a draft that holds only statements, and leave out those that are on record already."""
    texts = (
        text.removeprefix(WITHOUT)
        for row in draft.operations()
        for text in (row.taxon, *row.before, *row.after)
        if text
    )
    cells = ConceptCells(texts, sim.classification, sim.today)
    statements: list[PlannedStatement] = []
    for written in draft.events:
        if event := checked_event(sim, written, sim.today):
            statements += filter(None, (_statement(sim, row, event, cells) for row in written.operations))
            if event.performers or event.reporters or event.end_date:
                message = "A statement keeps its date and sources, but no people or end date."
                sim.report(Code.IGNORED_VALUE, message, written.operations[0].row)
    return _without_repeats(sim, statements, retracted_ids)


def _statement(
    sim: Simulation, row: DraftOperation, event: PlannedEvent, cells: ConceptCells
) -> PlannedStatement | None:
    is_relation = as_word(row.operation) == RELATE.word
    left = row.before or tuple(filter(None, [row.taxon]))
    if not left or bool(row.after) is not is_relation or (len(left) > 1 and not is_relation):
        wanted = "a concept in “before” and one in “after”" if is_relation else "one concept, in “taxon”"
        sim.report(Code.WRONG_ARITY, f"“{row.operation}” takes {wanted}.", row.row, "after")
        return None
    if not event.sources:
        sim.report(Code.MISSING_VALUE, "A statement about concepts needs its source.", row.row, "source")
    written = row.reading.lower()
    reading = next(
        (candidate for candidate in READINGS if len(written) > 2 and candidate.startswith(written)),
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
    members = tuple(member for end_members, _ in ends for member in end_members)
    if len({member.concept_id for member in members}) < len(members):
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
    """Return the members at one end of a statement, and the key of their classification."""
    members, owners = [], set()
    for text in texts:
        try:
            concept = cells.concept(text.removeprefix(WITHOUT))
        except Refusal as refusal:
            sim.report(
                refusal.code if isinstance(refusal, NoConcept) else Code.INVALID_DATE,
                str(refusal),
                row.row,
                column,
            )
        else:
            members.append(Member(concept.pk, column == "after", text.startswith(WITHOUT)))
            owners.add(concept.classification_id)
            if cells.has_changed_since(text.removeprefix(WITHOUT), concept):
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


def _without_repeats(
    sim: Simulation, planned: list[PlannedStatement], retracted_ids: set[int]
) -> list[PlannedStatement]:
    """Leave out, with a finding, each statement that its sources have made already. Another source is no repeat."""
    citations: dict[tuple, set[str]] = defaultdict(set)
    for batch in batches({statement.members[0].concept_id for statement in planned}):
        stored = Statement.objects.filter(
            pk__in=StatementMember.objects.filter(concept__in=batch).values("statement")
        )
        meanings = {
            approved.pk: approved.meaning
            for approved in statements_in(stored)
            if approved.pk not in retracted_ids
        }
        for pk, citation in stored.values_list("pk", "sources__citation"):
            citations[meanings.get(pk, ())].add(citation)
    fresh = []
    for statement in planned:
        if citations[statement.meaning] >= statement.sources.keys():
            sim.report(Code.NO_CHANGE, "This is stated already, by the same source.", statement.row)
        else:
            citations[statement.meaning].update(statement.sources)
            fresh.append(statement)
    return fresh
