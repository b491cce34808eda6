from typing import ClassVar, Self, TypeVar

from django.db import models

Record = TypeVar("Record", bound=models.Model)


class StandingManager(models.Manager[Record]):
    def get_queryset(self) -> models.QuerySet[Record]:
        return super().get_queryset().filter(is_retracted=False)


class Retractable(models.Model):
    """A retracted row is kept, so that its identifier is never reused and its page can say why.

    `objects`, and the related managers, leave it out; `everything` does not.
    """

    is_retracted = models.BooleanField(db_default=False)

    objects: ClassVar[StandingManager[Self]] = StandingManager()
    everything: ClassVar[models.Manager[Self]] = models.Manager()

    class Meta:
        abstract = True
