"""Writes planned corrections and retractions: the only changes ever made to approved rows."""

from django.db import models

from ledger.database.batches import batches
from ledger.models import Revision
from publishing.models import Reference
from taxonomy.history import derivation
from taxonomy.models import Amendment, Concept, Event, Name, NameFact, NameUsage, Operation, Participant
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.vocabulary.amendment_types import CORRECT_NAME, CORRECT_REFERENCE, CORRECTED_TAXON, RETRACT


def record_amendment(planned: PlannedAmendment, revision: Revision) -> None:
    model: type[models.Model] = {CORRECT_NAME: Name, CORRECT_REFERENCE: Reference}.get(planned.type, Event)
    record = model._base_manager.filter(pk=planned.record_id)
    former = record.values(*planned.new_fields).get()
    Amendment.objects.create(
        revision=revision,
        kind=planned.type.word,
        before=planned.before,
        after=planned.after,
        former_fields=former,
        reason=planned.reason,
        **{f"{model._meta.model_name}_id": planned.record_id},
    )
    if displaced := planned.displaced_name_id:
        # Its page stays, to say that it was retracted, but no look-up can reach it under this key.
        Name.objects.filter(pk=displaced).update(key=f"{planned.new_fields['key']}#{displaced}")
        NameUsage.everything.filter(name=displaced).update(name=planned.record_id)
    record.update(**planned.new_fields)
    if planned.type is RETRACT:
        Participant.objects.filter(operation__event=planned.record_id).update(is_retracted=True)
        Operation.objects.filter(event=planned.record_id).update(is_retracted=True)
        for taxa in batches(planned.retracted_concepts):
            Concept.objects.filter(pk__in=[taxon.pk for taxon in taxa]).update(is_retracted=True)
            derivation.forget(taxa)


def record_change_of_name(planned: PlannedAmendment, revision: Revision) -> None:
    """Once its new name is stored."""
    assert planned.taxon
    assert planned.name
    Amendment.objects.create(
        revision=revision,
        kind=CORRECTED_TAXON,
        name_id=planned.record_id,
        before=planned.before,
        after=planned.after,
        former_fields={"concept": planned.taxon.pk},
        reason=planned.reason,
    )
    Concept.objects.filter(pk=planned.taxon.pk or 0).update(name=planned.name.pk)
    entries = [operation.pk for operation in planned.taxon.entries]
    NameFact.objects.filter(operation__in=entries, name=planned.record_id).update(name=planned.name.pk)
