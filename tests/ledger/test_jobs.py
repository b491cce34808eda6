"""These tests check how jobs run, fail and are sent again."""

from datetime import timedelta

import pytest
from django.utils import timezone

from ledger.errors import Refusal
from ledger.jobs import queue
from ledger.models import Job

pytestmark = pytest.mark.usefixtures("home")


def run(monkeypatch, handler, times=1):
    monkeypatch.setitem(queue._handlers, "test", handler)
    job = Job.objects.create(kind="test")
    for _ in range(times):
        queue.run_job(job.pk)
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
        ("running", 0, 1, True),
        ("running", 0, queue.MAX_ATTEMPTS + 1, False),
        ("failed", 1, 1, True),
        ("crashed", 1, queue.MAX_ATTEMPTS, False),
        ("done", 20, 1, False),
    ],
)
def test_which_jobs_are_sent_again(monkeypatch, state, minutes, attempts, is_sent):
    sent = []
    monkeypatch.setattr(queue, "_send", sent.append)
    job = Job.objects.create(kind="test", state=state, attempts=attempts)
    Job.objects.update(changed=timezone.now() - timedelta(minutes=minutes))
    queue.resend_jobs()
    assert sent == ([job.pk] if is_sent else [])


def test_an_administrator_tries_a_failed_job_again(admin_client):
    failed, done = (
        Job.objects.create(kind="test", state=state, attempts=5, log="No room")
        for state in ("failed", "done")
    )
    assert "No room" in admin_client.get("/admin/ledger/job/?state__exact=failed").text
    admin_client.post("/admin/ledger/job/", {"action": "retry", "_selected_action": [failed.pk, done.pk]})
    assert list(Job.objects.order_by("pk").values_list("state", "attempts")) == [("pending", 0), ("done", 5)]
