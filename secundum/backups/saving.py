"""Writes a backup, even while the portal runs."""

import json
import time
import zipfile
from collections.abc import Iterator
from importlib.metadata import version
from typing import IO, Any

from django.conf import settings
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from curation.queries import stored_uploads
from exports.publication.patches import CHECKED, is_journalled, patch_of
from exports.releases.manifests import MANIFEST as RELEASE_MANIFEST
from exports.releases.manifests import file_of, manifest_of
from ledger.database.transactions import consistent_read
from ledger.models import Release
from ledger.queries import newest_revision
from ledger.storage.shared_files import UPLOADS, SharedFile
from secundum.backups.tables import columns_of, models_at, write_table
from taxonomy.layouts.downloads import remembered_files

MANIFEST, FORMAT = "secundum-backup.json", 1


def write_backup(output: IO[bytes]) -> dict[str, Any]:
    """Write a backup to `output` and return its manifest.

    A file is stored before its row and never changes, so one view of the database decides which files belong.
    """
    with consistent_read(), zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        loader = MigrationLoader(connection)
        manifest: dict[str, Any] = {
            "format": FORMAT,
            "version": version("secundum"),
            "made": timezone.now().isoformat(),
            "base_url": settings.BASE_URL,
            "revision": newest_revision(),
            "migrations": loader.graph.leaf_nodes(),
            "tables": {},
            "missing": [],
        }
        for model in models_at(loader, manifest["migrations"]):
            with archive.open(_entry(f"tables/{model._meta.db_table}.jsonl"), "w", force_zip64=True) as table:
                manifest["tables"][model._meta.db_table] = {
                    "columns": columns_of(model),
                    "rows": write_table(model, table),
                }
        for file in _files(manifest["revision"]):
            if not file.exists():
                manifest["missing"].append(file.name)
                continue
            with archive.open(_entry(f"storage/{file.area}/{file.name}"), "w", force_zip64=True) as copy:
                file.copy_to(copy)
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return manifest


def _entry(name: str) -> zipfile.ZipInfo:
    entry = zipfile.ZipInfo(name, time.localtime()[:6])
    entry.compress_type = zipfile.ZIP_STORED if name.endswith((".gz", ".zip")) else zipfile.ZIP_DEFLATED
    return entry


def _files(revision: int) -> Iterator[SharedFile]:
    yield from (SharedFile(name, UPLOADS) for name in sorted(stored_uploads()))
    yield from remembered_files()
    yield from [CHECKED] * CHECKED.exists()
    for number in range(1, revision + 1):
        # A revision that still waits for its patch has its job, and all that the job needs, in the tables.
        if (patch := patch_of(number)) and is_journalled(number):
            yield from patch.files
    for number in Release.objects.exclude(revision=None).values_list("number", flat=True):
        manifest = manifest_of(number)
        yield from (
            file_of(number, listed_file["name"]) for listed_file in (manifest["files"] if manifest else ())
        )
        yield file_of(number, RELEASE_MANIFEST)
