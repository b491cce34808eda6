"""Opens revisions, and notes which records each of them touches."""

from collections.abc import Callable, Iterable, Mapping
from itertools import groupby

from django.contrib.auth.hashers import make_password
from django.db import connection, models

from ledger.database.bulk import insert_rows
from ledger.jobs.queue import PUBLISH, queue_job
from ledger.models import Revision, Touch, User, kind_of
from ledger.queries import newest_revision

# No account can be given this name, because account names may not hold spaces.
OPERATOR = "the operator"


# A revision with this touch may have changed any record's description.
EVERYTHING = "everything"

# Gives the ids of the changing records, by model. It is a function, so that they are found only when needed.
Records = Callable[[], Mapping[type[models.Model], set[int]]]
_observers: list[Callable[[Revision, Records], None]] = []


def operator_account() -> User:
    """Return the account that stands for whoever runs commands on the server. It cannot sign in."""
    defaults = {"password": make_password(None), "is_superuser": True}
    return User.objects.get_or_create(username=OPERATOR, defaults=defaults)[0]


def open_revision(actor: User, summary: str) -> Revision:
    """Create the next revision, and queue the job that publishes it. The caller must hold `ledger_lock`."""
    if not connection.in_atomic_block:
        raise RuntimeError("A revision is made inside ledger_lock().")
    newest = newest_revision()
    revision = Revision.objects.create(
        number=newest + 1, previous_id=newest or None, actor=actor, summary=summary
    )
    queue_job(PUBLISH, revision)
    return revision


def touch(revision: Revision, model: type[models.Model], record_ids: Iterable[int]) -> None:
    """Note that a revision may have changed these records' descriptions. Touching a record again is harmless."""
    if keys := sorted(record_ids):
        kind = kind_of(model)
        touched = set(Touch.objects.filter(revision=revision, kind=kind).values_list("record_id", flat=True))
        rows = ((revision.pk, kind, pk) for pk, _ in groupby(keys) if pk not in touched)
        insert_rows(Touch, ("revision_id", "kind", "record_id"), rows)


def observe_changes(observer: Callable[[Revision, Records], None]) -> None:
    """Register a function that `announce_changes` will call for each revision."""
    _observers.append(observer)


def announce_changes(revision: Revision, records: Records) -> None:
    """Tell the observers which records a revision will touch.

    Call it before the revision writes anything, while those records are still as they were.
    """
    for observer in _observers:
        observer(revision, records)
