"""The Celery side of jobs."""

from celery import shared_task

from ledger import jobs


@shared_task(name=jobs.RUN_JOB_TASK)
def run_job(job_id: int) -> None:
    jobs.run_job(job_id)
