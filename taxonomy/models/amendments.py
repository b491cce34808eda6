from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q

from ledger.models import Revision
from publishing.models import Reference
from taxonomy.models.events import Event
from taxonomy.models.taxa import Name


class Amendment(models.Model):
    """A correction or a retraction. The record itself holds the value now in force; this keeps the old one."""

    revision = models.ForeignKey(Revision, models.PROTECT, related_name="amendments")
    kind = models.CharField(max_length=20)
    name = models.ForeignKey(Name, models.PROTECT, null=True, related_name="amendments")
    reference = models.ForeignKey(Reference, models.PROTECT, null=True, related_name="amendments")
    event = models.ForeignKey(Event, models.PROTECT, null=True, related_name="amendments")
    # As a reader is told it, and the fields that were overwritten.
    before = models.TextField()
    after = models.TextField(blank=True)
    former_fields = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(
                name="amendment_is_of_one_record",
                condition=Q(name__isnull=False, reference=None, event=None)
                | Q(name=None, reference__isnull=False, event=None)
                | Q(name=None, reference=None, event__isnull=False),
            ),
            models.UniqueConstraint(name="retracted_once", fields=["event"], condition=Q(kind="retract")),
        ]

    def __str__(self) -> str:
        return f"{self.kind} in revision {self.revision_id}"

    @property
    def path(self) -> str:
        subject = self.name or self.reference or self.event
        return subject.path if subject else ""
