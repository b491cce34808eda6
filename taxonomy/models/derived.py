"""Stores state that is worked out from the operations, for fast reading. `secundum rebuild` remakes all of it."""

from datetime import date
from typing import Self

from django.db import models
from django.db.models import F, Q

from ledger.indexes import CodePointIndex
from taxonomy.models.concepts import Concept, Name
from taxonomy.models.events import Operation


class SpanQuerySet(models.QuerySet):
    def on(self, day: date | None) -> Self:
        """Select the spans that hold on `day`. With None, select those that no approved event has closed."""
        if day is None:
            return self.filter(end=None)
        return self.filter(Q(end=None) | Q(end__gt=day), start__lte=day)


class Span(models.Model):
    """A span is a period in which something holds. It includes the day `start` but not the day `end`."""

    start = models.DateField()
    end = models.DateField(null=True)
    operation = models.ForeignKey(Operation, models.PROTECT, related_name="+", db_index=False)

    objects = SpanQuerySet.as_manager()

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(
                name="%(class)s_is_not_empty", condition=Q(end=None) | Q(end__gt=F("start"))
            )
        ]


class Lifespan(Span):
    """A lifespan is the period in which a concept is accepted."""

    concept = models.OneToOneField(Concept, models.PROTECT, primary_key=True, related_name="lifespan")
    # None also where the concept lapsed at the end date of the event that made it.
    ended_by = models.ForeignKey(Operation, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        # A concept may enter and expire on one day, and is then alive on no date.
        constraints = [
            models.CheckConstraint(
                name="lifespan_runs_forward", condition=Q(end=None) | Q(end__gte=F("start"))
            )
        ]

    def __str__(self) -> str:
        return f"life of concept {self.concept_id}"

    @property
    def start_as_written(self) -> str:
        return self.operation.event.date

    @property
    def end_as_written(self) -> str:
        return self.ended_by.event.date if self.ended_by else self.operation.event.end_date

    def covers(self, day: date) -> bool:
        return self.start <= day and (self.end is None or day < self.end)


class Placement(Span):
    """A placement is a period in which a concept has a certain parent."""

    concept = models.ForeignKey(Concept, models.PROTECT, related_name="placements", db_index=False)
    parent = models.ForeignKey(Concept, models.PROTECT, related_name="child_placements")

    class Meta(Span.Meta):
        constraints = [
            *Span.Meta.constraints,
            models.CheckConstraint(name="not_its_own_parent", condition=~Q(concept=F("parent"))),
            models.UniqueConstraint(name="one_parent_from_a_day", fields=["concept", "start"]),
            models.UniqueConstraint(name="one_current_parent", fields=["concept"], condition=Q(end=None)),
        ]

    def __str__(self) -> str:
        return f"concept {self.concept_id} in {self.parent_id}"


class Synonymy(Span):
    """A synonymy is a period in which a name is listed under a concept."""

    concept = models.ForeignKey(Concept, models.PROTECT, related_name="synonymies", db_index=False)
    name = models.ForeignKey(Name, models.PROTECT, related_name="synonymies")
    kind = models.CharField(max_length=12)

    class Meta(Span.Meta):
        constraints = [
            *Span.Meta.constraints,
            models.UniqueConstraint(name="synonym_listed_once", fields=["concept", "name", "start"]),
        ]

    def __str__(self) -> str:
        return f"name {self.name_id} under concept {self.concept_id}"


class Attribute(Span):
    """An attribute is a period in which a concept has a value, such as a vernacular name."""

    concept = models.ForeignKey(Concept, models.PROTECT, related_name="attributes")
    relation = models.TextField()
    value = models.TextField()
    # The value without case or accents, for searching.
    key = models.TextField()

    def __str__(self) -> str:
        return f"{self.relation} of concept {self.concept_id}"


class Supersession(models.Model):
    """A supersession links an operation to the earlier one whose value it displaced.

    This supplies the old value where the operation's author gave none.
    """

    operation = models.OneToOneField(Operation, models.PROTECT, primary_key=True, related_name="supersession")
    concept = models.ForeignKey(Concept, models.PROTECT, related_name="+")
    superseded = models.ForeignKey(Operation, models.PROTECT, related_name="+", db_index=False)

    def __str__(self) -> str:
        return f"operation {self.operation_id} after {self.superseded_id}"


class Root(models.Model):
    """A root is a concept that has no parent on some day of its life."""

    concept = models.OneToOneField(Concept, models.PROTECT, primary_key=True, related_name="+")

    def __str__(self) -> str:
        return f"root {self.concept_id}"


class SpeciesTally(models.Model):
    """A tally counts the species below a concept over time. Only a concept that has ever had any has one."""

    concept = models.OneToOneField(Concept, models.PROTECT, primary_key=True, related_name="tally")
    # Each day on which their number changes, as an ordinal, with the change.
    changes = models.JSONField()

    def __str__(self) -> str:
        return f"species in concept {self.concept_id}"


class VernacularWord(models.Model):
    """Indexes one word of a vernacular name, so that a search for “owl” finds “snowy owl”."""

    concept = models.ForeignKey(Concept, models.PROTECT, related_name="+")
    word = models.CharField(max_length=40)

    class Meta:
        indexes = [CodePointIndex(name="vernacular_by_word", fields=["word"])]

    def __str__(self) -> str:
        return self.word
