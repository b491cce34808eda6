"""Hands reasoning that takes too long for a web request to a background job."""

import hashlib
import json
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import IntegrityError, transaction
from django.utils import timezone

from ledger.database.transactions import consistent_read
from ledger.errors import Refusal
from ledger.jobs.queue import queue_job
from ledger.models import Job
from ledger.queries import newest_revision
from taxonomy.models import Reasoning
from taxonomy.rcc5.solver import OutOfTime

REASON = "reason"
# A request itself reasons over classifications up to this size, for this long.
MOST_CONCEPTS_AT_ONCE, SECONDS_AT_ONCE = 5000, 3
_MOST_WAITING = 10
_KEPT_FOR = timedelta(days=1)

Json = dict[str, Any]
_reasoners: dict[str, Callable[[Json, float], Json]] = {}


def register_reasoner(kind: str, reasoner: Callable[[Json, float], Json]) -> None:
    """Register the function that answers one kind of question. It is given the question and a limit in seconds."""
    _reasoners[kind] = reasoner


def answer_to(kind: str, question: Json, *, is_small: bool) -> Json | None:
    """Return the answer to a question, or None while a job is working on it.

    A small question is first tried at once. A question that the job could not answer is refused.
    """
    key = hashlib.sha256(json.dumps([kind, question, newest_revision()], sort_keys=True).encode()).hexdigest()
    if reasoning := Reasoning.objects.filter(key=key).select_related("job").first():
        if reasoning.answer is None and reasoning.job.state in (Job.State.FAILED, Job.State.CRASHED):
            raise Refusal("The reasoner failed through a fault of the portal. Tell an administrator.")
        if reasoning.answer and "refusal" in reasoning.answer:
            raise Refusal(reasoning.answer["refusal"])
        return dict(reasoning.answer) if reasoning.answer else None
    if is_small:
        try:
            with consistent_read():
                return _reasoners[kind](question, SECONDS_AT_ONCE)
        except OutOfTime:
            pass
    _queue(key, kind, question)
    return None


def _queue(key: str, kind: str, question: Json) -> None:
    if Job.objects.filter(kind=REASON, state=Job.State.PENDING).count() >= _MOST_WAITING:
        raise Refusal("The reasoner has too many questions waiting. Try again in a few minutes.")
    try:
        with transaction.atomic():
            Job.objects.filter(kind=REASON, created__lt=timezone.now() - _KEPT_FOR).delete()
            Reasoning.objects.create(key=key, kind=kind, question=question, job=queue_job(REASON))
    except IntegrityError:
        return  # Another reader has just asked the same.


def reason(job: Job) -> str:
    """Run a reasoning job: store the answer to its question, or the reason why there is none."""
    reasoning = Reasoning.objects.get(job=job)
    try:
        with consistent_read():
            answer = _reasoners[reasoning.kind](reasoning.question, settings.REASONER_SECONDS)
    except OutOfTime:
        answer = {
            "refusal": f"The reasoner did not finish within its limit of {settings.REASONER_SECONDS:g} seconds."
        }
    except Refusal as refusal:
        answer = {"refusal": str(refusal)}
    Reasoning.objects.filter(pk=reasoning.pk).update(answer=answer)
    return str(answer.get("refusal", "Answered."))
