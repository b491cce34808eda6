"""Stores the approved history. Rows are added here, and changed only by a recorded amendment."""

from typing import ClassVar

from django.db import models
from django.db.models import F, Q

from ledger.models import Revision
from publishing.models import Agent, Reference, Retractable
from taxonomy.identifiers import operation_path
from taxonomy.models.concepts import Classification, Concept, Name
from taxonomy.vocabulary.operation_types import Effect


class Event(Retractable):
    """An event is a list of operations with a date and a provenance. Events of one day apply in order of key."""

    classification = models.ForeignKey(Classification, models.PROTECT, related_name="events")
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="events")
    label = models.TextField(blank=True)
    # Each date at the precision given, and as the day that it stood for on approval.
    date = models.CharField(max_length=10)
    day = models.DateField(db_index=True)
    end_date = models.CharField(max_length=10, blank=True)
    end_day = models.DateField(null=True)
    is_listing = models.BooleanField(default=False)
    is_comparison = models.BooleanField(default=False)
    # The approved event whose consequences this one extends to history entered later.
    supplements = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="event_ends_after_it_begins",
                condition=Q(end_day=None, end_date="")
                | Q(end_day__isnull=False, end_day__gt=F("day")) & ~Q(end_date=""),
            )
        ]

    def __str__(self) -> str:
        return self.label or f"Event {self.pk}"

    @property
    def path(self) -> str:
        return f"/event/{self.pk}"


def from_a_checklist(event: str = "") -> Q:
    """Return a filter for the events that list a checklist or lead to its next version.

    `event` is the lookup that leads to the event from the model being filtered, such as `operation__event`.
    """
    prefix = f"{event}__" if event else ""
    return Q((f"{prefix}is_listing", True)) | Q((f"{prefix}is_comparison", True))


class DistinctSources(models.Manager["EventSource"]):
    """Leaves out a merged duplicate, which an event keeps only if it cites the surviving reference too."""

    def get_queryset(self) -> models.QuerySet["EventSource"]:
        return super().get_queryset().filter(reference__same_as=None)


class EventSource(models.Model):
    event = models.ForeignKey(Event, models.PROTECT, related_name="sources")
    reference = models.ForeignKey(Reference, models.PROTECT, related_name="citations")

    objects: ClassVar[DistinctSources] = DistinctSources()
    everything: ClassVar[models.Manager["EventSource"]] = models.Manager()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="source_cited_once", fields=["event", "reference"])]

    def __str__(self) -> str:
        return str(self.reference)


class EventAgent(models.Model):
    class Part(models.TextChoices):
        PERFORMER = "performer"
        REPORTER = "reporter"

    event = models.ForeignKey(Event, models.PROTECT, related_name="agents")
    agent = models.ForeignKey(Agent, models.PROTECT, related_name="credits")
    part = models.CharField(max_length=10, choices=Part)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="agent_credited_once", fields=["event", "agent", "part"])]

    def __str__(self) -> str:
        return f"{self.agent} ({self.part})"


class Operation(Retractable):
    """An operation is one change within an event, such as a merger or a move."""

    event = models.ForeignKey(Event, models.PROTECT, related_name="operations", db_index=False)
    position = models.PositiveIntegerField()
    type = models.CharField(max_length=40)
    # What `set` changes, or the kind of a synonym.
    relation = models.TextField(blank=True)
    # Drafted as a consequence, not written by the author.
    is_drafted = models.BooleanField(default=False)
    # The row's own identifier in the sheet or checklist that it came from.
    label = models.TextField(blank=True)
    note = models.TextField(blank=True)
    confidence = models.TextField(blank=True)
    evidence = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="operations_are_ordered", fields=["event", "position"])]

    def __str__(self) -> str:
        return self.path

    @property
    def path(self) -> str:
        return operation_path(self.event_id, self.position)


class Participant(Retractable):
    """A participant is a concept, a name or a text in one of an operation's roles."""

    operation = models.ForeignKey(Operation, models.PROTECT, related_name="participants")
    role = models.CharField(max_length=6)
    effect = models.CharField(max_length=7, choices=[(effect.value, effect.value) for effect in Effect])
    is_major = models.BooleanField(default=False)
    concept = models.ForeignKey(Concept, models.PROTECT, null=True, related_name="parts", db_index=False)
    name = models.ForeignKey(Name, models.PROTECT, null=True, related_name="parts")
    text = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(name="participant_by_concept", fields=["concept", "effect"])]
        constraints = [
            models.CheckConstraint(
                name="participant_is_one_thing",
                condition=Q(concept__isnull=False, name=None, text="")
                | Q(concept=None, name__isnull=False, text="", effect__in=["value", "linked"])
                | Q(concept=None, name=None, effect="value") & ~Q(text=""),
            ),
            models.CheckConstraint(
                name="participant_effect_fits_role",
                condition=Q(role="taxon", effect="changes")
                | Q(role="before", effect__in=["expires", "value", "linked"])
                | Q(role="after", effect__in=["enters", "value", "linked"]),
            ),
            models.UniqueConstraint(
                name="no_concept_ends_twice",
                fields=["concept"],
                condition=Q(effect="expires", retraction=None),
            ),
            models.UniqueConstraint(
                name="one_major_concept", fields=["operation"], condition=Q(is_major=True)
            ),
            models.UniqueConstraint(name="one_subject", fields=["operation"], condition=Q(role="taxon")),
            models.UniqueConstraint(name="concept_takes_part_once", fields=["operation", "concept"]),
        ]

    def __str__(self) -> str:
        return f"{self.role} of operation {self.operation_id}"


class OperationLink(models.Model):
    """Records that `target` is an effect, or a detail, of `source`. A cause is an effect read the other way."""

    class Kind(models.TextChoices):
        EFFECT = "effect"
        DETAIL = "detail"

    source = models.ForeignKey(Operation, models.PROTECT, related_name="links_out", db_index=False)
    target = models.ForeignKey(Operation, models.PROTECT, related_name="links_in")
    kind = models.CharField(max_length=6, choices=Kind)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="operations_linked_once", fields=["source", "target", "kind"]),
            models.CheckConstraint(name="nothing_causes_itself", condition=~Q(source=F("target"))),
        ]

    def __str__(self) -> str:
        return f"{self.target_id} is {self.kind} of {self.source_id}"


class NameFact(models.Model):
    """A name fact is something that the source of an operation says about the name that it brings in."""

    class Kind(models.TextChoices):
        BASIONYM = "basionym"
        PUBLISHED_IN = "published-in"
        CITED_IN = "cited-in"

    operation = models.ForeignKey(Operation, models.PROTECT, related_name="facts")
    name = models.ForeignKey(Name, models.PROTECT, related_name="facts")
    kind = models.CharField(max_length=12, choices=Kind)
    basionym = models.ForeignKey(Name, models.PROTECT, null=True, related_name="+", db_index=False)
    reference = models.ForeignKey(Reference, models.PROTECT, null=True, related_name="facts")

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="fact_fits_its_kind",
                condition=Q(kind="basionym", basionym__isnull=False, reference=None)
                | Q(kind__in=["published-in", "cited-in"], basionym=None, reference__isnull=False),
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind} of name {self.name_id}"

    @classmethod
    def standing(cls) -> "models.QuerySet[NameFact]":
        """Return the facts whose operations have not been retracted."""
        return cls.objects.filter(operation__retraction=None).order_by("pk")
