"""Lists every kind of published record. Each triple comes from the record that is its subject, or that owns it."""

from collections.abc import Iterator
from datetime import date

from django.db import models

from exports.rdf import articles, concepts, context, events, names, specimens, statements, usages
from exports.rdf.terms import Quad, graph
from exports.rdf.values import Describer
from exports.rdf.vocabulary import vocabulary_quads
from ledger.database.batches import batches, key_batches
from publishing.models import (
    Agent,
    Article,
    Identifier,
    Institution,
    Journal,
    Part,
    Publisher,
    Reference,
    Specimen,
)
from taxonomy.models import (
    AddedOperationType,
    Classification,
    Concept,
    Event,
    Name,
    NameUsage,
    Operation,
    Statement,
    Synonymy,
    load_registry,
)
from taxonomy.queries.former_names import FormerNames
from taxonomy.queries.state import living_concepts

# Raise it with any change to the triples of existing records; a revision then publishes the difference.
MAPPING_VERSION = 3

DESCRIBERS: dict[type[models.Model], Describer] = {
    AddedOperationType: context.describe_operation_types,
    Classification: context.describe_classifications,
    Agent: context.describe_agents,
    Reference: context.describe_references,
    Name: names.describe_names,
    Concept: concepts.describe_concepts,
    Event: events.describe_events,
    Operation: events.describe_operations,
    Publisher: context.describe_publishers,
    Journal: context.describe_journals,
    Institution: specimens.describe_institutions,
    Identifier: specimens.describe_identifiers,
    Article: articles.describe_articles,
    Part: articles.describe_parts,
    Specimen: specimens.describe_specimens,
    NameUsage: usages.describe_usages,
    Statement: statements.describe_statements,
}
# What a record owns under its own address. A concept also owns its placement, and a record owns the
# nodes under its address that its facts or own fields lead to.
OWNED_FRAGMENTS: dict[type[models.Model], tuple[str, ...]] = {
    Agent: (context.ORCID_FRAGMENT,),
    Concept: (concepts.LABEL_FRAGMENT,),
    Event: (events.INTERVAL_FRAGMENT,),
    Article: (articles.PAPER_FRAGMENT,),
    Part: (articles.CONCEPT_FRAGMENT, concepts.LABEL_FRAGMENT),
    Statement: statements.FRAGMENTS,
    Specimen: tuple(articles.SPECIMEN_FRAGMENTS.values()),
}


def all_quads() -> Iterator[Quad]:
    registry = load_registry()
    yield from vocabulary_quads()
    for model, describe in DESCRIBERS.items():
        for ids in key_batches(model._default_manager.all()):
            yield from describe(ids, registry)


def paths_of(model: type[models.Model], ids: list[int]) -> dict[int, str]:
    """Return the records' paths by their keys, retracted records included."""
    return {record.pk: record.path for record in model._base_manager.filter(pk__in=ids)}  # type: ignore[attr-defined]


def snapshot_quads(classification: Classification, day: date) -> Iterator[Quad]:
    """Describe the concepts alive on `day`, with their names and the relations that held then."""
    registry, snapshot = load_registry(), graph("snapshot")
    yield from ((*triple, snapshot) for triple in context.classification_snapshot(classification, day))
    former = FormerNames(day, classification.pk)
    name_ids: set[int] = set()
    for ids in key_batches(living_concepts(classification, day)):
        yield from ((*triple, snapshot) for triple in concepts.concept_snapshot(ids, registry, day, former))
        borne = Concept.objects.filter(pk__in=ids).values_list("pk", "name")
        name_ids.update(former.name_ids_by_concept.get(pk, name_id) for pk, name_id in borne)
        name_ids.update(Synonymy.objects.on(day).filter(concept__in=ids).values_list("name", flat=True))
    for ids in batches(sorted(name_ids)):
        yield from (
            (*triple, snapshot)
            for triple in names.name_snapshot(ids, registry, day, former, classification.pk)
        )
