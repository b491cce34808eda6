"""Stores the feeds of articles, and editors' verdicts on authors who look alike."""

from django.core.validators import MinValueValidator, URLValidator
from django.db import models

from curation.models.uploads import Upload
from ledger.http.client import without_password
from ledger.models import Job, User
from publishing.models import Agent
from taxonomy.models import Classification


class Feed(models.Model):
    """A feed is an RSS or Atom address from which new articles are fetched at intervals."""

    address = models.URLField(
        max_length=1000,
        validators=[URLValidator(["http", "https"])],
        help_text="RSS or Atom, whose entries link to articles' XML on the same host.",
    )
    classification = models.ForeignKey(
        Classification, models.PROTECT, related_name="+", help_text="Its editors review what is harvested."
    )
    hours = models.PositiveIntegerField(
        "hours between harvests", default=24, validators=[MinValueValidator(1)]
    )
    is_active = models.BooleanField("active", default=True)
    # This is the job of the feed's latest harvest.
    job = models.OneToOneField(Job, models.SET_NULL, null=True, editable=False, related_name="+")

    def __str__(self) -> str:
        return without_password(self.address)


class HarvestedEntry(models.Model):
    """A harvested entry is a link in a feed that has been dealt with, and is not fetched again."""

    feed = models.ForeignKey(Feed, models.CASCADE, related_name="entries")
    address = models.TextField()
    digest = models.CharField(max_length=64)
    # This is None if the article was refused for good, and `failure` then says why.
    upload = models.OneToOneField(Upload, models.PROTECT, null=True, related_name="+")
    failure = models.TextField(blank=True)

    class Meta:
        verbose_name_plural = "harvested entries"
        constraints = [models.UniqueConstraint(name="an_entry_is_harvested_once", fields=["feed", "digest"])]

    def __str__(self) -> str:
        return self.address


class DistinctPeople(models.Model):
    """This records that an editor has told apart two people who look alike."""

    first = models.ForeignKey(Agent, models.PROTECT, related_name="+")
    second = models.ForeignKey(Agent, models.PROTECT, related_name="+")
    editor = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(name="told_apart_once", fields=["first", "second"])]

    def __str__(self) -> str:
        return f"{self.first} and {self.second}"
