"""Setting up, or upgrading, the data folder and the database."""

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from ledger.errors import Refusal
from ledger.files import file_lock

# Libraries may squash or drop their migrations, so only ours show that a database is newer.
_OWN_APPS = ("ledger", "publishing", "taxonomy", "curation", "exports")


def prepare_installation() -> None:
    settings.BROKER_FOLDER.mkdir(parents=True, exist_ok=True)
    with file_lock(settings.HOME / "setup.lock"):
        executor = MigrationExecutor(connection)
        loader = executor.loader
        applied = [key for key in loader.applied_migrations if key[0] in _OWN_APPS]
        if any(key not in loader.disk_migrations for key in applied):
            raise Refusal("This database was written by a newer Secundum. Upgrade before using it.")
        if not executor.migration_plan(loader.graph.leaf_nodes()):
            return
        if connection.vendor == "sqlite":
            with connection.cursor() as cursor:
                cursor.execute("PRAGMA journal_mode=WAL")  # Kept in the file; readers then never wait.
        call_command("migrate", verbosity=0, interactive=False)
