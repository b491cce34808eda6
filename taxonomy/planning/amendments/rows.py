"""Plans a draft's corrections. They are applied before its events, which then meet the corrected history."""

from taxonomy.draft import Draft
from taxonomy.planning.amendments.corrections import correct_name, correct_reference
from taxonomy.planning.amendments.redating import correct_dates
from taxonomy.planning.amendments.shape import amendment_type, checked_amendment
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.amendment_types import CORRECT_DATE, CORRECT_NAME, CORRECT_REFERENCE


def plan_corrections(sim: Simulation, draft: Draft) -> None:
    """Plan the rows of a draft that holds only corrections. Dates come last, because they are judged together."""
    rows = [(kind, row) for row in draft.operations() if (kind := amendment_type(row))]
    shaped = [(kind, checked) for kind, row in rows if (checked := checked_amendment(sim, kind, row))]
    for kind, row in shaped:
        if kind is CORRECT_NAME:
            correct_name(sim, row)
        elif kind is CORRECT_REFERENCE:
            correct_reference(sim, row)
    if redatings := [row for kind, row in shaped if kind is CORRECT_DATE]:
        correct_dates(sim, redatings, sim.today)
