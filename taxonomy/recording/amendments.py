"""Writes planned corrections. Apart from retractions, they are the only changes ever made to approved rows."""

from django.db import models

from ledger.models import Revision
from publishing.models import Agent, Reference
from taxonomy.models import Amendment, Concept, Event, Name, NameFact, NameUsage
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.vocabulary.amendment_types import (
    CORRECT_DATE,
    CORRECT_NAME,
    CORRECT_REFERENCE,
    CORRECTED_TAXON,
    MERGE_PEOPLE,
    SEPARATE_PERSON,
)
from taxonomy.vocabulary.row_types import RowType

_CORRECTED_MODELS: dict[RowType, type[models.Model]] = {
    CORRECT_NAME: Name,
    CORRECT_REFERENCE: Reference,
    CORRECT_DATE: Event,
    MERGE_PEOPLE: Agent,
    SEPARATE_PERSON: Agent,
}


def record_correction(planned: PlannedAmendment, revision: Revision) -> None:
    """Overwrite the record's fields, and keep their old values in an `Amendment`."""
    model = _CORRECTED_MODELS[planned.type]
    record = model._base_manager.filter(pk=planned.record_id)
    Amendment.objects.create(
        revision=revision,
        kind=planned.type.word,
        before=planned.before,
        after=planned.after,
        former_fields=record.values(*planned.new_fields).get(),
        reason=planned.reason,
        **{f"{model._meta.model_name}_id": planned.record_id},
    )
    if displaced := planned.displaced_name_id:
        # Its page stays, to say that it was retracted, but no look-up can reach it under this key.
        Name.objects.filter(pk=displaced).update(key=f"{planned.new_fields['key']}#{displaced}")
        NameUsage.everything.filter(name=displaced).update(name=planned.record_id)
    record.update(**planned.new_fields)


def record_change_of_name(planned: PlannedAmendment, revision: Revision) -> None:
    """Give a concept another name's record, which must already be stored."""
    assert planned.renamed_concept
    assert planned.name
    Amendment.objects.create(
        revision=revision,
        kind=CORRECTED_TAXON,
        name_id=planned.record_id,
        before=planned.before,
        after=planned.after,
        former_fields={"concept": planned.renamed_concept.pk},
        reason=planned.reason,
    )
    Concept.objects.filter(pk=planned.renamed_concept.pk or 0).update(name=planned.name.pk)
    entries = [operation.pk for operation in planned.renamed_concept.entries]
    NameFact.objects.filter(operation__in=entries, name=planned.record_id).update(name=planned.name.pk)
