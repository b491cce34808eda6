"""Looks up revisions, and the records that they touched."""

from collections.abc import Iterator

from django.db import models

from ledger.database.batches import key_batches
from ledger.models import Revision, Touch, kind_of


def newest_revision() -> int:
    """Return the number of the newest revision, or 0 while nothing has been approved."""
    return Revision.objects.aggregate(newest=models.Max("number"))["newest"] or 0


def kinds_touched_by(number: int) -> set[str]:
    """Return the kinds of record that the revision of this number touched, as `kind_of` calls them."""
    return set(Touch.objects.filter(revision=number).values_list("kind", flat=True).distinct())


def touched_by(number: int, model: type[models.Model]) -> Iterator[list[int]]:
    """Yield the sorted ids of a model's records that the revision of this number touched, a batch at a time."""
    return key_batches(Touch.objects.filter(revision=number, kind=kind_of(model)), "record_id")


def revision_stamp(number: int) -> str:
    """Return the time at which a revision was made, or '' if there is no such revision.

    This tells it from a revision of the same number in another database, or one made after a restore.
    """
    revision = Revision.objects.filter(number=number).first()
    return revision.created.isoformat() if revision else ""
