"""Checks what needs no history in an amendment's row: its kind, and how many values its cells hold."""

from dataclasses import replace

from taxonomy.draft import DraftOperation
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.amendment_types import AMENDMENT_TYPES, CORRECT_DATE, CORRECT_NAME, CORRECT_REFERENCE
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.row_types import RowType, as_word

# The least and most values in `after`.
_AFTER = {CORRECT_NAME: (1, 1), CORRECT_REFERENCE: (1, 1), CORRECT_DATE: (1, 2)}


def amendment_type(row: DraftOperation) -> RowType | None:
    return AMENDMENT_TYPES.get(as_word(row.operation))


def checked_amendment(sim: Simulation, kind: RowType, row: DraftOperation) -> DraftOperation | None:
    """Return the row with the record to amend in `before`, or None if the row is in error."""
    row = replace(row, before=row.before or tuple(filter(None, [row.taxon])))
    least, most = _AFTER[kind]
    if len(row.before) != 1:
        sim.report(
            Code.WRONG_ARITY, f"“{kind.word}” takes the record to amend in “before”.", row.row, "before"
        )
    if not least <= len(row.after) <= most:
        sim.report(Code.WRONG_ARITY, f"“{kind.word}” takes the right value in “after”.", row.row, "after")
    return None if row.row in sim.invalid_rows else row
