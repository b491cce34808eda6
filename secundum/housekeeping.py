"""Clears what crashes and time leave behind. Nothing that a proposal or the history points at is removed."""

import re
import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from typing import NoReturn

from django.conf import settings
from django.contrib.sessions.models import Session
from django.core.files.storage import storages
from django.utils import timezone

from curation.intake.abandoned import clear_abandoned_uploads
from exports.actions import follow_patches
from exports.downloads import clear_old_downloads
from exports.publication.checkpoints import clear_old_checkpoints, rdf_folder
from exports.publication.patches import PATCHES, patch_of
from ledger.jobs.queue import queue_job
from ledger.jobs.scheduling import repeat, repeat_beside
from ledger.models import Job
from ledger.storage.local_files import file_lock
from ledger.storage.shared_files import UPLOADS, SharedFile, files_under, scratch_folder

TIDY = "tidy"
# No file takes this long to write, or waits this long for its row, so an older one has been abandoned.
_FORSAKEN_AFTER = timedelta(days=1)
_SECONDS_BETWEEN_LOOKS = 0.5


def keep_this_machine() -> NoReturn:
    """Keep this machine's RDF store current, and tidy its files every hour, for ever."""
    repeat_beside(tidy_this_machine, 3600)
    repeat(follow_patches, _SECONDS_BETWEEN_LOOKS)


def tidy_this_machine() -> None:
    """Remove this machine's old checkpoints and downloads, and its abandoned temporary files."""
    with suppress(BlockingIOError), file_lock(rdf_folder() / "publish.lock", wait=False):
        clear_old_checkpoints()
    clear_old_downloads()
    partial = [*rdf_folder().rglob(".*.partial"), *settings.BROKER_FOLDER.glob(".*.partial")]
    for path in (*scratch_folder().iterdir(), *partial):
        with suppress(FileNotFoundError):
            if time.time() - path.stat().st_mtime > _FORSAKEN_AFTER.total_seconds():
                shutil.rmtree(path) if path.is_dir() else path.unlink()


def tidy_if_due() -> None:
    """Queue a job that tidies the shared storage, unless one was queued within the last day."""
    last = Job.objects.filter(kind=TIDY).order_by("pk").last()
    if last is None or last.created < timezone.now() - _FORSAKEN_AFTER:
        queue_job(TIDY)


def tidy_storage(job: Job | None = None) -> str:
    """Remove abandoned files and uploads from the shared storage, and expired sessions. Return a line for the log."""
    before, count = timezone.now() - _FORSAKEN_AFTER, 0
    for file in _leftover_files():
        with suppress(FileNotFoundError):
            if storages[file.area].get_modified_time(file.name) < before:
                file.delete()
                count += 1
    Session.objects.filter(expire_date__lt=timezone.now()).delete()
    return f"Files removed: {count}. Abandoned uploads removed: {clear_abandoned_uploads()}."


def _leftover_files() -> Iterator[SharedFile]:
    yield from (
        file
        for file in files_under("")
        if file.name.endswith(".partial") or file.name.startswith(("status/upload-", "status/job-"))
    )
    for file in files_under(PATCHES):
        # A patch that was written again leaves its earlier files behind.
        if (
            (match := re.search(r"/(\d+)\.\w+\.gz$", file.name))
            and (patch := patch_of(int(match[1])))
            and file not in patch.files
        ):
            yield file
    yield from (file for file in files_under("", UPLOADS) if file.name.endswith(".partial"))
