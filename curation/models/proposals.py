"""Stores proposals. Pending work lives here and never touches the approved records."""

from django.db import models
from django.db.models import Q

from ledger.models import Revision, User
from taxonomy.models import Classification


class Proposal(models.Model):
    """A proposal is a draft of changes to a classification, with its author and the state of its review."""

    class State(models.TextChoices):
        DRAFT = "draft"
        SUBMITTED = "submitted", "Waiting for review"
        CHANGES_REQUESTED = "changes-requested", "Changes requested"
        APPROVED = "approved"
        REJECTED = "rejected"
        WITHDRAWN = "withdrawn"

    classification = models.ForeignKey(Classification, models.PROTECT, related_name="proposals")
    author = models.ForeignKey(User, models.PROTECT, related_name="proposals")
    title = models.TextField()
    state = models.CharField(max_length=20, choices=State, default=State.DRAFT, db_index=True)
    created = models.DateTimeField(auto_now_add=True)
    submitted = models.DateTimeField(null=True)
    # The file that the draft was read from, as it came.
    upload = models.FileField(blank=True)
    upload_name = models.TextField(blank=True)
    # How the file was read, as the JSON of a `curation.readers.Mapping`.
    mapping = models.JSONField(default=dict)
    # The draft without its rows: the events' details, and the source's column headings.
    outline = models.JSONField()
    # What planning the draft again cannot find: the reader's findings, and the rows skipped.
    source_findings = models.JSONField(default=list)
    # It rises with each edit and submission, and whenever rows are left out, put back or paired.
    edition = models.PositiveIntegerField(default=0, db_default=0)
    # The size of its latest plan (`curation.proposals.sizes`), or 0 if that is not known.
    plan_size = models.PositiveIntegerField(default=0, db_default=0)

    # From the plan at submission: its operations by type, the scopes whose editors decide, what it took
    # for granted (`curation.proposals.conflicts`), and its fingerprint.
    counts = models.JSONField(default=dict)
    scopes = models.JSONField(default=list)
    baseline = models.JSONField(default=list)
    fingerprint = models.CharField(max_length=64, blank=True)

    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    decided = models.DateTimeField(null=True)
    revision = models.OneToOneField(Revision, models.PROTECT, null=True, related_name="proposal")

    class Meta:
        default_permissions = ()
        permissions = [
            ("submit_proposal", "Is a contributor to every classification"),
            ("review_proposal", "Is an editor of every classification"),
        ]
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
    def is_comparison(self) -> bool:
        """Tell whether the draft holds the changes that were found by comparing two versions of a checklist."""
        events = self.outline["events"]
        return len(events) == 1 and bool(events[0].get("is_comparison")) and not events[0].get("is_complete")

    @property
    def is_open(self) -> bool:
        return self.state in (self.State.DRAFT, self.State.SUBMITTED, self.State.CHANGES_REQUESTED)


class ProposalRow(models.Model):
    """A row stores one operation of a proposal's draft."""

    proposal = models.ForeignKey(Proposal, models.CASCADE, related_name="rows", db_index=False)
    position = models.PositiveIntegerField()
    event_index = models.PositiveIntegerField()
    # Findings cite this number, which is the row in the file or the order of entry.
    number = models.PositiveIntegerField()
    cells = models.JSONField()
    is_left_out = models.BooleanField(default=False)
    # In a comparison, an editor has looked at it and agrees.
    is_accepted = models.BooleanField(default=False)

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(name="proposal_rows_are_ordered", fields=["proposal", "position"])
        ]

    def __str__(self) -> str:
        return f"row {self.number} of proposal {self.proposal_id}"


class Approval(models.Model):
    """An approval is one editor's consent. It counts only while the proposal has the effects that the editor saw."""

    proposal = models.ForeignKey(Proposal, models.CASCADE, related_name="approvals", db_index=False)
    editor = models.ForeignKey(User, models.PROTECT, related_name="+")
    fingerprint = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint(name="an_editor_approves_once", fields=["proposal", "editor"])]

    def __str__(self) -> str:
        return f"approval by {self.editor}"


class Activity(models.Model):
    """An activity is an entry in a proposal's timeline."""

    class Kind(models.TextChoices):
        COMMENTED = "commented", "commented"
        EDITED = "edited", "edited it"
        SUBMITTED = "submitted", "submitted it"
        CHANGES_REQUESTED = "changes-requested", "requested changes"
        LEFT_OUT = "left-out", "left out rows"
        PUT_BACK = "put-back", "put back rows"
        ACCEPTED = "accepted", "accepted rows"
        PAIRED = "paired", "changed how taxa are paired"
        DISMISSED = "dismissed", "dismissed warnings"
        APPROVED = "approved", "approved it"
        REJECTED = "rejected", "rejected it"
        WITHDRAWN = "withdrawn", "withdrew it"

    proposal = models.ForeignKey(Proposal, models.CASCADE, related_name="activities")
    actor = models.ForeignKey(User, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    text = models.TextField(blank=True)
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.actor} {self.get_kind_display()}"


class Renumbering(models.Model):
    """A renumbering holds the new identifiers that a source gives to unchanged concepts.

    They are not part of the history, but serve as evidence when the next version is compared.
    """

    proposal = models.OneToOneField(Proposal, models.CASCADE, primary_key=True, related_name="+")
    # The keys are the concepts' paths.
    source_ids = models.JSONField()

    def __str__(self) -> str:
        return f"identifiers of proposal {self.proposal_id}"
