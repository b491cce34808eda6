"""Makes the files that visitors download, and keeps each until the next revision."""

import hashlib
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import IO

from django.conf import settings
from django.contrib.auth.models import AnonymousUser
from django.db import connection
from django.db.models import Max
from django.utils import timezone

from exports.actions import fingerprint
from exports.writers import write_export, write_keepers_sheet
from ledger.http.heavy_work import admitted, turn_at
from ledger.isolation import call_apart
from ledger.models import Redaction, User
from ledger.queries import newest_revision, revision_stamp
from ledger.storage.local_files import file_lock, written_whole
from taxonomy.models import Classification
from taxonomy.planning.private_fields import filter_for, sees_private_fields

# The formats of the keeper's sheet. Each copy is remembered and marked, so none is kept for another visitor.
SHEET_AS_TEXT, SHEET_AS_WORKBOOK = "sheet", "sheet.xlsx"
# A smaller classification is written sooner than a process starts.
_CONCEPTS_WORTH_A_PROCESS = 500
_MOST_KEPT_BYTES, _MOST_KEPT_FILES, _KEPT_SECONDS = 2 * 10**9, 500, 86_400


@dataclass(frozen=True, slots=True)
class Download:
    """Says what a visitor has asked for. The filter has been checked, and is given as its parameters."""

    format_name: str
    classification_id: int
    day: date
    clade: str
    filter_parameters: tuple[tuple[str, str], ...]
    # Only an editor may filter by a private field, or have one in a sheet.
    visitor_id: int | None

    def version(self) -> str:
        """Return a digest of all that the file depends on."""
        revision = newest_revision()
        classification = Classification.objects.filter(pk=self.classification_id).values_list().get()
        state = (
            revision,
            revision_stamp(revision),
            classification,
            timezone.localdate(),
            fingerprint(),
            version("secundum"),
        )
        return hashlib.sha256(repr((replace(self, visitor_id=None), state)).encode()).hexdigest()


def _folder() -> Path:
    folder: Path = settings.HOME / "downloads"
    folder.mkdir(exist_ok=True)
    return folder


def kept_file(download: Download, digest: str) -> IO[bytes]:
    """Open the file of a download, making it first unless it is kept. Requests for one file share the work."""
    path = _folder() / digest
    with suppress(FileNotFoundError):
        return _opened(path)
    with admitted(), file_lock(_folder() / f".{digest[:2]}.lock"):
        if not path.exists():
            clear_old_downloads()
            _make(download, path)
        return _opened(path)


def fresh_sheet(download: Download) -> tuple[IO[bytes], str]:
    """Make a keeper's sheet, and return it open together with its delimiter."""
    path = _folder() / f"sheet-{os.urandom(8).hex()}"
    with admitted():
        delimiter = _make(download, path)
    file = path.open("rb")
    path.unlink()
    return file, delimiter


def _opened(path: Path) -> IO[bytes]:
    file = path.open("rb")
    os.utime(file.fileno())  # Those that are asked for stay longest.
    return file


def _make(download: Download, path: Path) -> str:
    concepts = Classification.objects.get(pk=download.classification_id).concepts
    with turn_at("download"):
        # Another process could not see what an open transaction has written.
        if connection.in_atomic_block or not concepts.all()[_CONCEPTS_WORTH_A_PROCESS:].exists():
            return _write(download, path)
        failure = "The download could not be made, through a fault of the portal. Tell an administrator."
        return call_apart(partial(_write, download, path), failure)


def _write(download: Download, path: Path) -> str:
    """Write a download to a file, and return its delimiter if it is a keeper's sheet."""
    classification = Classification.objects.get(pk=download.classification_id)
    visitor = User.objects.get(pk=download.visitor_id) if download.visitor_id else AnonymousUser()
    fact_filter = filter_for(
        visitor, {name: [text] for name, text in download.filter_parameters}, classification
    )
    with written_whole(path) as output:
        if download.format_name not in (SHEET_AS_TEXT, SHEET_AS_WORKBOOK):
            write_export(
                download.format_name,
                classification,
                download.day,
                output,
                download.clade,
                fact_filter=fact_filter,
            )
            return ""
        return write_keepers_sheet(
            classification,
            download.day,
            output,
            download.clade,
            fact_filter=fact_filter,
            as_workbook=download.format_name == SHEET_AS_WORKBOOK,
            may_see_private=partial(sees_private_fields, visitor),
            is_anonymous=not visitor.is_authenticated,
        ).delimiter


def _files_by_last_use() -> Iterator[tuple[float, int, Path]]:
    for path in _folder().iterdir():
        with suppress(FileNotFoundError):
            status = path.stat()
            yield status.st_mtime, status.st_size, path


def clear_old_downloads() -> None:
    """Remove the downloads that nobody has asked for in a day, and the least recently used of too many.

    Those from before the last redaction go too. They are never served again, but may hold its text.
    """
    size = count = 0
    redacted = Redaction.objects.aggregate(last=Max("revision__created"))["last"]
    useless_before = max(time.time() - _KEPT_SECONDS, redacted.timestamp() if redacted else 0)
    for last_use, file_size, path in sorted(_files_by_last_use(), reverse=True):
        is_kept_download = not path.name.startswith((".", "sheet-"))
        size, count = size + file_size * is_kept_download, count + is_kept_download
        is_surplus = is_kept_download and (size > _MOST_KEPT_BYTES or count > _MOST_KEPT_FILES)
        if path.suffix != ".lock" and (is_surplus or last_use < useless_before):
            path.unlink(missing_ok=True)
