"""Calls a withdrawal a retraction. Its table keeps its name."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("publishing", "0002_literature"),
        # Its tables point at the model that is renamed.
        ("taxonomy", "0007_roots_tallies_and_words"),
    ]

    operations = [
        migrations.AlterModelTable("withdrawal", "publishing_withdrawal"),
        migrations.RenameModel("Withdrawal", "Retraction"),
        migrations.AlterField(
            "retraction",
            "revision",
            models.ForeignKey("ledger.revision", models.PROTECT, related_name="retractions"),
        ),
        migrations.RemoveConstraint("article", "one_article_for_a_doi"),
        *(
            migrations.RenameField(model, "withdrawal", "retraction")
            for model in ("article", "part", "specimen")
        ),
        migrations.AddConstraint(
            "article",
            models.UniqueConstraint(
                name="one_article_for_a_doi",
                fields=["doi"],
                condition=~models.Q(doi="") & models.Q(retraction=None),
            ),
        ),
    ]
