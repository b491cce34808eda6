from django.apps.registry import Apps
from django.db import migrations


def add_main(apps: Apps, schema_editor: object) -> None:
    apps.get_model("taxonomy", "Classification").objects.create(slug="main", title="Main classification")


class Migration(migrations.Migration):
    dependencies = [("taxonomy", "0001_initial")]
    operations = [migrations.RunPython(add_main)]
