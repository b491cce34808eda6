"""Says what can still be said about rows that cannot be planned, and about the rows that need them."""

from taxonomy.draft import ROW_MARK, DraftOperation, handle_of
from taxonomy.names.parsing import MAX_NAME_LENGTH, parse_name
from taxonomy.planning import lookup
from taxonomy.planning.operations.shape import cell
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import Effect, Family, OperationType


def note_failure(sim: Simulation, row: DraftOperation) -> None:
    """Note what a failed row would have made, so that a row which needs it is not told that the name is unknown."""
    kind = sim.workspace.registry.find(row.operation)
    if kind is None or kind.effect_on("after") is Effect.ENTERS:
        for text in row.after:
            sim.failures.setdefault(parse_name(text[:MAX_NAME_LENGTH], row.authorship).key, row.row)
    for pointer in (*row.identifier, *([ROW_MARK + handle_of(row)] if handle_of(row) else [])):
        sim.failures.setdefault(pointer, row.row)


def report_unknown_names(sim: Simulation, rows: list[tuple[OperationType, DraftOperation]]) -> None:
    """Report the names in these rows that no concept has on any date. That needs no valid date or arity."""
    for kind, row in rows:
        existing = [
            role.column
            for role in kind.roles
            if role.effect in (Effect.EXPIRES, Effect.CHANGES) or kind.family is Family.MOVE
        ]
        for column in (*existing, "parent"):
            for text in cell(row, column):
                if len(text) > MAX_NAME_LENGTH or lookup.ever_meant(sim, text):
                    continue
                if lookup.failed_row(sim, text) in (None, row.row):
                    message = f"No taxon “{text}” is in {sim.classification} on any date."
                    sim.report(Code.UNKNOWN_NAME, message, row.row, column)
