"""Checks of an amendment's row that need no history: its kind, and how many values its cells hold."""

from dataclasses import replace

from taxonomy.draft import DraftOperation
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.amendment_types import (
    AMENDMENT_TYPES,
    CORRECT_DATE,
    CORRECT_NAME,
    CORRECT_REFERENCE,
    RETRACT,
    AmendmentType,
)
from taxonomy.vocabulary.findings import Code

# The least and most values in `after`.
_AFTER = {CORRECT_NAME: (1, 1), CORRECT_REFERENCE: (1, 1), CORRECT_DATE: (1, 2), RETRACT: (0, 0)}


def amendment_type(row: DraftOperation) -> AmendmentType | None:
    return AMENDMENT_TYPES.get("-".join(row.operation.lower().replace("_", " ").split()))


def checked_amendment(sim: Simulation, kind: AmendmentType, row: DraftOperation) -> DraftOperation | None:
    row = replace(row, before=row.before or tuple(filter(None, [row.taxon])))
    least, most = _AFTER[kind]
    if not row.before or (len(row.before) > 1 and kind is not RETRACT):
        sim.report(
            Code.WRONG_ARITY, f"“{kind.word}” takes the record to amend in “before”.", row.row, "before"
        )
    if not least <= len(row.after) <= most:
        wanted = "the right value" if most else "nothing"
        sim.report(Code.WRONG_ARITY, f"“{kind.word}” takes {wanted} in “after”.", row.row, "after")
    return None if row.row in sim.invalid_rows else row
