"""Setting up, or upgrading, the data folder and the database."""

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from ledger.errors import Refusal
from ledger.files import file_lock


def prepare_installation() -> None:
    settings.BROKER_FOLDER.mkdir(parents=True, exist_ok=True)
    with file_lock(settings.HOME / "setup.lock"):
        executor = MigrationExecutor(connection)
        loader = executor.loader
        if any(key not in loader.disk_migrations for key in loader.applied_migrations):
            raise Refusal("This database was written by a newer Secundum. Upgrade before using it.")
        if not executor.migration_plan(loader.graph.leaf_nodes()):
            return
        if connection.vendor == "sqlite":
            with connection.cursor() as cursor:
                cursor.execute("PRAGMA journal_mode=WAL")  # Kept in the file; readers then never wait.
        call_command("migrate", verbosity=0, interactive=False)
