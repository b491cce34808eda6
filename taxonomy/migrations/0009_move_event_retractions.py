"""Moves each retraction of an event from the amendments to the table that all other retractions use."""

from typing import Any

from django.db import migrations
from django.db.models import OuterRef, Subquery


def move_retractions(apps: Any, schema_editor: Any) -> None:
    amendments, events, operations, participants, concepts = (
        apps.get_model("taxonomy", model)._base_manager
        for model in ("Amendment", "Event", "Operation", "Participant", "Concept")
    )
    retractions = apps.get_model("publishing", "Retraction")._base_manager
    for amendment in amendments.filter(kind="retract").order_by("pk"):
        event = amendment.event_id
        retraction = retractions.create(
            revision_id=amendment.revision_id,
            path=f"/event/{event}",
            label=amendment.before,
            reason=amendment.reason,
        )
        events.filter(pk=event).update(retraction=retraction)
        operations.filter(event=event).update(retraction=retraction)
        participants.filter(operation__event=event).update(retraction=retraction)
        amendment.delete()
    uses = participants.filter(concept=OuterRef("pk")).exclude(retraction=None).order_by("-retraction")
    concepts.filter(is_retracted=True).update(retraction=Subquery(uses.values("retraction")[:1]))
    for rows in (events, operations, participants, concepts):
        # The flag is about to go, and such a row would then come back to life.
        if unexplained := rows.filter(is_retracted=True, retraction=None).first():
            raise RuntimeError(
                f"{unexplained._meta.db_table} {unexplained.pk} is retracted, but no amendment says so."
            )


def move_retractions_back(apps: Any, schema_editor: Any) -> None:
    amendments, events = (apps.get_model("taxonomy", model)._base_manager for model in ("Amendment", "Event"))
    retracted = list(events.exclude(retraction=None).select_related("retraction").order_by("retraction"))
    for model in ("Event", "Operation", "Participant", "Concept"):
        rows = apps.get_model("taxonomy", model)._base_manager.exclude(retraction=None)
        rows.update(is_retracted=True, retraction=None)
    for event in retracted:
        retraction = event.retraction
        amendments.create(
            revision_id=retraction.revision_id,
            kind="retract",
            event=event,
            before=retraction.label,
            reason=retraction.reason,
            former_fields={"is_retracted": False},
        )
        retraction.delete()


class Migration(migrations.Migration):
    dependencies = [("taxonomy", "0008_statements_and_retractions")]

    operations = [migrations.RunPython(move_retractions, move_retractions_back)]
