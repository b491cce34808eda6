"""Writes planned corrections. Apart from retractions, they are the only changes ever made to approved rows."""

from django.db import models

from ledger.database.batches import batches
from ledger.models import Revision
from publishing.models import Agent, Reference
from taxonomy.history.planned_records import PlannedName
from taxonomy.models import Amendment, Concept, Event, Name, NameFact, NameUsage
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.recording.overwrites import overwrite
from taxonomy.vocabulary.amendment_types import (
    CORRECT_DATE,
    CORRECT_NAME,
    CORRECT_REFERENCE,
    CORRECTED_TAXON,
    MERGE_PEOPLE,
    RESPELLED,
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
        displaced=_displace(planned),
        reason=planned.reason,
        **{f"{model._meta.model_name}_id": planned.record_id},
    )
    record.update(**planned.new_fields)


def record_new_spelling(name: PlannedName, revision: Revision) -> None:
    """Give a name that only retracted records had used the spelling of its new user."""
    assert name.retracted_spelling
    former, name.retracted_spelling = name.retracted_spelling, None
    Name.objects.filter(pk=name.pk or 0).update(**name.parsed._asdict())
    if former.label != str(name):
        Amendment.objects.create(
            revision=revision,
            kind=RESPELLED,
            name_id=name.pk,
            before=former.label,
            after=str(name),
            former_fields=former._asdict(),
            reason="Only a retracted record had the earlier spelling.",
        )


def _displace(planned: PlannedAmendment, undoing: Revision | None = None) -> dict[str, object]:
    """Take the new spelling from the record that has it, if any, and return what it takes to give it back."""
    if not (displaced := planned.displaced_name_id):
        return {}
    key, usages = planned.new_fields["key"], NameUsage.everything.filter(name=displaced)
    former = {"name": displaced, "key": key, "usages": list(usages.values_list("pk", flat=True))}
    # Its page stays, to say that it was retracted, but no look-up can reach it under this key.
    overwrite(Name.objects.filter(pk=displaced), undoing, key=f"{key}#{displaced}")
    overwrite(usages, undoing, name=planned.record_id)
    return former


def record_reversal(planned: PlannedAmendment, revision: Revision) -> None:
    """Give a record the values that it had before an amendment, which the recorder has retracted."""
    assert planned.reverses
    if planned.renamed_concept:
        _rename_concept(planned, revision)
        return
    _displace(planned, revision)
    overwrite(
        _CORRECTED_MODELS[planned.type]._base_manager.filter(pk=planned.record_id),
        revision,
        **planned.new_fields,
    )
    if displaced := planned.reverses.displaced:
        overwrite(Name.objects.filter(pk=displaced["name"]), revision, key=displaced["key"])
        for usages in batches(displaced["usages"]):
            overwrite(NameUsage.everything.filter(pk__in=usages), revision, name=displaced["name"])


def record_change_of_name(planned: PlannedAmendment, revision: Revision) -> None:
    """Give a concept another name's record, which must already be stored."""
    assert planned.renamed_concept
    Amendment.objects.create(
        revision=revision,
        kind=CORRECTED_TAXON,
        name_id=planned.record_id,
        before=planned.before,
        after=planned.after,
        former_fields={"concept": planned.renamed_concept.pk},
        reason=planned.reason,
    )
    _rename_concept(planned)


def _rename_concept(planned: PlannedAmendment, undoing: Revision | None = None) -> None:
    assert planned.renamed_concept
    assert planned.name
    overwrite(Concept.objects.filter(pk=planned.renamed_concept.pk or 0), undoing, name=planned.name.pk)
    entries = [operation.pk for operation in planned.renamed_concept.entries]
    overwrite(
        NameFact.objects.filter(operation__in=entries, name=planned.record_id), undoing, name=planned.name.pk
    )
