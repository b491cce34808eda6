"""Defines the one way in which a record of any kind is retracted: it is kept, and points at its retraction."""

from typing import ClassVar, Self, TypeVar

from django.db import models

from ledger.models import Revision

Record = TypeVar("Record", bound=models.Model)


class Retraction(models.Model):
    """Says which record was retracted, when and why. The rows that went with it point here too."""

    revision = models.ForeignKey(Revision, models.PROTECT, related_name="retractions")
    path = models.TextField()
    label = models.TextField()
    reason = models.TextField()
    # It is part of the undoing of a revision, so the references and people that only its rows used go too.
    is_undoing = models.BooleanField(default=False)

    class Meta:
        db_table = "publishing_withdrawal"

    def __str__(self) -> str:
        return self.label


class StandingManager(models.Manager[Record]):
    """Leaves out the rows that have been retracted."""

    def get_queryset(self) -> models.QuerySet[Record]:
        return super().get_queryset().filter(retraction=None)


class Retractable(models.Model):
    """A retracted row is kept, so that its identifier is never reused and its page can say why.

    `objects` and the related managers leave it out; `everything` does not.
    """

    retraction = models.ForeignKey(Retraction, models.PROTECT, null=True, related_name="+", db_index=False)

    objects: ClassVar[StandingManager[Self]] = StandingManager()
    everything: ClassVar[models.Manager[Self]] = models.Manager()

    class Meta:
        abstract = True

    @property
    def is_retracted(self) -> bool:
        return self.retraction_id is not None
