"""Stores where articles use names."""

from django.db import models

from publishing.models import Article, Identifier, Part, Retractable
from publishing.statuses import Status
from taxonomy.models.concepts import Name


class NameUsage(Retractable):
    """A usage is one occurrence of a name in an article."""

    name = models.ForeignKey(Name, models.PROTECT, related_name="usages")
    article = models.ForeignKey(Article, models.PROTECT, related_name="usages")
    part = models.ForeignKey(Part, models.PROTECT, related_name="usages")
    # The nomenclature section that it lies in.
    nomenclature = models.ForeignKey(Part, models.PROTECT, null=True, related_name="nomenclatural_usages")
    role = models.CharField(max_length=10, blank=True)
    printed = models.TextField(blank=True)
    authorship = models.TextField(blank=True)
    according_to = models.TextField(blank=True)
    # The status as printed, and the terms that were read from it, separated by spaces.
    status = models.TextField(blank=True)
    terms = models.TextField(blank=True)
    # By rank, the taxa that the article places it in.
    higher = models.JSONField(default=dict)
    # The name's identifier in a registry of names.
    registration = models.ForeignKey(Identifier, models.PROTECT, null=True, related_name="usages")

    def __str__(self) -> str:
        return self.printed

    @property
    def path(self) -> str:
        return f"/usage/{self.pk}"

    @property
    def statuses(self) -> list[Status]:
        return list(map(Status, self.terms.split()))
