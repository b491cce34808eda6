"""Defines the Celery task that runs a job."""

from celery import shared_task

from ledger.jobs import queue, urgency


@shared_task(name=queue.RUN_JOB_TASK)
def run_job(job_id: int) -> None:
    urgency.run_in_turn(job_id)
