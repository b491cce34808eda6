"""Queues, runs and re-sends jobs. A job may be delivered twice, so every handler must be idempotent."""

import logging
import traceback
from collections.abc import Callable
from contextlib import ExitStack
from datetime import timedelta
from typing import Any

from celery import current_app
from django.db import OperationalError, transaction
from django.db.models import F, Q
from django.utils import timezone
from django.utils.module_loading import import_string
from kombu.exceptions import KombuError

from ledger.errors import Refusal
from ledger.models import Job, Revision
from ledger.storage.locks import installation_lock, is_held, retire_lock

PUBLISH = "publish"
RUN_JOB_TASK = "ledger.run_job"
MAX_ATTEMPTS = 5
LOST_AFTER = timedelta(seconds=30)

logger = logging.getLogger(__name__)
_handlers: dict[str, Callable[[Job], str]] = {}
_urgent_kinds: set[str] = set()
_routines: list[Callable[[], None]] = []


def register_handler(kind: str, handler: Callable[[Job], str], *, is_urgent: bool = False) -> None:
    """Register the function that does the jobs of a kind. It returns a line for the job's log.

    An urgent job goes before the others, and does not wait for one that is running.
    """
    _handlers[kind] = handler
    _urgent_kinds.update([kind] * is_urgent)


def imported_when_called(path: str) -> Callable[..., Any]:
    """Return the function at a dotted path without importing its module yet, so that commands start sooner."""
    return lambda *arguments: import_string(path)(*arguments)


def waiting_urgent_jobs() -> list[int]:
    waiting = Job.objects.filter(kind__in=_urgent_kinds, state=Job.State.PENDING)
    return list(waiting.order_by("pk").values_list("pk", flat=True))


def is_urgent(job_id: int) -> bool:
    return Job.objects.filter(pk=job_id, kind__in=_urgent_kinds).exists()


def register_routine(routine: Callable[[], None]) -> None:
    """Register a function that the scheduler calls every few seconds to queue any job that is due.

    It must be quick.
    """
    _routines.append(routine)


def run_routines() -> None:
    for routine in _routines:
        routine()


def retry_job(job: Job) -> None:
    """Queue a failed or crashed job again, even if it has used up its attempts."""
    if Job.objects.filter(pk=job.pk, state__in=[Job.State.FAILED, Job.State.CRASHED]).update(
        state=Job.State.PENDING, attempts=0, changed=timezone.now()
    ):
        transaction.on_commit(lambda: _send(job.pk), robust=True)


def queue_job(kind: str, revision: Revision | None = None) -> Job:
    """Record a job, and send it to the broker once the transaction has committed."""
    job = Job.objects.create(kind=kind, revision=revision)
    transaction.on_commit(lambda: _send(job.pk), robust=True)
    return job


def _send(job_id: int) -> None:
    try:
        current_app.send_task(RUN_JOB_TASK, args=[job_id], retry=False, ignore_result=True)
    except (KombuError, OSError) as error:
        logger.warning("Job %s is saved and will be sent again; the broker failed: %s", job_id, error)


def run_job(job_id: int) -> None:
    """Run a job unless it is done, and record how it went.

    The job's lock turns away a second delivery, and shows whether its worker still lives.
    """
    with ExitStack() as locks:
        try:
            locks.enter_context(installation_lock(_lock_of(job_id), wait=False))
        except BlockingIOError:
            return
        unfinished = Job.objects.filter(pk=job_id).exclude(state=Job.State.DONE)
        state = Job.State.DONE
        if unfinished.update(state=Job.State.RUNNING, attempts=F("attempts") + 1, changed=timezone.now()):
            state, log = _outcome(Job.objects.get(pk=job_id))
            Job.objects.filter(pk=job_id).update(state=state, log=log, changed=timezone.now())
        if state == Job.State.DONE:
            retire_lock(_lock_of(job_id))


def _lock_of(job_id: int) -> str:
    return f"job-{job_id}"


def _outcome(job: Job) -> tuple[Job.State, str]:
    try:
        return Job.State.DONE, _handlers[job.kind](job)
    except (Refusal, OSError, OperationalError) as failure:
        logger.error("%s failed: %s", job, failure)
        return Job.State.FAILED, str(failure)
    except Exception:
        logger.exception("%s crashed", job)
        return Job.State.CRASHED, traceback.format_exc()


def finish_jobs(kind: str, up_to_revision: int, log: str) -> None:
    """Mark the jobs of a kind as done up to a revision, because their work was done along with a later job's."""
    covered = Job.objects.filter(kind=kind, revision__lte=up_to_revision).exclude(state=Job.State.DONE)
    covered.update(state=Job.State.DONE, log=log, changed=timezone.now())


def resend_jobs(*, everything: bool = False) -> None:
    """Send again the jobs whose message or worker seems lost, or with `everything` all unfinished ones."""
    now = timezone.now()
    due = Job.objects.filter(state__in=[state for state in Job.State if state != Job.State.DONE])
    if not everything:
        went_wrong = Q(state__in=[Job.State.FAILED, Job.State.CRASHED], attempts__lt=MAX_ATTEMPTS)
        due = due.filter(
            (Q(state=Job.State.PENDING) | went_wrong) & Q(changed__lt=now - LOST_AFTER)
            | Q(state=Job.State.RUNNING)
        )
    for job in list(due.order_by("pk").defer("log")):
        if job.state == Job.State.RUNNING and is_held(_lock_of(job.pk)):
            continue
        unchanged = Job.objects.filter(pk=job.pk, state=job.state, attempts=job.attempts)
        if job.state == Job.State.RUNNING and job.attempts > MAX_ATTEMPTS:
            unchanged.update(
                state=Job.State.CRASHED,
                log="Its worker stopped each time. It may lack the memory.",
                changed=now,
            )
        elif unchanged.update(
            state=Job.State.PENDING if job.state == Job.State.RUNNING else job.state, changed=now
        ):
            _send(job.pk)
