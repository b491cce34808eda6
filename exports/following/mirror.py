"""Keeps the mirror current, which is the outside SPARQL store that SECUNDUM_MIRROR_URL names."""

import hashlib
import logging
import time
from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from exports.following.copies import Copy
from exports.following.sources import Gap, OwnSource
from exports.following.targets import SparqlStore
from exports.publication.checkpoints import newest_checkpoint
from exports.publication.patches import patch_of
from ledger.http.client import without_password
from ledger.jobs.queue import MAX_ATTEMPTS, queue_job, retry_job
from ledger.models import Job
from ledger.storage.locks import installation_lock
from ledger.storage.shared_files import SharedFile

MIRROR = "mirror"
# After this time a mirror job gives way to other jobs, and the next mirror job goes on.
_SECONDS_A_JOB = 30
_PAUSE_AFTER_FAILURES = timedelta(minutes=5)

logger = logging.getLogger(__name__)


def _copy() -> Copy:
    key = hashlib.sha256(without_password(settings.MIRROR_URL).encode()).hexdigest()[:16]
    return Copy(OwnSource(), SparqlStore(settings.MIRROR_URL), SharedFile(f"mirror-{key}.json"))


def mirror_if_behind() -> None:
    """Queue a job if the mirror lacks a published revision. A job that kept failing is retried after a pause."""
    checkpoint = newest_checkpoint() if settings.MIRROR_URL else None
    patch = patch_of(checkpoint.edition.revision) if checkpoint else None
    if patch is None or _copy().position == (patch.revision, patch.id):
        return
    job = Job.objects.filter(kind=MIRROR).exclude(state=Job.State.DONE).first()
    if job is None:
        queue_job(MIRROR)
    elif job.attempts >= MAX_ATTEMPTS and job.changed < timezone.now() - _PAUSE_AFTER_FAILURES:
        retry_job(job)


def update_mirror(*, reload: bool = False, seconds: float = float("inf")) -> str:
    """Send patches to the mirror until it is current or `seconds` have passed, and say which revision it holds."""
    if not settings.MIRROR_URL:
        return "No outside store is set."
    deadline = time.monotonic() + seconds
    with installation_lock("mirror"):
        copy = _copy()
        if reload:
            copy.forget()
        try:
            any(time.monotonic() > deadline for _ in copy.advance())
        except Gap as gap:
            logger.warning("The outside store is loaded afresh. %s", gap)
            copy.forget()
            any(time.monotonic() > deadline for _ in copy.advance())
    return f"The outside store holds revision {copy.position.revision if copy.position else 0}."


def run_mirror_job(job: Job) -> str:
    return update_mirror(seconds=_SECONDS_A_JOB)
