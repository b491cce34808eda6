"""Writes planned fact sets, and the own fields that they use."""

import json
from collections.abc import Iterable

from ledger.database.bulk import insert_rows
from ledger.models import Revision
from taxonomy.history.fact_changes import PlannedFactSet
from taxonomy.history.planned_records import PlannedConcept
from taxonomy.models import Classification, FactSet, OwnField

_as_text = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def record_own_fields(fields: list[OwnField], classification: Classification, revision: Revision) -> None:
    for field in fields:
        field.classification, field.revision = classification, revision
    OwnField.objects.bulk_create(fields)


def record_fact_sets(fact_sets: Iterable[PlannedFactSet]) -> None:
    """Write fact sets whose events, concepts and names are stored already."""
    insert_rows(FactSet, ("event_id", "concept_id", "name_id", "changes", "note"), map(_row_of, fact_sets))


def _row_of(fact_set: PlannedFactSet) -> tuple:
    subject = fact_set.subject
    owner = (subject.pk, None) if isinstance(subject, PlannedConcept) else (None, subject.pk)
    changes = {key: change.as_json() for key, change in fact_set.changes.items()}
    return fact_set.event.pk, *owner, _as_text(changes), fact_set.note
