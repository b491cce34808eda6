"""Stores accounts, the numbered revisions that they make, and the jobs and releases that follow."""

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.db.models import F, Q


class User(AbstractUser):
    is_demo = models.BooleanField(default=False, editable=False)
    wants_email = models.BooleanField("Send me notifications by e-mail", default=True)

    def __str__(self) -> str:
        return self.get_full_name() or self.username


class Revision(models.Model):
    """A revision is one approval, and records who made it and when."""

    number = models.PositiveIntegerField(primary_key=True)
    previous = models.OneToOneField("self", models.PROTECT, null=True, related_name="+")
    actor = models.ForeignKey(User, models.PROTECT, related_name="+")
    summary = models.TextField()
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="revisions_have_no_gaps",
                condition=Q(number=1, previous=None) | Q(previous__isnull=False, previous=F("number") - 1),
            )
        ]

    def __str__(self) -> str:
        return f"revision {self.number}"


class Touch(models.Model):
    """A touch says that a revision may have changed a record's published description."""

    revision = models.ForeignKey(Revision, models.PROTECT, related_name="touches", db_index=False)
    kind = models.CharField(max_length=40)
    record_id = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(name="touched_once", fields=["revision", "kind", "record_id"])]

    def __str__(self) -> str:
        return f"{self.kind} {self.record_id}"


def kind_of(model: type[models.Model]) -> str:
    """Return what a touch calls this model. It follows the table, so that renaming a class orphans no touch."""
    return model._meta.db_table.replace("_", ".", 1)


class Job(models.Model):
    """A job is a piece of work for Celery. This row is the truth; the broker's message only points at it."""

    class State(models.TextChoices):
        PENDING = "pending"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CRASHED = "crashed"

    kind = models.CharField(max_length=40)
    revision = models.ForeignKey(Revision, models.PROTECT, null=True, related_name="jobs")
    state = models.CharField(max_length=10, choices=State, default=State.PENDING, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    log = models.TextField(blank=True)
    created = models.DateTimeField(auto_now_add=True)
    changed = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_job_of_a_kind", fields=["revision", "kind"])]

    def __str__(self) -> str:
        return f"{self.kind} job {self.pk}"


class Release(models.Model):
    """A release is a numbered set of files of one revision. A job makes them, and only a redaction changes them."""

    number = models.PositiveIntegerField(primary_key=True)
    note = models.TextField(blank=True)
    # It is None if the scheduler asked for the release.
    requested_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    base_url = models.TextField()
    requested = models.DateTimeField(auto_now_add=True)
    job = models.OneToOneField(Job, models.PROTECT, related_name="+")
    # It is None until the release's files are complete.
    revision = models.ForeignKey(Revision, models.PROTECT, null=True, related_name="releases")

    def __str__(self) -> str:
        return f"Release {self.number}"

    @property
    def path(self) -> str:
        return f"/dumps/releases/{self.number}/"


class Redaction(models.Model):
    """A redaction records that a text was removed from everything stored. Once it is done, it does not hold the text."""

    reason = models.TextField()
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    requested = models.DateTimeField(auto_now_add=True)
    job = models.OneToOneField(Job, models.PROTECT, related_name="+")
    # The job needs it to go on after a crash, and empties it when no other copy is left.
    text = models.TextField(blank=True)
    inside_words = models.BooleanField(default=False)
    # It is None until the text has left the database.
    revision = models.OneToOneField(Revision, models.PROTECT, null=True, related_name="redaction")
    # The first revision whose patch held the text. That patch and the later ones were written again.
    first_patch = models.PositiveIntegerField(null=True)
    # How many places of each kind held the text.
    counts = models.JSONField(default=dict)
    finished = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Redaction {self.pk}"

    @property
    def mark(self) -> str:
        """Return what stands in the text's place. It is one word, so that it also suits an address or an authorship."""
        return f"Redacted-{self.pk}"

    @property
    def path(self) -> str:
        return f"/redactions/#redaction-{self.pk}"
