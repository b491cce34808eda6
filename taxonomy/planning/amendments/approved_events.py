"""What retracting an approved event and changing its date have in common."""

from collections.abc import Iterator

from taxonomy.draft import DraftOperation
from taxonomy.history import invariants, timeline
from taxonomy.history.planned_records import Occasion, Step, Taxon, taxa_in
from taxonomy.identifiers import record_meant_by
from taxonomy.models import Event
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.amendment_types import RETRACT
from taxonomy.vocabulary.findings import Code

# A message, and the operations that are at odds.
Fault = tuple[str, tuple[Step, ...]]


def named(event: Event | Occasion) -> str:
    return f"“{event.label or f'Event {event.pk}'}” of {event.date} (event {event.pk})"


def dates_of(occasion: Occasion) -> str:
    return f"{occasion.date} to {occasion.end_date}" if occasion.end_date else occasion.date


def steps_of(sim: Simulation, row: DraftOperation, text: str) -> list[Step]:
    pk = record_meant_by("event", text)
    event = Event.everything.filter(pk=pk, classification=sim.classification.pk).first() if pk else None
    if event is None:
        sim.report(
            Code.UNKNOWN_ID, f"“{text}” identifies no event of {sim.classification}.", row.row, "before"
        )
    elif event.is_retracted or any(one.type is RETRACT and one.record_id == pk for one in sim.amendments):
        sim.report(Code.ALREADY_ENDED, f"“{event}” has already been retracted.", row.row, "before")
    else:
        return sim.workspace.event_steps(event.pk)
    return []


def event_amendment(row: DraftOperation, steps: list[Step], after: str, new_fields: dict) -> PlannedAmendment:
    occasion = steps[0].occasion
    before = f"{occasion.label or f'Event {occasion.pk}'} ({dates_of(occasion)})"
    path = f"/event/{occasion.pk}"
    return PlannedAmendment(
        RETRACT, row.row, path, before, after, row.note, occasion.pk or 0, new_fields, None, occasion, steps
    )


def concerned_taxa(sim: Simulation, steps: list[Step]) -> list[Taxon]:
    """The concepts that these operations name, and the children of those whose lifespans they set."""
    bounded = [taxon for step in steps for taxon in step.entering + step.expiring]
    sim.workspace.load_children(bounded)
    own = [
        taxon for step in steps for taxon in step.entering + step.expiring + taxa_in(step.parties("taxon"))
    ]
    linked = [taxon for step in steps if not step.taxon for taxon in taxa_in(step.before + step.after)]
    return list(
        dict.fromkeys(
            [*own, *linked, *(child for one in bounded for child in sim.workspace.ever_children(one))]
        )
    )


def faults_of(sim: Simulation, taxa: list[Taxon]) -> Iterator[Fault]:
    """Stricter than the invariants: nothing is drafted here to make up for a consequence that went stale."""
    sim.workspace.load_names(taxon.parsed.key for taxon in taxa)
    for taxon in taxa:
        yield from ((breach.message, breach.steps) for breach in invariants.breaches(taxon, strict=True))
        for other in sim.workspace.named(taxon.parsed.key):
            overlap = max(map(timeline.first_day, (taxon, other))) < min(
                map(timeline.expiry_day, (taxon, other))
            )
            if other is not taxon and other.name is taxon.name and overlap:
                yield f"{taxon} would be accepted twice.", (taxon.entries[0], other.entries[0])
