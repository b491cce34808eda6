"""Lists a plan's corrections, mergers of records and retracted events, as the API's review gives them."""

from taxonomy.parts.amendments import Amendments
from taxonomy.parts.duplicates import Duplicates
from taxonomy.parts.people import People
from taxonomy.planning import Plan
from taxonomy.queries.history import ListedAmendment
from taxonomy.vocabulary.row_types import RETRACT


def amendments_in(plan: Plan) -> list[ListedAmendment]:
    part = plan.part(Amendments)
    listed = [
        ListedAmendment(RETRACT.word, event.path, event.label, "", event.reason)
        for event in part.retracted_events
    ]
    listed += [
        ListedAmendment(change.type.word, change.path, change.before, change.after, change.reason)
        for change in (*part.corrections, *plan.part(People).amendments)
    ]
    return listed + [
        ListedAmendment(
            merger.type.word,
            merger.duplicate.path,
            str(merger.duplicate),
            str(merger.survivor),
            merger.reason,
        )
        for merger in plan.part(Duplicates).mergers
    ]
