"""Reads a backup into an installation that holds nothing yet."""

import json
import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import Any

from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from ledger.database.installation import OWN_APPS, prepare_installation, use_write_ahead_log
from ledger.errors import Refusal
from ledger.storage.locks import installation_lock
from ledger.storage.shared_files import PUBLISHED, UPLOADS, SharedFile, scratch_folder
from secundum.backups.saving import FORMAT, MANIFEST
from secundum.backups.tables import Migration, models_at, read_table

# Any work leaves a row in one of these.
_SIGNS_OF_USE = ("ledger_user", "ledger_revision", "curation_proposal")


def restore_backup(path: Path) -> dict[str, Any]:
    """Restore a backup and return its manifest.

    The rows arrive in one transaction, so after a crash the restore can simply be run again.
    """
    try:
        with zipfile.ZipFile(path) as archive, installation_lock("setup"):
            manifest = _checked_manifest(archive)
            migrations = _known_migrations(manifest["migrations"])
            _empty_the_database()
            use_write_ahead_log()
            MigrationExecutor(connection).migrate(list(migrations))
            _restore_files(archive)
            _restore_tables(archive, manifest["tables"], migrations)
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise Refusal(f"{path} is damaged, or is no backup: {error}. Nothing was restored.") from None
    prepare_installation()
    return manifest


def _checked_manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    if MANIFEST not in archive.namelist():
        raise zipfile.BadZipFile(f"it lacks {MANIFEST}")
    if damaged := archive.testzip():
        raise zipfile.BadZipFile(f"{damaged} fails its checksum")
    manifest: dict[str, Any] = json.loads(archive.read(MANIFEST))
    if manifest["format"] > FORMAT:
        raise Refusal("This backup was made by a newer Secundum. Upgrade before restoring it.")
    if lacking := [
        table for table in manifest["tables"] if f"tables/{table}.jsonl" not in archive.namelist()
    ]:
        raise zipfile.BadZipFile(f"it lacks the table {lacking[0]}")
    return manifest


def _known_migrations(listed: list[list[str]]) -> list[Migration]:
    """Return the migrations of today's code that match those which a backup lists.

    Where a library has squashed its migrations, its newest stands for the one that is gone.
    """
    graph, known = MigrationLoader(None).graph, list[Migration]()
    for app, name in listed:
        if (app, name) not in graph.nodes and app in OWN_APPS:
            raise Refusal("This backup was made by a newer Secundum. Upgrade before restoring it.")
        known += [(app, name)] if (app, name) in graph.nodes else graph.leaf_nodes(app)
    return known


def _empty_the_database() -> None:
    """Drop all of Secundum's tables, but refuse if they are in use or another program has tables here.

    An earlier command may have made them at today's migrations, and the backup may be of older ones.
    """
    present = set(connection.introspection.table_names())
    with connection.cursor() as cursor:
        for table in present.intersection(_SIGNS_OF_USE):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                raise Refusal(
                    "This installation is in use. Restore into a new SECUNDUM_HOME, and an empty database."
                )
    our_tables = {*connection.introspection.django_table_names(), "django_migrations"}
    if foreign_tables := sorted(present - our_tables):
        raise Refusal(
            f"The database has tables of another program, such as {foreign_tables[0]}. Restore into an empty one."
        )
    with connection.schema_editor() as editor:
        for table in present:
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})


def _restore_files(archive: zipfile.ZipFile) -> None:
    for entry in archive.namelist():
        kind, area, name = (*entry.split("/", 2), "", "")[:3]
        if kind == "storage" and area in (UPLOADS, PUBLISHED) and name:
            with archive.open(entry) as packed, tempfile.TemporaryFile(dir=scratch_folder()) as file:
                shutil.copyfileobj(packed, file)
                file.seek(0)
                SharedFile(name, area).write(file)


def _restore_tables(archive: zipfile.ZipFile, tables: dict[str, Any], migrations: list[Migration]) -> None:
    models = [
        model for model in models_at(MigrationLoader(None), migrations) if model._meta.db_table in tables
    ]
    with transaction.atomic(), connection.cursor() as cursor:
        for model in models:  # Migrations make a few rows of their own.
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
        for model in models:
            table = tables[model._meta.db_table]
            with archive.open(f"tables/{model._meta.db_table}.jsonl") as lines:
                read_table(model, table["columns"], lines)
            if model._base_manager.count() != table["rows"]:
                raise zipfile.BadZipFile(f"{model._meta.db_table} has not the rows that it should")
        for statement in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)
