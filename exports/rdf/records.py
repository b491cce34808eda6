"""Every kind of published record. Each triple comes from the record that is its subject, or owns it."""

from collections.abc import Callable, Iterator
from datetime import date

from django.db import models

from exports.rdf import concepts, context, events, names
from exports.rdf.terms import Quad, graph
from exports.rdf.vocabulary import vocabulary_quads
from ledger.database import BATCH_SIZE, batches
from publishing.models import Agent, Reference
from taxonomy.models import (
    AddedOperationType,
    Classification,
    Concept,
    Event,
    Name,
    Operation,
    Synonymy,
    load_registry,
)
from taxonomy.queries.state import living_concepts
from taxonomy.registry import Registry

# Raise it with any change to the triples of existing records; a revision then publishes the difference.
MAPPING_VERSION = 3

Describer = Callable[[list[int], Registry], Iterator[Quad]]
DESCRIBERS: dict[type[models.Model], Describer] = {
    AddedOperationType: context.describe_operation_types,
    Classification: context.describe_classifications,
    Agent: context.describe_agents,
    Reference: context.describe_references,
    Name: names.describe_names,
    Concept: concepts.describe_concepts,
    Event: events.describe_events,
    Operation: events.describe_operations,
}


def _key_batches(records: models.QuerySet) -> Iterator[list[int]]:
    keys = records.order_by("pk").values_list("pk", flat=True)
    last = 0
    while batch := list(keys.filter(pk__gt=last)[:BATCH_SIZE]):
        yield batch
        last = batch[-1]


def all_quads() -> Iterator[Quad]:
    registry = load_registry()
    yield from vocabulary_quads()
    for model, describe in DESCRIBERS.items():
        for ids in _key_batches(model._default_manager.all()):
            yield from describe(ids, registry)


def paths_of(model: type[models.Model], ids: list[int]) -> dict[int, str]:
    """Also of retracted records."""
    return {record.pk: record.path for record in model._base_manager.filter(pk__in=ids)}  # type: ignore[attr-defined]


def snapshot_quads(classification: Classification, day: date) -> Iterator[Quad]:
    """The concepts alive on `day`, with their names and the relations that held then."""
    registry, snapshot = load_registry(), graph("snapshot")
    yield from context.describe_classifications([classification.pk], registry)
    name_ids: set[int] = set()
    for ids in _key_batches(living_concepts(classification, day)):
        yield from ((*triple, snapshot) for triple in concepts.concept_snapshot(ids, registry, day))
        name_ids.update(Concept.objects.filter(pk__in=ids).values_list("name", flat=True))
        name_ids.update(Synonymy.objects.on(day).filter(concept__in=ids).values_list("name", flat=True))
    for ids in batches(sorted(name_ids)):
        yield from ((*triple, snapshot) for triple in names.name_snapshot(ids, registry, day))
