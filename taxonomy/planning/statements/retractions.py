"""Plans the retraction of statements, and keeps a statement from outliving its concepts."""

from collections import defaultdict
from dataclasses import replace

from ledger.database.batches import batches
from taxonomy.draft import DraftOperation
from taxonomy.history.statements import PlannedStatement, statements_in
from taxonomy.identifiers import record_meant_by
from taxonomy.models import Statement, StatementMember
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.findings import Code, listed


def statements_to_retract(sim: Simulation, rows: list[DraftOperation]) -> list[PlannedStatement]:
    """Return the approved statements that the rows name, each with its row and with the reason as its note."""
    retracted: dict[int | None, PlannedStatement] = {}
    for row in rows:
        keys = {address: record_meant_by("statement", address) or 0 for address in row.before}
        on_record = {
            statement.pk: statement
            for batch in batches(keys.values())
            for statement in statements_in(Statement.objects.filter(pk__in=batch))
        }
        for address in (address for address, pk in keys.items() if pk not in on_record):
            sim.report(Code.UNKNOWN_ID, f"“{address}” is no statement on record.", row.row, "before")
        for pk, statement in on_record.items():
            retracted.setdefault(pk, replace(statement, row=row.row, note=row.note))
    return list(retracted.values())


def check_removed_concepts(sim: Simulation, added: list[PlannedStatement], retracted_ids: set[int]) -> None:
    """Report any statement, approved or planned, that would be left about a concept which a retraction removes."""
    removed_by_row: dict[int, set[int | None]] = defaultdict(set)
    for concept, removal in sim.removed.items():
        removed_by_row[removal.row].add(concept.pk)
    standing = StatementMember.objects.filter(statement__retraction=None).values_list("statement", flat=True)
    for row, removed in removed_by_row.items():
        stranded = {
            pk for batch in batches(removed) for pk in standing.filter(concept__in=batch)
        } - retracted_ids
        if paths := [f"/statement/{pk}" for pk in sorted(stranded)]:
            sim.dependents += paths
            message = f"Statements about its taxa depend on this: {listed(paths, most=50)}. Retract them too, or first."
            sim.report(Code.HAS_DEPENDENTS, message, row, "before")
        for statement in added:
            if any(member.concept_id in removed for member in statement.members):
                sim.report(Code.UNKNOWN_NAME, f"Row {sim.shown(row)} retracts this concept.", statement.row)
