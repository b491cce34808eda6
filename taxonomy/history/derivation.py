"""Writes and checks the derived tables, which hold what follows from each concept's operations."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator
from datetime import date

from django.db import models

from ledger.database.batches import batches
from ledger.database.bulk import insert_rows
from ledger.text import without_accents
from taxonomy.history import tallies, timeline
from taxonomy.history.planned_records import PlannedConcept, PlannedName
from taxonomy.history.workspace import Workspace
from taxonomy.models import (
    Attribute,
    Concept,
    Lifespan,
    Placement,
    Root,
    Supersession,
    Synonymy,
    VernacularWord,
    load_registry,
)
from taxonomy.vocabulary.properties import SPELLING, VERNACULAR_NAME, words_in

_SPAN = ("concept_id", "start", "end", "operation_id")
COLUMNS: dict[type[models.Model], tuple[str, ...]] = {
    Lifespan: (*_SPAN, "ended_by_id"),
    Placement: (*_SPAN, "parent_id"),
    Synonymy: (*_SPAN, "name_id", "kind"),
    Attribute: (*_SPAN, "relation", "value", "key"),
    Supersession: ("concept_id", "operation_id", "superseded_id"),
    Root: ("concept_id",),
    VernacularWord: ("concept_id", "word"),
}
Row = tuple[type[models.Model], tuple]


def derived_rows(concept: PlannedConcept) -> Iterator[Row]:
    """Yield every row that the derived tables should hold for a concept, each with its model."""
    ended_by = concept.exits[0].pk if concept.exits else None
    life = (timeline.first_day(concept), _or_none(timeline.expiry_day(concept)))
    yield Lifespan, (concept.pk, *life, concept.entries[0].pk, ended_by)
    days_unplaced, words = timeline.expiry_day(concept) - life[0], set[str]()
    for relation, operations in concept.relations.items():
        if relation == SPELLING:
            continue
        for start, end, values, operation in timeline.spans(concept, relation):
            span = (concept.pk, start, _or_none(end), operation.pk)
            for value in values:
                if isinstance(value, PlannedConcept):
                    days_unplaced -= end - start
                    yield Placement, (*span, value.pk)
                elif isinstance(value, PlannedName):
                    yield Synonymy, (*span, value.pk, operation.relation)
                else:
                    yield Attribute, (*span, relation, value, key := without_accents(value).casefold())
                    words.update(words_in(key) if str(relation).startswith(VERNACULAR_NAME) else ())
        if len(operations) > 1 and not isinstance(relation, PlannedName):
            yield from _supersessions(concept, relation)
    yield from [(Root, (concept.pk,))] if days_unplaced else ()
    yield from ((VernacularWord, (concept.pk, word)) for word in sorted(words))


def _supersessions(concept: PlannedConcept, relation: str | None) -> Iterator[Row]:
    """Yield a row for each operation that displaced another's value without stating the old one."""
    for operation in concept.relations[relation][1:]:
        displaced = timeline.operation_in_force(concept, relation, operation.moment)
        if displaced and not operation.before and displaced.after != operation.after:
            yield Supersession, (concept.pk, operation.pk, displaced.pk)


def _or_none(day: date) -> date | None:
    return None if day == timeline.FOREVER else day


def forget(concepts: list[PlannedConcept]) -> None:
    """Delete the derived rows of these concepts."""
    keys = [concept.pk for concept in concepts]
    for model in COLUMNS if keys else ():
        model._default_manager.filter(concept__in=keys).delete()


def refresh(concepts: Iterable[PlannedConcept], new: Container[PlannedConcept] = ()) -> set[int]:
    """Rewrite the concepts' derived rows, and return the keys of their parents, whose tallies are now stale.

    The concepts in `new` have no rows to delete yet.
    """
    parents = set()
    for batch in batches(concepts):
        rows = defaultdict(list)
        for model, values in (row for concept in batch for row in derived_rows(concept)):
            rows[model].append(values)
        forget([concept for concept in batch if concept not in new])
        for model, columns in COLUMNS.items():
            insert_rows(model, columns, rows[model])
        parents |= {values[-1] for values in rows[Placement]}
    return parents


def stale_concepts(concepts: list[PlannedConcept]) -> list[PlannedConcept]:
    """Return the concepts whose derived rows or tallies differ from what their operations give."""
    difference = Counter(row for concept in concepts for row in derived_rows(concept))
    for model, columns in COLUMNS.items():
        stored = model._default_manager.filter(concept__in=[concept.pk for concept in concepts])
        difference.subtract((model, values) for values in stored.values_list(*columns))
    stale = {values[0] for (_, values), count in difference.items() if count}
    stale |= tallies.stale_tallies([concept.pk or 0 for concept in concepts]).keys()
    return [concept for concept in concepts if concept.pk in stale]


def all_concepts() -> Iterator[list[PlannedConcept]]:
    """Yield every concept, freshly loaded from the approved records, a batch at a time."""
    registry = load_registry()
    for batch in batches(list(Concept.objects.order_by("pk").values_list("pk", flat=True))):
        workspace = Workspace(None, registry)
        workspace.load(batch)
        yield [workspace.concepts[pk] for pk in batch]
