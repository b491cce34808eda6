"""Holds what retracting an approved event and changing its date have in common."""

from collections.abc import Iterator

from taxonomy.draft import DraftOperation
from taxonomy.history import invariants, timeline
from taxonomy.history.planned_records import PlannedConcept, PlannedEvent, PlannedOperation, concepts_among
from taxonomy.identifiers import record_meant_by
from taxonomy.models import Event
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.findings import Code

# A message, and the operations that are at odds.
Fault = tuple[str, tuple[PlannedOperation, ...]]


def named(event: Event | PlannedEvent) -> str:
    """Return the words by which a finding refers to an event: its label, date and number."""
    return f"“{event.label or f'Event {event.pk}'}” of {event.date} (event {event.pk})"


def dates_of(event: PlannedEvent) -> str:
    return f"{event.date} to {event.end_date}" if event.end_date else event.date


def approved_event(sim: Simulation, row: DraftOperation, text: str) -> PlannedEvent | None:
    """Return the event that `text` identifies. If it is unknown or retracted, report that."""
    pk = record_meant_by("event", text)
    event = Event.everything.filter(pk=pk, classification=sim.classification.pk).first() if pk else None
    if event is None:
        sim.report(
            Code.UNKNOWN_ID, f"“{text}” identifies no event of {sim.classification}.", row.row, "before"
        )
    elif event.is_retracted or any(retracted.pk == pk for retracted in sim.workspace.retracted):
        sim.report(Code.ALREADY_ENDED, f"“{event}” has already been retracted.", row.row, "before")
    else:
        return sim.workspace.events({event.pk})[event.pk]
    return None


def concerned_concepts(sim: Simulation, operations: list[PlannedOperation]) -> list[PlannedConcept]:
    """Return the concepts that these operations name, and the children of those whose lifespans they set."""
    bounded = [concept for operation in operations for concept in operation.entering + operation.expiring]
    sim.workspace.load_children(bounded)
    subjects = [
        concept
        for operation in operations
        for concept in operation.entering + operation.expiring + concepts_among(operation.parties("taxon"))
    ]
    linked = [
        concept
        for operation in operations
        if not operation.taxon
        for concept in concepts_among(operation.before + operation.after)
    ]
    return list(
        dict.fromkeys(
            [
                *subjects,
                *linked,
                *(child for parent in bounded for child in sim.workspace.ever_children(parent)),
            ]
        )
    )


def faults_of(sim: Simulation, concepts: list[PlannedConcept]) -> Iterator[Fault]:
    """Yield each breach in the concepts' history, and each name that would be accepted twice at once.

    The check is strict, because nothing is drafted here to make up for a consequence that went stale.
    """
    sim.workspace.load_names(concept.parsed.key for concept in concepts)
    for concept in concepts:
        yield from (
            (breach.message, breach.operations) for breach in invariants.breaches(concept, strict=True)
        )
        for namesake in sim.workspace.named(concept.parsed.key):
            overlap = max(map(timeline.first_day, (concept, namesake))) < min(
                map(timeline.expiry_day, (concept, namesake))
            )
            if namesake is not concept and namesake.name is concept.name and overlap:
                yield f"{concept} would be accepted twice.", (concept.entries[0], namesake.entries[0])
