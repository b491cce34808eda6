"""Setting up, or upgrading, the data folder and the database."""

from collections.abc import Callable

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from ledger.errors import Refusal
from ledger.storage.locks import installation_lock

# Libraries may squash or drop their migrations, so only ours show that a database is newer.
OWN_APPS = ("ledger", "publishing", "taxonomy", "curation", "exports")
_finishing_steps: list[Callable[[], None]] = []


def finish_upgrades_with(step: Callable[[], None]) -> None:
    """For what a migration cannot do with the models of its day. Every command runs it, so it must be quick."""
    _finishing_steps.append(step)


def prepare_installation() -> None:
    settings.BROKER_FOLDER.mkdir(parents=True, exist_ok=True)
    with installation_lock("setup"):
        executor = MigrationExecutor(connection)
        loader = executor.loader
        applied = [key for key in loader.applied_migrations if key[0] in OWN_APPS]
        if any(key not in loader.disk_migrations for key in applied):
            raise Refusal("This database was written by a newer Secundum. Upgrade before using it.")
        if executor.migration_plan(loader.graph.leaf_nodes()):
            use_write_ahead_log()
            call_command("migrate", verbosity=0, interactive=False)
        for finish in _finishing_steps:
            finish()


def use_write_ahead_log() -> None:
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA journal_mode=WAL")  # Kept in the file; readers then never wait.
