"""What happened to a concept, and what became of it."""

from datetime import date

from django.db.models import Count, Exists, OuterRef, Prefetch, Q, QuerySet

from ledger.models import Revision
from publishing.models import Withdrawable, Withdrawal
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
from taxonomy.models.events import from_a_checklist
from taxonomy.queries import clades
from taxonomy.vocabulary.amendment_types import RETRACT
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, Effect


def without_routine(operations: QuerySet[Operation]) -> QuerySet[Operation]:
    """Without the synonyms that a taxon merely inherited or was listed with."""
    came_with_it = from_a_checklist("event") & Exists(OperationLink.objects.filter(target=OuterRef("pk")))
    return operations.exclude(
        Q(type=ADD_SYNONYM.word) & (Q(is_drafted=True) | Q(event__is_listing=True) | came_with_it)
    )


def operations_on(concept: Concept) -> QuerySet[Operation]:
    """Oldest first."""
    own = Participant.objects.filter(
        concept=concept, effect__in=[one for one in Effect if one is not Effect.VALUE]
    )
    return Operation.objects.filter(pk__in=own.values("operation")).order_by(
        "event__day", "event", "position"
    )


def concepts_in(operation_ids: list[int], role: str) -> QuerySet[Concept]:
    parts = Participant.objects.filter(operation__in=operation_ids, role=role).values("concept")
    return Concept.objects.filter(pk__in=parts).select_related("name").order_by("name__key", "pk")


def successors_on(concept: Concept, day: date) -> QuerySet[Concept]:
    """The concepts alive on `day` that an expired one has become."""
    became = clades.successors(concept, day).exclude(pk=concept.pk)
    alive = Lifespan.objects.on(day).filter(concept__in=became).values("concept")
    return Concept.objects.filter(pk__in=alive).select_related("name").order_by("name__key", "pk")


def event_list(events: QuerySet[Event]) -> QuerySet[Event]:
    """Newest first."""
    return events.order_by("-day", "-pk").prefetch_related("sources__reference")


def operation_counts(event: Event) -> dict[str, int]:
    return dict(event.operations.values_list("type").annotate(count=Count("pk")))


def recent_revisions() -> QuerySet[Revision]:
    """Latest approval first, each with its events, retracted or not, and its amendments."""
    events = Event.everything.select_related("classification").order_by("day", "pk")
    amendments = Amendment.objects.select_related("name", "reference", "event")
    return Revision.objects.order_by("-number").prefetch_related(
        Prefetch("events", events, to_attr="all_events"), Prefetch("amendments", amendments)
    )


def retraction_of(record: Event | Concept | Name | Withdrawable) -> Amendment | Withdrawal | None:
    """The retraction through which the record is gone."""
    if isinstance(record, Withdrawable):
        return record.withdrawal
    if isinstance(record, Name) and (
        usage := NameUsage.everything.filter(name=record).order_by("withdrawal").last()
    ):
        return usage.withdrawal
    if isinstance(record, Event):
        return record.amendments.filter(kind=RETRACT.word).first()
    uses = Q(concept=record) if isinstance(record, Concept) else Q(name=record) | Q(concept__name=record)
    events = Event.everything.filter(operations__in=Participant.everything.filter(uses).values("operation"))
    return Amendment.objects.filter(kind=RETRACT.word, event__in=events).select_related("revision").last()
