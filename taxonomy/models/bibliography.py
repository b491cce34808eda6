"""Stores the references that a classification's packages have listed."""

from django.db import models

from publishing.models import Reference
from taxonomy.models.events import Event


class BibliographyEntry(models.Model):
    """An entry puts a reference in a classification's bibliography, cited or not. It is dated and retracted with its event."""

    event = models.ForeignKey(Event, models.PROTECT, related_name="bibliography", db_index=False)
    reference = models.ForeignKey(Reference, models.PROTECT, related_name="bibliography_entries")
    # Its parts as they were written. They are kept here, since other classifications share the reference itself.
    parts = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(name="reference_listed_once", fields=["event", "reference"])]

    def __str__(self) -> str:
        return str(self.reference)
