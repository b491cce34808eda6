"""Stores what an article's file added to records that were already there."""

from django.db import models

from ledger.models import Revision
from publishing.models.articles import Article
from publishing.models.retractions import Retractable


class Addition(Retractable):
    """An addition lists what one file gave to earlier records, so that undoing its revision can take that back."""

    revision = models.ForeignKey(Revision, models.PROTECT, related_name="additions")
    article = models.ForeignKey(Article, models.PROTECT, related_name="+")
    # The keys of the name usages that it put in the article's earlier parts.
    usages = models.JSONField(default=list)
    # The keys of the people to whom it gave an ORCID.
    agents = models.JSONField(default=list)
    # Pairs of an institution's key and the name of a field that was empty.
    institutions = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"additions of revision {self.revision_id}"
