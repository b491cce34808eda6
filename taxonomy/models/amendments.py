"""Stores each correction that was made to an approved record."""

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q

from ledger.models import Revision
from publishing.models import Agent, Reference, Retractable
from taxonomy.models.concepts import Name
from taxonomy.models.events import Event
from taxonomy.vocabulary.amendment_types import DUPLICATE_TYPES, in_words

SUBJECTS = ("name", "reference", "event", "agent")


def _is_only_of(subject: str) -> Q:
    return Q(**{f"{field}__isnull": field != subject for field in SUBJECTS})


class Amendment(Retractable):
    """An amendment records a correction. It keeps the old value, and the corrected record holds the new one.

    When it is retracted, the record takes the old value again.
    """

    revision = models.ForeignKey(Revision, models.PROTECT, related_name="amendments")
    kind = models.CharField(max_length=20)
    name = models.ForeignKey(Name, models.PROTECT, null=True, related_name="amendments")
    reference = models.ForeignKey(Reference, models.PROTECT, null=True, related_name="amendments")
    event = models.ForeignKey(Event, models.PROTECT, null=True, related_name="amendments")
    agent = models.ForeignKey(Agent, models.PROTECT, null=True, related_name="amendments")
    # The old and new values as a reader sees them, and then the fields that were overwritten.
    before = models.TextField()
    after = models.TextField(blank=True)
    former_fields = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    # The record that had to give up the corrected spelling: its primary key as `name`, its `key`, and its `usages`.
    displaced = models.JSONField(default=dict)
    # Of a merger of duplicates: the survivor's primary key as `to`, the `rows` that moved to it, and if it `gave_doi`.
    moved = models.JSONField(default=dict)
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(
                name="amendment_is_of_one_record",
                condition=_is_only_of("name")
                | _is_only_of("reference")
                | _is_only_of("event")
                | _is_only_of("agent"),
            )
        ]

    def __str__(self) -> str:
        return in_words(self.kind, self.before, self.after)

    @property
    def is_merger(self) -> bool:
        return self.kind in DUPLICATE_TYPES

    @property
    def path(self) -> str:
        subject = self.name or self.reference or self.event or self.agent
        return subject.path if subject else ""


class Overwrite(models.Model):
    """An overwrite keeps the values that an undoing replaced in some rows, so that the undoing can be undone in turn."""

    revision = models.ForeignKey(Revision, models.PROTECT, related_name="overwrites")
    # The rows' model, as a touch names it, and their primary keys.
    kind = models.CharField(max_length=60)
    keys = models.JSONField()
    former_fields = models.JSONField(encoder=DjangoJSONEncoder)

    def __str__(self) -> str:
        return f"{self.kind} in revision {self.revision_id}"
