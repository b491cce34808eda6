"""Requests releases, for a user or on a schedule."""

from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from ledger.database.transactions import ledger_lock
from ledger.errors import Refusal
from ledger.jobs.queue import queue_job, retry_job
from ledger.models import Release, Revision, User
from ledger.queries import newest_revision
from ledger.text import clean_paragraphs

RELEASE = "release"


def _is_current(release: Release) -> bool:
    return (release.revision_id, release.base_url) == (newest_revision(), settings.BASE_URL)


def request_release(actor: User | None, note: str = "") -> Release:
    """Queue a release, which will hold the revision that is newest when its job runs.

    If the last release is unfinished, return that one instead, and try its job again if it has failed.
    """
    with ledger_lock():
        last = Release.objects.order_by("number").last()
        if last and last.revision_id is None:
            Release.objects.filter(pk=last.pk).update(note=clean_paragraphs(note) or last.note)
            retry_job(last.job)
            return last
        if not newest_revision():
            raise Refusal("Nothing has been approved yet, so there is nothing to release.")
        if last and _is_current(last):
            raise Refusal(f"Nothing has been approved since {str(last).lower()}.")
        return Release.objects.create(
            number=last.number + 1 if last else 1,
            note=clean_paragraphs(note),
            base_url=settings.BASE_URL,
            requested_by=actor,
            job=queue_job(RELEASE),
        )


def release_if_due() -> None:
    """Request a release if there is something new and the set number of days has passed.

    The days count from the last release, or from the first revision if there is no release yet.
    """
    if not settings.RELEASE_EVERY_DAYS:
        return
    last_release, first_revision = (
        Release.objects.order_by("number").last(),
        Revision.objects.filter(number=1).first(),
    )
    if first_revision is None or (
        last_release and (last_release.revision_id is None or _is_current(last_release))
    ):
        return
    if timezone.now() - (last_release.requested if last_release else first_revision.created) >= timedelta(
        days=settings.RELEASE_EVERY_DAYS
    ):
        with suppress(Refusal):  # Another worker was quicker.
            request_release(None)
