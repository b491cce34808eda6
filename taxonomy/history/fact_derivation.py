"""Keeps, checks and remakes the derived tables of facts."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from functools import lru_cache

from django.db import models
from django.db.models import QuerySet

from ledger.database.batches import as_keys, batches
from ledger.database.bulk import insert_rows
from taxonomy.history import timeline
from taxonomy.history.fact_book import FactBook, with_successors
from taxonomy.history.fact_changes import FactSubject
from taxonomy.history.planned_records import PlannedConcept
from taxonomy.history.workspace import Workspace
from taxonomy.models import FactKey, FactSet, FactState, load_fact_kinds, load_registry
from taxonomy.vocabulary.fact_kinds import FactKind
from taxonomy.vocabulary.fact_values import FactValue

_COLUMNS: dict[type[models.Model], tuple[str, ...]] = {
    FactState: ("concept_id", "name_id", "start", "end", "is_unchecked", "classification_id", "facts"),
    FactKey: ("concept_id", "start", "end", "is_unchecked", "kind", "key"),
}
LONGEST_KEY = 200
_as_text = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), sort_keys=True).encode


def _derived_rows(book: FactBook, subject: FactSubject) -> Iterator[tuple[type[models.Model], tuple]]:
    is_concept = isinstance(subject, PlannedConcept)
    owner = (subject.pk, None) if is_concept else (None, subject.pk)
    # By kind, key and whether it is unchecked: each stretch of days, as its start by its end.
    stretches: dict[tuple[str, str, bool], dict[date, date]] = defaultdict(dict)
    for start, end, facts in book.spans(subject):
        stored = {
            key: [(fact.value.as_json(), fact.event.pk, fact.is_unchecked) for fact in found]
            for key, found in facts.items()
        }
        is_unchecked = any(fact.is_unchecked for found in facts.values() for fact in found)
        yield (
            FactState,
            (*owner, start, _or_none(end), is_unchecked, book.classification_id, _as_text(stored)),
        )
        keys = {
            key
            for kind in map(book.kinds.__getitem__, facts if is_concept else ())
            if kind.is_filter
            for fact in facts[kind.key]
            for key in _keys_of(kind, fact.value, fact.is_unchecked)
        }
        for key in keys:
            stretches[key][end] = stretches[key].pop(start, start)
    for (kind_key, filter_key, is_unchecked), starts in sorted(stretches.items()):
        for end, start in starts.items():
            yield FactKey, (subject.pk, start, _or_none(end), is_unchecked, kind_key, filter_key)


@lru_cache(maxsize=4096)
def _keys_of(kind: FactKind, value: FactValue, is_unchecked: bool) -> list[tuple[str, str, bool]]:
    """Return what the rows that find a value hold. Most values recur in many taxa."""
    return [(kind.key, key[:LONGEST_KEY], is_unchecked) for key in kind.filter_keys(value)]


def _or_none(day: date) -> date | None:
    return None if day == timeline.FOREVER else day


def _stored_rows(book: FactBook, subjects: list[FactSubject]) -> list[QuerySet]:
    concept_ids = as_keys([found.pk for found in subjects if found.pk and isinstance(found, PlannedConcept)])
    name_ids = as_keys([found.pk for found in subjects if found.pk and not isinstance(found, PlannedConcept)])
    return [
        FactState.objects.filter(concept__in=concept_ids),
        FactKey.objects.filter(concept__in=concept_ids),
        FactState.objects.filter(name__in=name_ids, classification=book.classification_id or 0),
    ]


def refresh_facts(book: FactBook, subjects: Iterable[FactSubject]) -> None:
    """Write the subjects' derived rows anew. A concept that a retraction has removed loses them."""
    for batch in batches(subjects):
        for stored in _stored_rows(book, batch):
            stored.delete()
        rows = defaultdict(list)
        for subject in batch:
            is_removed = isinstance(subject, PlannedConcept) and not subject.entries
            for model, values in () if is_removed else _derived_rows(book, subject):
                rows[model].append(values)
        for model, columns in _COLUMNS.items():
            insert_rows(model, columns, rows[model])


def _all_subjects(classification_id: int) -> Iterator[tuple[FactBook, list[FactSubject]]]:
    """Yield every subject that has facts or has rows for them, freshly loaded, a batch at a time."""
    registry, kinds = load_registry(), load_fact_kinds(classification_id)
    sets = FactSet.objects.filter(event__classification=classification_id)
    states = FactState.objects.filter(classification=classification_id)
    for column in ("concept", "name"):
        keys = {
            pk
            for rows in (sets, states)
            for pk in rows.exclude(**{column: None}).values_list(column, flat=True)
        }
        seen: set[int | None] = set()
        for batch in batches(sorted(keys)):
            workspace = Workspace(None, registry)
            subjects: list[FactSubject] = list(workspace.names(batch) if column == "name" else ())
            if column == "concept":
                workspace.load(batch)
                loaded = (workspace.concepts[pk] for pk in batch if pk in workspace.concepts)
                subjects += (concept for concept in with_successors(loaded) if concept.pk not in seen)
                seen.update(subject.pk for subject in subjects)
            book = FactBook(classification_id, workspace, kinds)
            book.load(subjects)
            yield book, subjects


def _classifications_with_facts() -> list[int]:
    return list(FactSet.everything.order_by().values_list("event__classification", flat=True).distinct())


def rebuild_facts(classification_ids: Iterable[int] | None = None) -> None:
    """Remake the derived facts of these classifications, or of all."""
    for pk in _classifications_with_facts() if classification_ids is None else classification_ids:
        FactKey.objects.filter(concept__classification=pk).delete()
        FactState.objects.filter(classification=pk).delete()
        for book, subjects in _all_subjects(pk):
            refresh_facts(book, subjects)


def stale_fact_subjects() -> Iterator[FactSubject]:
    """Yield each concept and name whose derived facts differ from what the fact sets give."""
    for book, subjects in (batch for pk in _classifications_with_facts() for batch in _all_subjects(pk)):
        for batch in batches(subjects):
            difference = Counter(row for subject in batch for row in _derived_rows(book, subject))
            for stored in _stored_rows(book, batch):
                for *values, last in stored.values_list(*_COLUMNS[stored.model]):
                    difference[
                        stored.model, (*values, last if stored.model is FactKey else _as_text(last))
                    ] -= 1
            stale = {values[0] or values[1] for (_, values), count in difference.items() if count}
            yield from (subject for subject in batch if subject.pk in stale)
