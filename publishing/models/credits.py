"""Stores the people and the literature that events and articles credit."""

from django.db import models
from django.db.models import Q

from ledger.models import Revision


class Agent(models.Model):
    """An agent is a person or body that performed or reported a change. It is not an account."""

    name = models.CharField(max_length=300, db_index=True)
    orcid = models.CharField(max_length=19, blank=True)
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="+")
    # Counts authors who share a name, and whom nothing shows to be one person.
    namesake = models.PositiveIntegerField(default=0)
    # An editor has found that agent to be the same person. Nothing else is rewritten, so this can be undone.
    same_as = models.ForeignKey("self", models.PROTECT, null=True, related_name="aliases")

    class Meta:
        constraints = [
            models.CheckConstraint(name="agent_has_a_name", condition=~Q(name="")),
            models.UniqueConstraint(name="one_agent_for_an_orcid", fields=["orcid"], condition=~Q(orcid="")),
            models.UniqueConstraint(
                name="one_agent_for_a_bare_name", fields=["name", "namesake"], condition=Q(orcid="")
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def label(self) -> str:
        """Return the name as it is written in a form or a sheet, with the ORCID or a namesake's path in brackets."""
        mark = self.orcid or (self.path if self.namesake else "")
        return f"{self.name} ({mark})" if mark else self.name

    @property
    def path(self) -> str:
        return f"/agent/{self.pk}"


class Reference(models.Model):
    """A reference is a cited work. There is one for each distinct text of a citation."""

    citation = models.TextField()
    # PostgreSQL cannot index a long citation itself.
    digest = models.CharField(max_length=64, unique=True)
    doi = models.TextField(blank=True)
    # The parts of a `Citation`, where they were given.
    details = models.JSONField(default=dict)
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="+")
    # Set on a duplicate, all of whose uses have gone to that record. It stays, so that its identifier resolves.
    same_as = models.ForeignKey("self", models.PROTECT, null=True, related_name="duplicates")

    class Meta:
        constraints = [models.CheckConstraint(name="reference_has_a_citation", condition=~Q(citation=""))]

    def __str__(self) -> str:
        return self.citation

    @property
    def path(self) -> str:
        return f"/reference/{self.pk}"
