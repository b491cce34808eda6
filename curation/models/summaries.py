"""Stores what the review of a large proposal shows, so that its plan need not be made for each view."""

from django.db import models

from curation.models.proposals import Proposal


class KeptSummary(models.Model):
    """A kept summary is derived from a proposal and the history. Deleting it loses nothing."""

    proposal = models.OneToOneField(Proposal, models.CASCADE, related_name="+")
    # The fields of the `curation.proposals.basis.Basis` that the plan was made on.
    edition = models.PositiveIntegerField()
    rules = models.CharField(max_length=64)
    revision = models.PositiveIntegerField()
    day = models.DateField()
    # A digest of the dismissals and accepted rows that it reflects. These change without a new plan.
    verdicts = models.CharField(max_length=64)
    head = models.JSONField()
    # The number of items in each of its lists, by the list's name.
    lengths = models.JSONField()

    def __str__(self) -> str:
        return f"summary of proposal {self.proposal_id}"


class SummaryPage(models.Model):
    """A page holds a stretch of one of a summary's lists."""

    summary = models.ForeignKey(KeptSummary, models.CASCADE, related_name="pages", db_index=False)
    list_name = models.CharField(max_length=200)
    number = models.PositiveIntegerField()
    items = models.JSONField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="summary_pages_are_ordered", fields=["summary", "list_name", "number"]
            )
        ]

    def __str__(self) -> str:
        return f"page {self.number} of {self.list_name}"
