"""Looks up revisions, and the records that they touched."""

from django.db import models

from ledger.models import Revision, Touch, kind_of


def newest_revision() -> int:
    """Return the number of the newest revision, or 0 while nothing has been approved."""
    return Revision.objects.aggregate(newest=models.Max("number"))["newest"] or 0


def touched_by(number: int, model: type[models.Model]) -> list[int]:
    """Return the sorted ids of a model's records that the revision of this number touched."""
    touches = Touch.objects.filter(revision=number, kind=kind_of(model))
    return sorted(touches.values_list("record_id", flat=True))


def revision_stamp(number: int) -> str:
    """Return the time at which a revision was made, or '' if there is no such revision.

    This tells it from a revision of the same number in another database, or one made after a restore.
    """
    revision = Revision.objects.filter(number=number).first()
    return revision.created.isoformat() if revision else ""
