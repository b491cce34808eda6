"""Writes planned events into the approved history."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from django.db import models

from ledger.database.bulk import insert_keyed_rows, insert_rows
from ledger.jobs.progress import track
from ledger.models import Revision
from publishing.actions import record_agents, record_references
from taxonomy.draft import DraftOperation
from taxonomy.history.planned_records import (
    EVENT_FIELDS,
    PlannedConcept,
    PlannedEvent,
    PlannedName,
    PlannedOperation,
)
from taxonomy.identifiers import free_paths, name_path
from taxonomy.layouts.layout import unpacked
from taxonomy.models import (
    Classification,
    Concept,
    Event,
    EventAgent,
    EventLayout,
    EventSource,
    Name,
    NameFact,
    Operation,
    OperationLink,
    Participant,
)
from taxonomy.models.concepts import NAME_FIELDS
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.recording.amendments import record_change_of_name, record_new_spelling

Planned = TypeVar("Planned", PlannedName, PlannedConcept, PlannedEvent, PlannedOperation)
_NOTHING_WRITTEN = DraftOperation(0, "")
_PARTICIPANT_COLUMNS = ("operation_id", "role", "effect", "is_major", "concept_id", "name_id", "text")


def _insert(
    records: Sequence[Planned], model: type[models.Model], row: Callable[[Planned], dict[str, object]]
) -> None:
    """Store a row for each planned record, and give the record its key."""
    if records:
        first = insert_keyed_rows(
            model, list(row(records[0])), (tuple(row(record).values()) for record in records)
        )
        for key, record in enumerate(records, first):
            record.pk = key


def record_history(
    events: list[PlannedEvent],
    new_concepts: list[PlannedConcept],
    changes_of_name: list[PlannedAmendment],
    classification: Classification,
    revision: Revision,
) -> None:
    """Write events with the names and concepts that they bring in, each row after those that it points at."""
    parties = (
        party
        for event in events
        for operation in event.operations
        for party in operation.before + operation.after
    )
    names = dict.fromkeys(
        [concept.name for concept in new_concepts]
        + [party for party in parties if isinstance(party, PlannedName)]
        + [amendment.name for amendment in changes_of_name if amendment.name]
    )
    record_names(list(names), revision)
    for amendment in changes_of_name:
        record_change_of_name(amendment, revision)
    _record_concepts(new_concepts, classification, revision)
    _record_events(events, classification, revision)


def record_names(names: list[PlannedName], revision: Revision) -> None:
    """Store those of the names that are new, and give each its path and its key."""
    for name in names:
        if name.retracted_spelling:
            record_new_spelling(name, revision)
    names = [name for name in names if name.pk is None]
    paths = free_paths([name_path(name.parsed) for name in names], Name, set())
    for name, path in zip(names, paths, strict=True):
        name.path = path
    columns = (*NAME_FIELDS, "authorship_key", "path", "revision_id")
    rows = ((*name.parsed, name.parsed.authorship_key, name.path, revision.pk) for name in names)
    for key, name in enumerate(names, insert_keyed_rows(Name, columns, rows)) if names else ():
        name.pk = key


def _record_concepts(
    concepts: list[PlannedConcept], classification: Classification, revision: Revision
) -> None:
    shared = {"classification_id": classification.pk, "revision_id": revision.pk}
    _insert(
        concepts, Concept, lambda concept: {"name_id": _key(concept.name), "path": concept.path, **shared}
    )


def _record_events(events: list[PlannedEvent], classification: Classification, revision: Revision) -> None:
    def row(event: PlannedEvent) -> dict[str, object]:
        return {field: getattr(event, field) for field in EVENT_FIELDS} | {
            "classification_id": classification.pk,
            "revision_id": revision.pk,
            "supplements_id": event.supplements.pk if event.supplements else None,
        }

    _insert(events, Event, row)
    _record_provenance(events, revision)
    layouts = ((event.pk, unpacked(event.layout)) for event in events if event.layout)
    insert_rows(EventLayout, ("event_id", "layout"), layouts)
    operations = [operation for event in events for operation in event.operations]
    _insert(operations, Operation, _operation_row)
    insert_rows(
        Participant,
        _PARTICIPANT_COLUMNS,
        (
            row
            for operation in track(operations, "Recording", len(operations))
            for row in _participants(operation)
        ),
    )
    insert_rows(
        OperationLink,
        ("source_id", "target_id", "kind"),
        (row for operation in operations for row in _links(operation)),
    )
    _record_facts(operations, revision)


def _record_facts(operations: list[PlannedOperation], revision: Revision) -> None:
    facts = [
        (operation, name, operation.written or DraftOperation(0, ""))
        for operation in operations
        if (operation.written or operation.basionym) and (name := operation.introduced_name)
    ]
    citations = (text for _, _, row in facts for text in (row.published_in, *row.cited_in) if text)
    references = record_references({text: {} for text in citations}, revision)
    rows: list[tuple] = []
    for operation, name, row in facts:
        subject = _key(operation), _key(name)
        if operation.basionym:
            rows.append((*subject, NameFact.Kind.BASIONYM.value, _key(operation.basionym), None))
        if row.published_in:
            rows.append((*subject, NameFact.Kind.PUBLISHED_IN.value, None, references[row.published_in].pk))
        rows += [(*subject, NameFact.Kind.CITED_IN.value, None, references[text].pk) for text in row.cited_in]
    insert_rows(NameFact, ("operation_id", "name_id", "kind", "basionym_id", "reference_id"), rows)


def _record_provenance(events: list[PlannedEvent], revision: Revision) -> None:
    references = record_references(
        {text: details for event in events for text, details in event.sources.items()}, revision
    )
    agents = record_agents(
        (text for event in events for text in event.performers + event.reporters), revision
    )
    sources: list[tuple[int, int]] = []
    credits: list[tuple[int, int, str]] = []
    for event in events:
        event_id = _key(event)
        sources += [(event_id, references[text].pk) for text in event.sources]
        credits += [(event_id, agents[text].pk, EventAgent.Part.PERFORMER) for text in event.performers]
        credits += [(event_id, agents[text].pk, EventAgent.Part.REPORTER) for text in event.reporters]
    EventSource.objects.bulk_create(
        EventSource(event_id=event_id, reference_id=reference_id)
        for event_id, reference_id in dict.fromkeys(sources)
    )
    EventAgent.objects.bulk_create(
        EventAgent(event_id=event_id, agent_id=agent_id, part=part)
        for event_id, agent_id, part in dict.fromkeys(credits)
    )


def _key(record: PlannedName | PlannedConcept | PlannedEvent | PlannedOperation) -> int:
    assert record.pk is not None, "A record is stored before anything that points at it."
    return record.pk


def _operation_row(operation: PlannedOperation) -> dict[str, object]:
    written = operation.written or _NOTHING_WRITTEN
    return {
        "event_id": _key(operation.event),
        "position": operation.position,
        "type": operation.type.word,
        "relation": operation.relation,
        "is_drafted": operation.is_drafted,
        "label": written.id,
        "note": written.note or operation.reason,
        "confidence": written.confidence,
        "evidence": written.evidence,
    }


def _participants(operation: PlannedOperation) -> Iterator[tuple]:
    for role in operation.type.roles:
        for party in operation.parties(role.column):
            concept_id = party.pk if isinstance(party, PlannedConcept) else None
            name_id = party.pk if isinstance(party, PlannedName) else None
            text = party if isinstance(party, str) else ""
            yield (
                _key(operation),
                role.column,
                role.effect.value,
                party is operation.major,
                concept_id,
                name_id,
                text,
            )


def _links(operation: PlannedOperation) -> Iterator[tuple]:
    yield from ((_key(cause), _key(operation), OperationLink.Kind.EFFECT.value) for cause in operation.causes)
    yield from (
        (_key(whole), _key(operation), OperationLink.Kind.DETAIL.value) for whole in operation.detail_of
    )
