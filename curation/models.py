"""Proposals. Pending work lives here and never touches the approved records."""

from django.db import models
from django.db.models import Q

from ledger.models import Revision, User
from taxonomy.models import Classification


class Proposal(models.Model):
    class State(models.TextChoices):
        SUBMITTED = "submitted", "Waiting for review"
        APPROVED = "approved"
        REJECTED = "rejected"

    classification = models.ForeignKey(Classification, models.PROTECT, related_name="proposals")
    author = models.ForeignKey(User, models.PROTECT, related_name="proposals")
    title = models.TextField()
    state = models.CharField(max_length=20, choices=State, default=State.SUBMITTED, db_index=True)
    created = models.DateTimeField(auto_now_add=True)
    # The file that the draft was read from, as it came.
    upload = models.FileField(blank=True)
    upload_name = models.TextField(blank=True)
    # The draft but for its rows: the events' details, and the source's column headings.
    outline = models.JSONField()
    # What planning the draft again cannot find: the reader's findings, and the rows left out.
    source_findings = models.JSONField(default=list)
    # Operations by type, as planned on submission and then on approval.
    counts = models.JSONField(default=dict)

    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    decided = models.DateTimeField(null=True)
    comment = models.TextField(blank=True)
    revision = models.OneToOneField(Revision, models.PROTECT, null=True, related_name="proposal")

    class Meta:
        default_permissions = ()
        permissions = [("review_proposal", "Can approve and reject proposals")]
        constraints = [
            models.CheckConstraint(
                name="only_an_approval_has_a_revision",
                condition=Q(state="approved", revision__isnull=False)
                | ~Q(state="approved") & Q(revision=None),
            ),
            models.CheckConstraint(
                name="a_decision_is_signed",
                condition=~Q(state__in=["approved", "rejected"])
                | Q(decided_by__isnull=False, decided__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"Proposal {self.pk}"

    def get_absolute_url(self) -> str:
        return f"/proposals/{self.pk}/"

    @property
    def is_open(self) -> bool:
        return self.state == self.State.SUBMITTED


class ProposalRow(models.Model):
    """One operation of a proposal's draft."""

    proposal = models.ForeignKey(Proposal, models.CASCADE, related_name="rows", db_index=False)
    position = models.PositiveIntegerField()
    event_index = models.PositiveIntegerField()
    cells = models.JSONField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="proposal_rows_are_ordered", fields=["proposal", "position"])
        ]

    def __str__(self) -> str:
        return f"row {self.position} of proposal {self.proposal_id}"
