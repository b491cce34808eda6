"""What happened to a concept, and what became of it."""

from datetime import date

from django.db.models import Count, Q, QuerySet

from taxonomy.models import Concept, Event, Operation, Participant
from taxonomy.registry import ADD_SYNONYM, Effect


def operations_on(concept: Concept) -> QuerySet[Operation]:
    """Oldest first, without the synonyms that it merely inherited or was listed with."""
    own = Participant.objects.filter(
        concept=concept, effect__in=[one for one in Effect if one is not Effect.VALUE]
    )
    routine = Q(type=ADD_SYNONYM.word) & (Q(is_drafted=True) | Q(event__is_listing=True))
    operations = Operation.objects.filter(pk__in=own.values("operation")).exclude(routine)
    return operations.order_by("event__day", "event", "position")


def concepts_in(operation_ids: list[int], role: str) -> QuerySet[Concept]:
    parts = Participant.objects.filter(operation__in=operation_ids, role=role).values("concept")
    return Concept.objects.filter(pk__in=parts).select_related("name", "lifespan").order_by("name__key", "pk")


def successors_on(concept: Concept, day: date) -> list[Concept]:
    """The concepts alive on `day` that an expired one has become."""
    alive: list[Concept] = []
    seen = {concept}
    generation = [concept]
    while endings := [one.lifespan.ended_by_id for one in generation if one.lifespan.ended_by_id]:
        results = [result for result in concepts_in(endings, "after") if result not in seen]
        seen.update(results)
        generation = [one for one in results if one.lifespan.end and one.lifespan.end <= day]
        alive += [result for result in results if result not in generation]
    return alive


def event_list(events: QuerySet[Event]) -> QuerySet[Event]:
    """Newest first."""
    return events.order_by("-day", "-pk").prefetch_related("sources__reference")


def operation_counts(event: Event) -> dict[str, int]:
    return dict(event.operations.values_list("type").annotate(count=Count("pk")))
