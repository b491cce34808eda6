"""A draft's corrections and retractions. They are applied first, so its events meet the amended history."""

from dataclasses import replace
from datetime import date

from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.planning.amendments.corrections import correct_name, correct_reference
from taxonomy.planning.amendments.event_retractions import retract
from taxonomy.planning.amendments.redating import correct_dates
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


def is_respelling(event: DraftEvent, row: DraftOperation) -> bool:
    """A comparison's corrections are dated, so they are planned with its other rows."""
    return event.is_comparison and not event.is_complete and amendment_type(row) is CORRECT_NAME


def plan_amendments(sim: Simulation, draft: Draft, today: date) -> Draft:
    """Returns the rest of the draft."""
    rows = [
        (kind, row)
        for event in draft.events
        for row in event.operations
        if (kind := amendment_type(row)) and not is_respelling(event, row)
    ]
    shaped = [(kind, checked) for kind, row in rows if (checked := checked_amendment(sim, kind, row))]
    if retractions := [row for kind, row in shaped if kind is RETRACT]:
        retract(sim, retractions)
    for kind, row in shaped:
        if kind is CORRECT_NAME:
            correct_name(sim, row)
        elif kind is CORRECT_REFERENCE:
            correct_reference(sim, row)
    if redatings := [row for kind, row in shaped if kind is CORRECT_DATE]:
        correct_dates(sim, redatings, today)
    return draft.without({row.row for _, row in rows}) if rows else draft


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
