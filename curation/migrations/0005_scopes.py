"""Calls the places whose editors decide on a proposal its scopes."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("curation", "0004_literature")]

    operations = [migrations.RenameField("proposal", "places", "scopes")]
