"""Serves the pages of events, of their sources, and of what changed when."""

from typing import Any

from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from publishing.models import Reference
from taxonomy.display.descriptions import describe_operations, with_details
from taxonomy.display.fact_tables import shown_fact_set
from taxonomy.identifiers import MAIN
from taxonomy.models import AddedOperationType, Event, NameFact, Operation, fact_kinds_of, load_registry
from taxonomy.queries import history
from taxonomy.queries.classifications import public_classifications
from taxonomy.queries.duplicates import corrections_of
from taxonomy.queries.periods import period
from taxonomy.queries.stated_facts import public_fact_sets
from taxonomy.views.requests import gone, page_of, requested_concept, to_survivor
from taxonomy.vocabulary.dates import DateError, parse_date

_YEARS_BY_DEFAULT = 10


@require_safe
def recent_page(request: HttpRequest) -> HttpResponse:
    return render(request, "taxonomy/recent.html", {"page": page_of(request, history.recent_revisions())})


@require_safe
def period_page(request: HttpRequest) -> HttpResponse:
    clade = requested_concept(request) if request.GET.get("taxon") else None
    slug = clade.classification.slug if clade else request.GET.get("classification") or MAIN
    classification, today = get_object_or_404(public_classifications(), slug=slug), timezone.localdate()
    written = (
        request.GET.get("from") or str(today.year - _YEARS_BY_DEFAULT),
        request.GET.get("to") or str(today),
    )
    context: dict[str, Any] = {"clade": clade, "classification": classification, "written": written}
    try:
        first, last = sorted(parse_date(text).last_day for text in written)
    except DateError as error:
        return render(request, "taxonomy/period.html", context | {"error": error}, status=400)
    changes = period(classification, clade, first, last)
    page = page_of(request, with_details(changes.operations))
    context |= {"first": first, "last": last, "period": changes, "page": page}
    context |= {"gained": page_of(request, changes.gained), "lost": page_of(request, changes.lost)}
    return render(
        request, "taxonomy/period.html", context | {"operations": describe_operations(page, load_registry())}
    )


@require_safe
def events_page(request: HttpRequest) -> HttpResponse:
    return _events(request, "All events, by date", Event.objects.all())


@require_safe
def reference_page(request: HttpRequest, pk: int) -> HttpResponse:
    reference = get_object_or_404(Reference, pk=pk)
    if reference.same_as:
        return to_survivor(request, reference.same_as.path)
    citing = NameFact.objects.filter(reference=reference).values("operation__event")
    events = Event.objects.filter(Q(pk__in=reference.citations.values("event")) | Q(pk__in=citing))
    first = events.select_related("classification").first()
    details = {
        "reference": reference,
        "amendments": corrections_of(reference),
        "articles": reference.articles.all(),
    }
    return _events(
        request, reference.citation, events, classification=first and first.classification, **details
    )


def _events(request: HttpRequest, title: str, events: QuerySet[Event], **more: Any) -> HttpResponse:
    page = page_of(request, history.event_list(events))
    return render(request, "taxonomy/events.html", {"title": title, "page": page, **more})


@require_safe
def event_page(request: HttpRequest, pk: int, position: int | None = None) -> HttpResponse:
    """Show an event, or with `position` one of its operations and what that led to."""
    event = get_object_or_404(Event.everything.select_related("classification", "revision"), pk=pk)
    registry = load_registry()
    if event.is_retracted:
        retracted = page_of(
            request, with_details(Operation.everything.filter(event=event).order_by("position"))
        )
        described = describe_operations(retracted, registry)
        return gone(
            request, event, str(event), page=retracted, operations=described, **_facts(request, event)
        )
    operations, focus = event.operations.order_by("position"), []
    if position is not None:
        operation = get_object_or_404(with_details(operations), position=position)
        focus = describe_operations([operation], registry)
        operations = Operation.objects.filter(pk__in=operation.links_out.values("target")).order_by("pk")
    page = page_of(request, with_details(operations))
    context = {
        "event": event,
        "classification": event.classification,
        "sources": event.sources.select_related("reference"),
        "credits": event.agents.select_related("agent"),
        "counts": history.operation_counts(event),
        "amendments": event.amendments.select_related("revision"),
        "focus": focus,
        "page": page,
        "operations": describe_operations(page, registry),
    }
    return render(request, "taxonomy/event.html", context | ({} if focus else _facts(request, event)))


def _facts(request: HttpRequest, event: Event) -> dict[str, Any]:
    kinds = fact_kinds_of(event)
    page = page_of(request, public_fact_sets(event, kinds), "rows")
    shown = [shown_fact_set(fact_set, kinds) for fact_set in page]
    return {"facts_page": page, "fact_sets": shown, "facts_day": event.day}


@require_safe
def operation_type_page(request: HttpRequest, word: str) -> HttpResponse:
    return render(
        request, "taxonomy/operation_type.html", {"added": get_object_or_404(AddedOperationType, word=word)}
    )
