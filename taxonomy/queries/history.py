"""Finds what happened to a concept, what became of it, and what each revision changed."""

from datetime import date
from typing import NamedTuple

from django.db.models import Count, Exists, OuterRef, Prefetch, Q, QuerySet

from ledger.models import Revision
from publishing.models import Retractable, Retraction
from taxonomy.identifiers import REVISION, record_meant_by
from taxonomy.models import (
    Amendment,
    Concept,
    Event,
    Lifespan,
    Name,
    NameUsage,
    Operation,
    OperationLink,
    Participant,
)
from taxonomy.models.amendments import SUBJECTS
from taxonomy.models.events import from_a_checklist
from taxonomy.queries import clades
from taxonomy.vocabulary.amendment_types import in_words
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, Effect
from taxonomy.vocabulary.row_types import RETRACT


def without_routine(operations: QuerySet[Operation]) -> QuerySet[Operation]:
    """Leave out the operations that add a synonym which a concept merely inherited or was listed with."""
    came_with_it = from_a_checklist("event") & Exists(OperationLink.objects.filter(target=OuterRef("pk")))
    return operations.exclude(
        Q(type=ADD_SYNONYM.word) & (Q(is_drafted=True) | Q(event__is_listing=True) | came_with_it)
    )


def operations_on(concept: Concept) -> QuerySet[Operation]:
    """Return the operations in which the concept takes part other than as a value, oldest first."""
    participants = Participant.objects.filter(
        concept=concept, effect__in=[effect for effect in Effect if effect is not Effect.VALUE]
    )
    return Operation.objects.filter(pk__in=participants.values("operation")).order_by(
        "event__day", "event", "position"
    )


def concepts_in(operation_ids: list[int], role: str) -> QuerySet[Concept]:
    concept_ids = Participant.objects.filter(operation__in=operation_ids, role=role).values("concept")
    return Concept.objects.filter(pk__in=concept_ids).select_related("name").order_by("name__key", "pk")


def successors_on(concept: Concept, day: date) -> QuerySet[Concept]:
    """Return the concepts alive on `day` that an expired concept has become."""
    became = clades.successors(concept, day).exclude(pk=concept.pk)
    alive = Lifespan.objects.on(day).filter(concept__in=became).values("concept")
    return Concept.objects.filter(pk__in=alive).select_related("name").order_by("name__key", "pk")


def event_list(events: QuerySet[Event]) -> QuerySet[Event]:
    """Order events newest first, and prefetch their sources."""
    return events.order_by("-day", "-pk").prefetch_related("sources__reference")


def operation_counts(event: Event) -> dict[str, int]:
    return dict(event.operations.values_list("type").annotate(count=Count("pk")))


class ListedAmendment(NamedTuple):
    """Holds a correction, or the retraction of an event, as the lists of revisions give it."""

    kind: str
    path: str
    before: str
    after: str
    reason: str

    def __str__(self) -> str:
        return in_words(self.kind, self.before, self.after)


def recent_revisions() -> QuerySet[Revision]:
    """Return the revisions, latest first, each with `all_events` (retracted or not) and ready for `amendments_of`."""
    events = Event.everything.select_related("classification").order_by("day", "pk")
    return Revision.objects.order_by("-number").prefetch_related(
        Prefetch("events", events, to_attr="all_events"),
        Prefetch("amendments", Amendment.everything.select_related(*SUBJECTS)),
        Prefetch("retractions", Retraction.objects.order_by("pk")),
    )


def amendments_of(revision: Revision) -> list[ListedAmendment]:
    """List what a revision changed in earlier records. Its summary tells of other retractions than these."""
    retracted = [
        ListedAmendment(RETRACT.word, retraction.path, retraction.label, "", retraction.reason)
        for retraction in revision.retractions.all()
        if record_meant_by("event", retraction.path) or record_meant_by(REVISION, retraction.path)
    ]
    return retracted + [
        ListedAmendment(amendment.kind, amendment.path, amendment.before, amendment.after, amendment.reason)
        for amendment in revision.amendments.all()
    ]


def retraction_of(record: Name | Retractable) -> Retraction | None:
    """Return the retraction through which a record is gone. A name goes when the last thing that used it does."""
    if isinstance(record, Retractable):
        return record.retraction
    if usage := NameUsage.everything.filter(name=record).order_by("retraction").last():
        return usage.retraction
    uses = Participant.everything.filter(Q(name=record) | Q(concept__name=record))
    return (
        Retraction.objects.filter(pk__in=uses.values("retraction"))
        .select_related("revision")
        .order_by("pk")
        .last()
    )
