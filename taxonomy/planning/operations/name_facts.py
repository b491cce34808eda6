"""Plans what else a row says about its name: its basionym, and where it was published and cited."""

from ledger.database.batches import batches
from taxonomy.draft import Draft, DraftOperation
from taxonomy.history.planned_records import PlannedName, PlannedOperation
from taxonomy.models import NameFact
from taxonomy.names.parsing import parse_name
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.findings import Code


def has_facts(row: DraftOperation) -> bool:
    return bool(row.basionym or row.published_in or row.cited_in)


def attach_facts(sim: Simulation, draft: Draft) -> None:
    """Give each operation the basionym that its row names, and warn of facts that cannot be recorded."""
    rows = [row for row in draft.operations() if has_facts(row) and row.row not in sim.invalid_rows]
    if not rows:
        return
    operations = [
        operation for event in sim.events for operation in event.operations if operation.introduced_name
    ]
    names = {_spelling(name): name for operation in operations if (name := operation.introduced_name)}
    names |= {_spelling(name): name for name in sim.workspace.names_by_identity.values() if name.pk}
    for operation in operations:
        _find_basionym(sim, operation, names)
    recorded = {operation.row for operation in operations if operation.written} | sim.repeated_rows
    if sim.wants_advice:
        _report_unrecorded(sim, [row for row in rows if row.row not in recorded])


def _spelling(name: PlannedName) -> str:
    return name.parsed.label


def _find_basionym(sim: Simulation, operation: PlannedOperation, names: dict[str, PlannedName]) -> None:
    if operation.written and (text := operation.written.basionym):
        basionym = names.get(text) or names.get(parse_name(text).label)
        operation.basionym = None if basionym is operation.introduced_name else basionym
        if basionym is None:
            message = f"The basionym {text} is neither a taxon nor a synonym here, and is not recorded."
            sim.report(Code.IGNORED_VALUE, message, operation.row, "basionym")


def _report_unrecorded(sim: Simulation, rows: list[DraftOperation]) -> None:
    """Warn that these rows' facts are lost. Facts are kept with the operation that brings in a name, and they make none."""
    keys = {row.row: parse_name(row.after[0], row.authorship).key for row in rows if len(row.after) == 1}
    keys_with_facts = {
        key
        for batch in batches(set(keys.values()))
        for key in NameFact.standing().filter(name__key__in=batch).values_list("name__key", flat=True)
    }
    for row in rows:
        if keys.get(row.row) not in keys_with_facts:
            message = "The basionym and references are not recorded, as the row does not bring in one name. State them as facts."
            sim.report(Code.IGNORED_VALUE, message, row.row, "after")
