"""Writes planned events into the approved history."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from django.db import models

from ledger.database.bulk import insert_keyed_rows, insert_rows
from ledger.jobs.progress import track
from ledger.models import Revision
from publishing.actions import record_agents, record_references
from taxonomy.draft import DraftOperation
from taxonomy.history.planned_records import NameNode, Occasion, Step, Taxon
from taxonomy.identifiers import free_paths, name_path
from taxonomy.models import (
    Classification,
    Concept,
    Event,
    EventAgent,
    EventSource,
    Name,
    NameFact,
    Operation,
    OperationLink,
    Participant,
)
from taxonomy.models.taxa import NAME_FIELDS

Node = TypeVar("Node", NameNode, Taxon, Occasion, Step)
_NOTHING_WRITTEN = DraftOperation(0, "")
_PARTICIPANT_COLUMNS = ("operation_id", "role", "effect", "is_major", "concept_id", "name_id", "text")


def _insert(
    nodes: Sequence[Node], model: type[models.Model], row: Callable[[Node], dict[str, object]]
) -> None:
    """Stores a row for each node, and gives the node its key."""
    if nodes:
        first = insert_keyed_rows(model, list(row(nodes[0])), (tuple(row(node).values()) for node in nodes))
        for key, node in enumerate(nodes, first):
            node.pk = key


def record_names(names: list[NameNode], revision: Revision) -> None:
    paths = free_paths([name_path(name.parsed) for name in names], Name, set())
    for name, path in zip(names, paths, strict=True):
        name.path = path

    def row(name: NameNode) -> dict[str, object]:
        parts = {field: getattr(name.parsed, field) for field in (*NAME_FIELDS, "authorship_key")}
        return parts | {"path": name.path, "revision_id": revision.pk}

    _insert(names, Name, row)


def record_concepts(taxa: list[Taxon], classification: Classification, revision: Revision) -> None:
    shared = {"classification_id": classification.pk, "revision_id": revision.pk}
    _insert(taxa, Concept, lambda taxon: {"name_id": _key(taxon.name), "path": taxon.path, **shared})


def record_events(occasions: list[Occasion], classification: Classification, revision: Revision) -> None:
    def row(occasion: Occasion) -> dict[str, object]:
        own = ("label", "date", "day", "end_date", "end_day", "is_listing", "is_comparison")
        return {field: getattr(occasion, field) for field in own} | {
            "classification_id": classification.pk,
            "revision_id": revision.pk,
            "supplements_id": occasion.supplements.pk if occasion.supplements else None,
        }

    _insert(occasions, Event, row)
    _record_provenance(occasions, revision)
    steps = [step for occasion in occasions for step in occasion.steps]
    _insert(steps, Operation, _operation)
    insert_rows(
        Participant,
        _PARTICIPANT_COLUMNS,
        (row for step in track(steps, "Recording", len(steps)) for row in _participants(step)),
    )
    insert_rows(
        OperationLink, ("source_id", "target_id", "kind"), (row for step in steps for row in _links(step))
    )
    _record_facts(steps, revision)


def _record_facts(steps: list[Step], revision: Revision) -> None:
    facts = [(step, name, step.written) for step in steps if step.written and (name := step.introduced_name)]
    citations = (text for _, _, row in facts for text in (row.published_in, *row.cited_in) if text)
    references = record_references({text: {} for text in citations}, revision)
    rows: list[tuple] = []
    for step, name, row in facts:
        subject = _key(step), _key(name)
        if step.basionym:
            rows.append((*subject, NameFact.Kind.BASIONYM.value, _key(step.basionym), None))
        if row.published_in:
            rows.append((*subject, NameFact.Kind.PUBLISHED_IN.value, None, references[row.published_in].pk))
        rows += [(*subject, NameFact.Kind.CITED_IN.value, None, references[text].pk) for text in row.cited_in]
    insert_rows(NameFact, ("operation_id", "name_id", "kind", "basionym_id", "reference_id"), rows)


def _record_provenance(occasions: list[Occasion], revision: Revision) -> None:
    references = record_references(
        {text: parts for one in occasions for text, parts in one.sources.items()}, revision
    )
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


def _operation(step: Step) -> dict[str, object]:
    written = step.written or _NOTHING_WRITTEN
    return {
        "event_id": _key(step.occasion),
        "position": step.position,
        "type": step.type.word,
        "relation": step.relation,
        "is_drafted": step.is_drafted,
        "label": written.id,
        "note": written.note,
        "confidence": written.confidence,
        "evidence": written.evidence,
    }


def _participants(step: Step) -> Iterator[tuple]:
    for role in step.type.roles:
        for party in step.parties(role.column):
            concept_id = party.pk if isinstance(party, Taxon) else None
            name_id = party.pk if isinstance(party, NameNode) else None
            text = party if isinstance(party, str) else ""
            yield _key(step), role.column, role.effect.value, party is step.major, concept_id, name_id, text


def _links(step: Step) -> Iterator[tuple]:
    yield from ((_key(cause), _key(step), OperationLink.Kind.EFFECT.value) for cause in step.causes)
    yield from ((_key(whole), _key(step), OperationLink.Kind.DETAIL.value) for whole in step.detail_of)
