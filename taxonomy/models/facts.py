"""The approved facts about taxa and names, a classification's own fields, and the facts' derived tables."""

from typing import ClassVar

from django.db import models
from django.db.models import F, Q

from ledger.models import Revision
from publishing.models import Retractable
from taxonomy.models.concepts import Classification, Concept, Name
from taxonomy.models.derived import SpanQuerySet
from taxonomy.models.events import Event
from taxonomy.vocabulary.fact_kinds import OWN_FIELD, FactKind, FactKinds, Subject
from taxonomy.vocabulary.fact_values import FactField, FieldType

_ONE_SUBJECT = Q(concept__isnull=False, name=None) | Q(concept=None, name__isnull=False)


class OwnField(Retractable):
    """An own field is a kind of fact that one classification has added, usually for a column of its keeper's sheet."""

    class Type(models.TextChoices):
        TEXT = FieldType.TEXT.value
        NUMBER = FieldType.NUMBER.value
        YES_OR_NO = FieldType.YES_OR_NO.value, "Yes or no"
        CHOICE = FieldType.CHOICE.value
        LIST = "list"
        LINK = FieldType.LINK.value

    classification = models.ForeignKey(
        Classification, models.PROTECT, related_name="own_fields", db_index=False
    )
    # Stored facts name the field by this, so it never changes. The label can.
    word = models.CharField(max_length=80)
    label = models.TextField()
    type = models.CharField(max_length=10, choices=Type, default=Type.TEXT)
    position = models.PositiveIntegerField()
    is_public = models.BooleanField(default=False)
    # A retired field keeps its values, but takes no new ones.
    is_retired = models.BooleanField(default=False)
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["position", "pk"]
        constraints = [
            models.UniqueConstraint(
                name="one_field_for_a_word", fields=["classification", "word"], condition=Q(retraction=None)
            )
        ]

    def __str__(self) -> str:
        return self.label

    def as_kind(self) -> FactKind:
        is_list = self.type == self.Type.LIST
        return FactKind(
            OWN_FIELD + self.word,
            self.label,
            "A field of this classification's own.",
            Subject.EITHER,
            (FactField("value", FieldType.TEXT if is_list else FieldType(self.type)),),
            is_many=is_list,
            is_filter=self.type in (self.Type.YES_OR_NO, self.Type.CHOICE, self.Type.LIST),
            is_public=self.is_public,
        )


def load_fact_kinds(classification_id: int | None) -> FactKinds:
    return FactKinds(
        field.as_kind() for field in OwnField.objects.filter(classification=classification_id or 0)
    )


def fact_kinds_of(event: Event) -> FactKinds:
    """Return the kinds of which an event can have stated facts. A later field may have the word of a retracted one."""
    fields = OwnField.objects.filter(classification=event.classification_id, revision__lte=event.revision_id)
    return FactKinds(field.as_kind() for field in fields)


class StandingFactSets(models.Manager["FactSet"]):
    def get_queryset(self) -> models.QuerySet["FactSet"]:
        return super().get_queryset().filter(event__retraction=None)


class FactSet(models.Model):
    """A fact set holds all that one event says of one concept or name. It is dated and retracted with its event."""

    event = models.ForeignKey(Event, models.PROTECT, related_name="fact_sets")
    concept = models.ForeignKey(Concept, models.PROTECT, null=True, related_name="fact_sets")
    name = models.ForeignKey(Name, models.PROTECT, null=True, related_name="fact_sets")
    # By the kind's key, each change as `FactChange.as_json` gives it.
    changes = models.JSONField()
    note = models.TextField(blank=True)

    objects: ClassVar[StandingFactSets] = StandingFactSets()
    everything: ClassVar[models.Manager["FactSet"]] = models.Manager()

    class Meta:
        constraints = [models.CheckConstraint(name="fact_set_has_one_subject", condition=_ONE_SUBJECT)]

    def __str__(self) -> str:
        return f"facts of event {self.event_id}"


class FactSpan(models.Model):
    """A fact span is half-open, like the other derived spans. `secundum rebuild` remakes them."""

    start = models.DateField()
    end = models.DateField(null=True)
    # Something in it came through a change of limits, and waits to be checked.
    is_unchecked = models.BooleanField()

    objects = SpanQuerySet.as_manager()

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(
                name="%(class)s_is_not_empty", condition=Q(end=None) | Q(end__gt=F("start"))
            )
        ]


class FactState(FactSpan):
    """A fact state holds all the facts of one concept or name, inherited ones too, while they stay the same."""

    classification = models.ForeignKey(Classification, models.PROTECT, related_name="+", db_index=False)
    concept = models.ForeignKey(Concept, models.PROTECT, null=True, related_name="fact_states")
    name = models.ForeignKey(Name, models.PROTECT, null=True, related_name="fact_states")
    # By the kind's key, a list with an entry for each fact: its value, its event's key, and whether it is unchecked.
    facts = models.JSONField()

    class Meta(FactSpan.Meta):
        indexes = [
            models.Index(name="facts_to_check", fields=["classification"], condition=Q(is_unchecked=True))
        ]
        constraints = [
            *FactSpan.Meta.constraints,
            models.CheckConstraint(name="fact_state_has_one_subject", condition=_ONE_SUBJECT),
        ]

    def __str__(self) -> str:
        return f"facts from {self.start}"


class FactKey(FactSpan):
    """A fact key finds a concept by one value of a kind that can be filtered by, such as `iso:PE`."""

    concept = models.ForeignKey(Concept, models.PROTECT, related_name="fact_keys")
    kind = models.CharField(max_length=90)
    key = models.CharField(max_length=200)

    class Meta(FactSpan.Meta):
        indexes = [models.Index(name="concepts_by_fact", fields=["kind", "key"])]

    def __str__(self) -> str:
        return f"{self.kind} {self.key}"
