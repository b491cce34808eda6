"""Stores uploads, which are files on their way to becoming proposals."""

from django.db import models
from django.db.models.functions import Now

from curation.models.proposals import Proposal
from ledger.models import Job, User
from taxonomy.models import Classification


class Upload(models.Model):
    class State(models.TextChoices):
        MAPPING = "mapping", "Waiting for you"
        WORKING = "working", "Being read"
        REFUSED = "refused", "Not proposed"
        PROPOSED = "proposed", "Proposed"

    classification = models.ForeignKey(Classification, models.PROTECT, related_name="+")
    author = models.ForeignKey(User, models.PROTECT, related_name="uploads")
    created = models.DateTimeField(auto_now_add=True)
    # An upload that has not become a proposal is cleared some time after this.
    last_used = models.DateTimeField(db_default=Now())
    file = models.FileField()
    name = models.TextField()
    # The keepers' table of changes that came beside the file, if any did.
    changes_file = models.FileField(blank=True, db_default="")
    changes_name = models.TextField(blank=True, db_default="")
    date = models.TextField(blank=True)
    source = models.TextField(blank=True)
    # Articles that came together share a batch. An upload in a batch needs no mapping.
    batch = models.CharField(max_length=32, blank=True, db_index=True)
    skip_invalid = models.BooleanField(default=False)
    # The author's corrections to what was guessed (`curation.readers.Mapping`), and the headings that they fit.
    mapping = models.JSONField(default=dict)
    headings = models.JSONField(default=list)
    mapped_like = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")

    state = models.CharField(max_length=10, choices=State, default=State.MAPPING)
    job = models.OneToOneField(Job, models.SET_NULL, null=True, related_name="+")
    # The proposal whose rows it is to replace, or else the one that it has become.
    proposal = models.ForeignKey(Proposal, models.PROTECT, null=True, related_name="+")
    outcome = models.TextField(blank=True)
    findings = models.JSONField(default=list)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"/upload/articles/{self.batch}/" if self.batch else f"/upload/{self.pk}/"
