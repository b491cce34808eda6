"""Stores what publication needs while it lags behind the approvals."""

from django.db import models

from ledger.models import Revision


class Preimage(models.Model):
    """A preimage holds a record's triples as they were just before a revision changed them.

    It is kept while an earlier revision lacks its patch.
    """

    revision = models.ForeignKey(Revision, models.PROTECT, related_name="+", db_index=False)
    kind = models.CharField(max_length=40)
    record_id = models.BigIntegerField()
    # N-Quads, with {base} for the start of our own addresses.
    quads = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_preimage", fields=["kind", "record_id", "revision"])]

    def __str__(self) -> str:
        return f"{self.kind} {self.record_id} before {self.revision_id}"
