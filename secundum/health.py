"""Tells a monitor whether each component is working. The answer is public, so it gives no cause of a failure."""

import os
from collections.abc import Callable
from typing import Any

from celery import current_app
from django.conf import settings
from django.db import connection
from django.http import HttpRequest, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from exports.publication.checkpoints import newest_checkpoint
from ledger.jobs.scheduling import SCHEDULER, WORKER, seconds_since_life
from ledger.models import Job, Revision
from ledger.queries import newest_revision

Report = dict[str, Any]

_SILENT_SECONDS, _LATE_SECONDS = 60, 600


def _database() -> Report:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    return {"ok": True}


def _broker() -> Report:
    if settings.CELERY_BROKER_URL.startswith("filesystem:"):
        return {"ok": os.access(settings.BROKER_FOLDER, os.W_OK)}
    with current_app.connection_for_write() as broker:
        broker.ensure_connection(max_retries=0, timeout=2)
    return {"ok": True}


def _life_of(role: str) -> Report:
    silence = seconds_since_life(role)
    return {
        "ok": silence is not None and silence < _SILENT_SECONDS,
        "seconds_since_seen": silence and round(silence),
    }


def _publication() -> Report:
    """Report how far this machine's RDF store lags behind the newest revision."""
    checkpoint, newest = newest_checkpoint(), newest_revision()
    published = checkpoint.edition.revision if checkpoint else 0
    waiting = Revision.objects.filter(number=published + 1).first()
    seconds = round((timezone.now() - waiting.created).total_seconds()) if waiting else 0
    return {
        "ok": checkpoint is not None and seconds < _LATE_SECONDS,
        "newest": newest,
        "published": published,
        "lag_seconds": seconds,
    }


def _jobs() -> Report:
    failed = Job.objects.filter(state__in=[Job.State.FAILED, Job.State.CRASHED]).count()
    return {"ok": True, "waiting": Job.objects.filter(state=Job.State.PENDING).count(), "failed": failed}


_COMPONENTS: dict[str, Callable[[], Report]] = {
    "database": _database,
    "broker": _broker,
    WORKER: lambda: _life_of(WORKER),
    SCHEDULER: lambda: _life_of(SCHEDULER),
    "publication": _publication,
    "jobs": _jobs,
}


def _checked(component: str) -> Report:
    try:
        return _COMPONENTS[component]()
    except Exception:  # Each driver has errors of its own, and any of them is the answer.
        return {"ok": False}


@never_cache
@require_safe
def health(request: HttpRequest) -> JsonResponse:
    """Report on every component, or on those that `?only=` names, with status 503 if any of them fails.

    `?only=database` suits a load balancer, because pages are served without the other components.
    """
    named = request.GET.get("only", "").split(",")
    asked = [component for component in _COMPONENTS if component in named] or list(_COMPONENTS)
    reports = {component: _checked(component) for component in asked}
    is_well = all(report["ok"] for report in reports.values())
    return JsonResponse({"ok": is_well, **reports}, status=200 if is_well else 503)
