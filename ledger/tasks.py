"""The Celery side of jobs."""

import logging
import threading
import time
from typing import Any

from celery import shared_task
from celery.signals import worker_ready
from django.db import DatabaseError, connection

from ledger import jobs

SWEEP_SECONDS = 10

logger = logging.getLogger(__name__)


@shared_task(name=jobs.RUN_JOB_TASK)
def run_job(job_id: int) -> None:
    jobs.run_job(job_id)


@worker_ready.connect
def start_sweeping(**_: Any) -> None:
    # A thread, because a scheduled task would travel through the very broker that may be losing messages.
    threading.Thread(target=_sweep, name="job sweeper", daemon=True).start()


def _sweep() -> None:
    just_started = True
    while True:
        try:
            jobs.resend_jobs(everything=just_started)
            just_started = False
            jobs.run_routines()
        except (DatabaseError, OSError) as error:
            logger.warning("Could not look for lost jobs: %s", error)
        finally:
            connection.close()
        time.sleep(SWEEP_SECONDS)
