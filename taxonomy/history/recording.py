"""Writes planned events into the approved history."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from django.db import models

from ledger.database import batches
from ledger.models import Revision
from publishing.actions import record_agents, record_references
from taxonomy.history.graph import NameNode, Occasion, Step, Taxon
from taxonomy.identifiers import free_paths, name_path
from taxonomy.models import (
    Classification,
    Concept,
    Event,
    EventAgent,
    EventSource,
    Name,
    Operation,
    OperationLink,
    Participant,
)
from taxonomy.models.taxa import NAME_FIELDS

Node = TypeVar("Node", NameNode, Taxon, Occasion, Step)


def _insert(nodes: Sequence[Node], model: type[models.Model], row: Callable[[Node], models.Model]) -> None:
    """Stores a row for each node, and gives the node its key."""
    for batch in batches(nodes):
        for node, stored in zip(batch, model._default_manager.bulk_create(map(row, batch)), strict=True):
            node.pk = stored.pk


def record_names(names: list[NameNode], revision: Revision) -> None:
    for name, path in zip(
        names, free_paths([name_path(name.parsed) for name in names], Name, set()), strict=True
    ):
        name.path = path

    def row(name: NameNode) -> Name:
        parts = {field: getattr(name.parsed, field) for field in NAME_FIELDS}
        return Name(
            path=name.path, authorship_key=name.parsed.authorship_key, revision_id=revision.pk, **parts
        )

    _insert(names, Name, row)


def record_concepts(taxa: list[Taxon], classification: Classification, revision: Revision) -> None:
    shared = {"classification_id": classification.pk, "revision_id": revision.pk}
    _insert(taxa, Concept, lambda taxon: Concept(name_id=_key(taxon.name), path=taxon.path, **shared))


def record_events(occasions: list[Occasion], classification: Classification, revision: Revision) -> None:
    def row(occasion: Occasion) -> Event:
        return Event(
            classification=classification,
            revision=revision,
            label=occasion.label,
            date=occasion.date,
            day=occasion.day,
            end_date=occasion.end_date,
            end_day=occasion.end_day,
            is_listing=occasion.is_listing,
            supplements_id=occasion.supplements.pk if occasion.supplements else None,
        )

    _insert(occasions, Event, row)
    _record_provenance(occasions, revision)
    steps = [step for occasion in occasions for step in occasion.steps]
    _insert(steps, Operation, _operation)
    for batch in batches(steps):
        Participant.objects.bulk_create(row for step in batch for row in _participants(step))
        OperationLink.objects.bulk_create(row for step in batch for row in _links(step))


def _record_provenance(occasions: list[Occasion], revision: Revision) -> None:
    references = record_references((text for one in occasions for text in one.sources), revision)
    agents = record_agents((text for one in occasions for text in one.performers + one.reporters), revision)
    sources: list[tuple[int, int]] = []
    credits: list[tuple[int, int, str]] = []
    for occasion in occasions:
        event = _key(occasion)
        sources += [(event, references[text].pk) for text in occasion.sources]
        credits += [(event, agents[text].pk, EventAgent.Part.PERFORMER) for text in occasion.performers]
        credits += [(event, agents[text].pk, EventAgent.Part.REPORTER) for text in occasion.reporters]
    EventSource.objects.bulk_create(
        EventSource(event_id=e, reference_id=r) for e, r in dict.fromkeys(sources)
    )
    EventAgent.objects.bulk_create(
        EventAgent(event_id=e, agent_id=a, part=p) for e, a, p in dict.fromkeys(credits)
    )


def _key(node: NameNode | Taxon | Occasion | Step) -> int:
    assert node.pk is not None, "A record is stored before anything that points at it."
    return node.pk


def _operation(step: Step) -> Operation:
    row = step.written
    written = (
        {"label": row.id, "note": row.note, "confidence": row.confidence, "evidence": row.evidence}
        if row
        else {}
    )
    return Operation(
        event_id=_key(step.occasion),
        position=step.position,
        type=step.type.word,
        relation=step.relation,
        is_drafted=row is None,
        **written,
    )


def _participants(step: Step) -> Iterator[Participant]:
    for role in step.type.roles:
        for party in step.parties(role.column):
            yield Participant(
                operation_id=_key(step),
                role=role.column,
                effect=role.effect.value,
                is_major=party is step.major,
                concept_id=party.pk if isinstance(party, Taxon) else None,
                name_id=party.pk if isinstance(party, NameNode) else None,
                text=party if isinstance(party, str) else "",
            )


def _links(step: Step) -> Iterator[OperationLink]:
    for kind, sources in (
        (OperationLink.Kind.EFFECT, step.causes),
        (OperationLink.Kind.DETAIL, step.detail_of),
    ):
        for source in sources:
            yield OperationLink(source_id=_key(source), target_id=_key(step), kind=kind)
