"""Sets up or upgrades the data folder and the database."""

from collections.abc import Callable

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from ledger.errors import Refusal
from ledger.storage.locks import installation_lock

# Libraries may squash or drop their migrations, so only ours show that a database is newer.
OWN_APPS = ("ledger", "publishing", "taxonomy", "curation", "exports")
_finishers: list[Callable[[], None]] = []


def finish_upgrades_with(finisher: Callable[[], None]) -> None:
    """Register a function that runs after the migrations, for work that their historical models cannot do.

    Every command runs it, so it must be quick.
    """
    _finishers.append(finisher)


def prepare_installation() -> None:
    """Create the broker's folder and bring the database up to date. Refuse one that a newer Secundum wrote."""
    settings.BROKER_FOLDER.mkdir(parents=True, exist_ok=True)
    with installation_lock("setup"):
        executor = MigrationExecutor(connection)
        loader = executor.loader
        applied = [migration for migration in loader.applied_migrations if migration[0] in OWN_APPS]
        if any(migration not in loader.disk_migrations for migration in applied):
            raise Refusal("This database was written by a newer Secundum. Upgrade before using it.")
        if executor.migration_plan(loader.graph.leaf_nodes()):
            use_write_ahead_log()
            call_command("migrate", verbosity=0, interactive=False)
        for finish in _finishers:
            finish()


def use_write_ahead_log() -> None:
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute(
                "PRAGMA journal_mode=WAL"
            )  # The file keeps this mode, in which readers never wait.
