"""Clearing what crashes and time leave behind. Nothing that a record points at is touched."""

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

from exports.actions import follow_patches
from exports.publication.checkpoints import clear_old_checkpoints, rdf_folder
from exports.publication.patches import PATCHES, patch_of
from ledger.jobs.queue import queue_job
from ledger.jobs.scheduling import repeat, repeat_beside
from ledger.models import Job
from ledger.storage.local_files import file_lock
from ledger.storage.shared_files import UPLOADS, SharedFile, files_under, scratch_folder

TIDY = "tidy"
# Nothing is written for so long, or waits so long for its row.
_FORSAKEN_AFTER = timedelta(days=1)
_SECONDS_BETWEEN_LOOKS = 0.5


def keep_this_machine() -> NoReturn:
    repeat_beside(tidy_this_machine, 3600)
    repeat(follow_patches, _SECONDS_BETWEEN_LOOKS)


def tidy_this_machine() -> None:
    with suppress(BlockingIOError), file_lock(rdf_folder() / "publish.lock", wait=False):
        clear_old_checkpoints()
    partial = [*rdf_folder().rglob(".*.partial"), *settings.BROKER_FOLDER.glob(".*.partial")]
    for path in (*scratch_folder().iterdir(), *partial):
        with suppress(FileNotFoundError):
            if time.time() - path.stat().st_mtime > _FORSAKEN_AFTER.total_seconds():
                shutil.rmtree(path) if path.is_dir() else path.unlink()


def tidy_if_due() -> None:
    last = Job.objects.filter(kind=TIDY).order_by("pk").last()
    if last is None or last.created < timezone.now() - _FORSAKEN_AFTER:
        queue_job(TIDY)


def tidy_storage(job: Job | None = None) -> str:
    before, count = timezone.now() - _FORSAKEN_AFTER, 0
    for file in _unclaimed():
        with suppress(FileNotFoundError):
            if storages[file.area].get_modified_time(file.name) < before:
                file.delete()
                count += 1
    Session.objects.filter(expire_date__lt=timezone.now()).delete()
    return f"Files removed: {count}."


def _unclaimed() -> Iterator[SharedFile]:
    yield from (
        one
        for one in files_under("")
        if one.name.endswith(".partial") or one.name.startswith("status/upload-")
    )
    for file in files_under(PATCHES):
        # What a patch that was written again has taken the place of.
        if (
            (found := re.search(r"/(\d+)\.\w+\.gz$", file.name))
            and (patch := patch_of(int(found[1])))
            and file not in patch.files
        ):
            yield file
    yield from (one for one in files_under("uploads", UPLOADS) if one.name.endswith(".partial"))
