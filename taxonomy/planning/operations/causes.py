"""Links operations to the causes and wholes that their `caused_by` and `detail_of` cells name."""

from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter

from taxonomy.draft import ROW_MARK, Draft, DraftOperation, handle_of
from taxonomy.history.planned_records import PlannedOperation
from taxonomy.identifiers import operation_meant_by
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.findings import Code


def note_row_ids(sim: Simulation, rows: Iterable[DraftOperation]) -> None:
    """Remember which row has each id, and report an id that two rows have."""
    for row in rows:
        if (handle := handle_of(row)) and (first := sim.rows_by_id.setdefault(handle, row.row)) != row.row:
            sim.report(Code.DUPLICATE_ID, f"Row {first} already has the id “{handle}”.", row.row, "id")


def link_causes(sim: Simulation, draft: Draft, rows_by_id: dict[str, int]) -> None:
    """Give each row's operation its causes and wholes, and report any that lead round in a circle."""
    linked = []
    for row in draft.operations():
        causes = [_operation(sim, row, "caused_by", text, rows_by_id) for text in row.caused_by]
        wholes = [_operation(sim, row, "detail_of", text, rows_by_id) for text in row.detail_of]
        if (causes or wholes) and (operation := sim.row_operations.get(row.row)):
            operation.causes = tuple(dict.fromkeys(filter(None, causes)))
            operation.detail_of = tuple(dict.fromkeys(filter(None, wholes)))
            linked.append(operation)
    try:
        # The drafted links are included, since a written one can come full circle through them.
        operations = (operation for event in sim.events for operation in event.operations) if linked else ()
        TopologicalSorter(
            {operation: operation.causes + operation.detail_of for operation in operations}
        ).prepare()
    except CycleError as error:
        rows = sorted({operation.row for operation in error.args[1]})
        for number in rows:
            message = f"A change cannot cause itself, as it would through row {' and '.join(map(str, rows))}."
            sim.report(Code.CYCLE, message, number, "caused_by")


def _operation(
    sim: Simulation, row: DraftOperation, column: str, text: str, rows_by_id: dict[str, int]
) -> PlannedOperation | None:
    """Return the planned or approved operation that a cell names, and report it if it cannot be the row's cause."""
    if text in rows_by_id:
        operation = sim.row_operations.get(rows_by_id[text])
        if operation is None and rows_by_id[text] not in sim.invalid_rows | sim.rows_of_bad_events:
            sim.report(
                Code.IGNORED_VALUE,
                f"Row {rows_by_id[text]} changes nothing, so it is no cause.",
                row.row,
                column,
            )
    elif failed := sim.failures.get(ROW_MARK + text):
        sim.report(Code.DEPENDS_ON_ERROR, f"“{text}” is row {failed}, which is in error.", row.row, column)
        return None
    else:
        identifier = operation_meant_by(text)
        operation = sim.workspace.approved_operation(*identifier) if identifier else None
        if operation is None:
            message = f"“{text}” is neither a row's id nor an approved operation of this classification."
            sim.report(Code.UNKNOWN_ID, message, row.row, column)
    effect = sim.row_operations.get(row.row)
    if operation and effect and operation.event.day > effect.event.day:
        message = f"“{text}” is dated {operation.event.date}, after this row's date, {effect.event.date}."
        sim.report(Code.INVALID_DATE, message, row.row, column)
    return operation
