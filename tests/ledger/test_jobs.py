from datetime import timedelta

import pytest
from django.utils import timezone

from ledger import jobs
from ledger.errors import Refusal
from ledger.models import Job

pytestmark = pytest.mark.usefixtures("home")


def run(monkeypatch, handler, times=1):
    monkeypatch.setitem(jobs._handlers, "test", handler)
    job = Job.objects.create(kind="test")
    for _ in range(times):
        jobs.run_job(job.pk)
    job.refresh_from_db()
    return job


def test_a_job_delivered_twice_runs_once(monkeypatch):
    job = run(monkeypatch, lambda job: "All well", times=2)
    assert (job.state, job.attempts, job.log) == ("done", 1, "All well")


@pytest.mark.parametrize(
    ("error", "state", "log"),
    [(Refusal("No room"), "failed", "No room"), (KeyError("x"), "crashed", "Traceback")],
)
def test_an_expected_failure_differs_from_a_crash(monkeypatch, error, state, log):
    def handler(job):
        raise error

    job = run(monkeypatch, handler)
    assert job.state == state
    assert job.log.startswith(log)


@pytest.mark.parametrize(
    ("state", "minutes", "attempts", "is_sent"),
    [
        ("pending", 0, 0, False),
        ("pending", 1, 0, True),
        ("running", 1, 1, False),
        ("running", 20, 1, True),
        ("failed", 1, 1, True),
        ("crashed", 1, jobs.MAX_ATTEMPTS, False),
        ("done", 20, 1, False),
    ],
)
def test_which_jobs_are_sent_again(monkeypatch, state, minutes, attempts, is_sent):
    sent = []
    monkeypatch.setattr(jobs, "_send", sent.append)
    job = Job.objects.create(kind="test", state=state, attempts=attempts)
    Job.objects.update(changed=timezone.now() - timedelta(minutes=minutes))
    jobs.resend_jobs()
    assert sent == ([job.pk] if is_sent else [])
