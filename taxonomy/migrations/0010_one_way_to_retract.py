"""Drops the flag that a row's retraction now stands for, and lets an amendment be about a person."""

from typing import Any

from django.db import migrations, models

RETRACTABLE = ("event", "operation", "participant", "concept")


def is_only_of(subject: str) -> models.Q:
    return models.Q(
        **{f"{field}__isnull": field != subject for field in ("name", "reference", "event", "agent")}
    )


def refresh_statistics(apps: Any, schema_editor: Any) -> None:
    """Without figures for the new column, PostgreSQL would plan as if nearly every row were retracted."""
    if schema_editor.connection.vendor == "postgresql":
        for model in RETRACTABLE:
            if apps.get_model("taxonomy", model)._base_manager.exists():
                schema_editor.execute(f"ANALYZE taxonomy_{model}")


class Migration(migrations.Migration):
    dependencies = [("taxonomy", "0009_move_event_retractions")]

    operations = [
        *(migrations.RemoveField(model, "is_retracted") for model in RETRACTABLE),
        migrations.AddConstraint(
            "participant",
            models.UniqueConstraint(
                name="no_concept_ends_twice",
                fields=["concept"],
                condition=models.Q(effect="expires", retraction=None),
            ),
        ),
        migrations.RemoveConstraint("amendment", "retracted_once"),
        migrations.RemoveConstraint("amendment", "amendment_is_of_one_record"),
        migrations.AddField(
            "amendment",
            "agent",
            models.ForeignKey("publishing.agent", models.PROTECT, null=True, related_name="amendments"),
        ),
        migrations.AddConstraint(
            "amendment",
            models.CheckConstraint(
                name="amendment_is_of_one_record",
                condition=is_only_of("name")
                | is_only_of("reference")
                | is_only_of("event")
                | is_only_of("agent"),
            ),
        ),
        migrations.RunPython(refresh_statistics, migrations.RunPython.noop),
    ]
