"""Keeps publication and e-mail from waiting behind a long job, although a worker runs one job at a time."""

import logging
import threading

from django.db import DatabaseError, connection

from ledger.errors import Refusal
from ledger.isolation import call_apart
from ledger.jobs import queue

# Most jobs end sooner than this, and then no process need be started.
_SECONDS_BETWEEN_LOOKS = 1

logger = logging.getLogger(__name__)


def run_in_turn(job_id: int) -> None:
    """Run a job that the broker has delivered. Unless it is urgent itself, urgent jobs go before it and beside it."""
    if queue.is_urgent(job_id):
        queue.run_job(job_id)
        return
    run_urgent_jobs()
    is_over = threading.Event()
    threading.Thread(target=_watch_for_urgent_jobs, args=[is_over], daemon=True).start()
    try:
        queue.run_job(job_id)
    finally:
        is_over.set()


def run_urgent_jobs() -> None:
    for job_id in queue.waiting_urgent_jobs():
        queue.run_job(job_id)


def _watch_for_urgent_jobs(is_over: threading.Event) -> None:
    """Run urgent jobs in another process, since a thread would share its processor with the long job."""
    try:
        while not is_over.wait(_SECONDS_BETWEEN_LOOKS):
            if queue.waiting_urgent_jobs():
                call_apart(run_urgent_jobs, "Their process has stopped.", is_urgent=True)
    except (DatabaseError, OSError, Refusal) as error:
        logger.warning("Urgent jobs must wait for the one that is running: %s", error)
    finally:
        connection.close()
