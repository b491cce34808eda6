"""A draft's corrections and retractions. They are applied first, so its events meet the amended history."""

from datetime import date

from taxonomy.draft import Draft
from taxonomy.planning.amendments.corrections import correct_name, correct_reference
from taxonomy.planning.amendments.event_retractions import retract
from taxonomy.planning.amendments.redating import correct_dates
from taxonomy.planning.amendments.shape import amendment_type, checked_amendment
from taxonomy.planning.operations.comparisons.planner import is_respelling
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.amendment_types import (
    CORRECT_DATE,
    CORRECT_NAME,
    CORRECT_REFERENCE,
    RETRACT,
)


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
