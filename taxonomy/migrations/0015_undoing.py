"""Lets amendments and own fields be retracted, so that a revision can be undone."""

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("ledger", "0002_releases"),
        ("publishing", "0003_retractions"),
        ("taxonomy", "0014_unplaced_names"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="ownfield",
            name="one_field_for_a_word",
        ),
        migrations.AddField(
            model_name="amendment",
            name="displaced",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="amendment",
            name="retraction",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="publishing.retraction",
            ),
        ),
        migrations.AddField(
            model_name="ownfield",
            name="retraction",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="publishing.retraction",
            ),
        ),
        migrations.AddConstraint(
            model_name="ownfield",
            constraint=models.UniqueConstraint(
                condition=models.Q(("retraction", None)),
                fields=("classification", "word"),
                name="one_field_for_a_word",
            ),
        ),
    ]
