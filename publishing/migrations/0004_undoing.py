"""Marks the retractions that undo a revision."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("publishing", "0003_retractions"),
    ]

    operations = [
        migrations.AddField(
            model_name="retraction",
            name="is_undoing",
            field=models.BooleanField(default=False),
        ),
    ]
