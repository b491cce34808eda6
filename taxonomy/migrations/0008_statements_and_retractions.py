"""Calls an articulation a statement, and lets the history's rows point at their retraction."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("taxonomy", "0007_roots_tallies_and_words"), ("publishing", "0003_retractions")]

    operations = [
        migrations.AlterModelTable("articulation", "taxonomy_articulation"),
        migrations.AlterModelTable("articulationmember", "taxonomy_articulationmember"),
        migrations.RenameModel("Articulation", "Statement"),
        migrations.RenameModel("ArticulationMember", "StatementMember"),
        migrations.RenameField("statementmember", "articulation", "statement"),
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    "statement",
                    "revision",
                    models.ForeignKey("ledger.revision", models.PROTECT, related_name="statements"),
                ),
                migrations.AlterField(
                    "statement",
                    "sources",
                    models.ManyToManyField("publishing.reference", related_name="statements"),
                ),
                migrations.AlterField(
                    "statementmember",
                    "concept",
                    models.ForeignKey("taxonomy.concept", models.PROTECT, related_name="statement_members"),
                ),
            ]
        ),
        *(migrations.RenameField(model, "withdrawal", "retraction") for model in ("statement", "nameusage")),
        # It comes back once the retractions have moved, and asks for the new column then.
        migrations.RemoveConstraint("participant", "no_concept_ends_twice"),
        *(
            migrations.AddField(
                model,
                "retraction",
                models.ForeignKey(
                    "publishing.retraction", models.PROTECT, null=True, related_name="+", db_index=False
                ),
            )
            for model in ("event", "operation", "participant", "concept")
        ),
    ]
