"""Sets up or upgrades the data folder and the database."""

from collections.abc import Callable
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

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


def check_installation_exists() -> None:
    """Refuse to go on where Secundum has never run, as when a variable that says where it lies is mistyped."""
    name = connection.settings_dict["NAME"]
    # Connecting to SQLite would make the file.
    lacks_its_file = isinstance(name, Path) and not name.exists()
    if lacks_its_file or not any(
        app in OWN_APPS for app, _ in MigrationRecorder(connection).applied_migrations()
    ):
        where = name.parent if isinstance(name, Path) else f"the database “{name}”"
        raise Refusal(f"There is no installation in {where}. Check SECUNDUM_HOME and DATABASE_URL.")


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
