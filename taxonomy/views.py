"""The public pages. Each takes `?date=`."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import wraps
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.template.response import TemplateResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from ledger.text import clean_line
from publishing.models import Agent, Reference
from taxonomy import properties
from taxonomy.dates import DateError, parse_date
from taxonomy.descriptions import describe_operations, with_details
from taxonomy.identifiers import MAIN
from taxonomy.models import AddedOperationType, Concept, Event, Name, Operation, load_registry
from taxonomy.names.parsing import MAX_NAME_LENGTH
from taxonomy.queries import history, search, state
from taxonomy.queries.classifications import public_classifications
from taxonomy.registry import CREATE

PAGE_SIZE = 100
RECENT_EVENTS = 8


def page_of(request: HttpRequest, items: QuerySet | list, parameter: str = "page") -> Page:
    return Paginator(items, PAGE_SIZE).get_page(request.GET.get(parameter))


def on_a_date(view: Callable[..., TemplateResponse]) -> Callable[..., HttpResponse]:
    """Passes the view the day that `?date=` stands for, and its template the date as chosen."""

    @require_safe
    @wraps(view)
    def dated_view(request: HttpRequest, **arguments: Any) -> HttpResponse:
        written = clean_line(request.GET.get("date", ""))
        try:
            chosen = parse_date(written) if written else None
        except DateError as error:
            return render(
                request, "taxonomy/bad_date.html", {"error": error, "chosen_date": written}, status=400
            )
        day = chosen.last_day if chosen else timezone.localdate()
        response = view(request, day, **arguments)
        response.context_data = {
            **(response.context_data or {}),
            "day": day,
            "chosen_date": str(chosen or ""),
        }
        return response

    return dated_view


@on_a_date
def classification_page(request: HttpRequest, day: date, slug: str = MAIN) -> TemplateResponse:
    classification = get_object_or_404(public_classifications(), slug=slug)
    context = {
        "classification": classification,
        "others": public_classifications().exclude(pk=classification.pk),
        "taxa": page_of(request, state.roots(classification, day)),
        "species_count": state.species_count(classification, day),
        "events": history.event_list(classification.events.filter(day__lte=day))[:RECENT_EVENTS],
        "has_history": classification.events.exists(),
    }
    return TemplateResponse(request, "taxonomy/classification.html", context)


@on_a_date
def taxon_page(request: HttpRequest, day: date, **_: str) -> TemplateResponse:
    concepts = Concept.objects.select_related(
        "name", "classification", "lifespan__operation__event", "lifespan__ended_by__event"
    )
    concept = get_object_or_404(concepts, path=request.path_info)
    life, registry = concept.lifespan, load_registry()
    has_ended = life.end is not None and life.end <= day
    # An expired concept is shown as it last stood.
    shown_day = max(life.start, life.end - timedelta(days=1)) if life.end and has_ended else day
    synonyms = list(state.synonyms(concept, shown_day))
    operations = page_of(request, with_details(history.operations_on(concept)), "history")
    context = {
        "concept": concept,
        "classification": concept.classification,
        "life": life,
        "is_alive": life.covers(day),
        "has_ended": has_ended,
        "sources": life.operation.event.sources.select_related("reference"),
        "successors": history.successors_on(concept, day) if has_ended else [],
        "predecessors": history.concepts_in([life.operation_id], "before") if day < life.start else [],
        "ancestors": state.ancestors(concept, shown_day),
        "shown_day": shown_day,
        "taxa": page_of(request, state.children(concept, shown_day)),
        "synonyms": [one for one in synonyms if one.kind != properties.MISAPPLIED],
        "misapplied": [one for one in synonyms if one.kind == properties.MISAPPLIED],
        "attributes": state.attributes(concept, shown_day),
        "history_page": operations,
        "operations": describe_operations(operations, registry),
        "kinds": [kind for kind in registry.types.values() if kind is not CREATE],
    }
    return TemplateResponse(request, "taxonomy/taxon.html", context)


@on_a_date
def name_page(request: HttpRequest, day: date, **_: str) -> TemplateResponse:
    name = get_object_or_404(search.with_uses(Name.objects.all(), day), path=request.path_info)
    homonyms = Name.objects.filter(key=name.key).exclude(pk=name.pk).order_by("pk")
    operations = page_of(
        request, with_details(Operation.objects.filter(participants__name=name).order_by("event__day", "pk"))
    )
    context = {"name": name, "homonyms": homonyms, "page": operations}
    return TemplateResponse(
        request,
        "taxonomy/name.html",
        context | {"operations": describe_operations(operations, load_registry())},
    )


@on_a_date
def search_page(request: HttpRequest, day: date) -> TemplateResponse:
    query = clean_line(request.GET.get("q", ""))[:MAX_NAME_LENGTH]
    names = search.with_uses(search.names_starting_with(query), day) if query else Name.objects.none()
    return TemplateResponse(
        request, "taxonomy/search.html", {"query": query, "page": page_of(request, names)}
    )


@require_safe
def events_page(request: HttpRequest) -> HttpResponse:
    return _events(request, "All changes", Event.objects.all())


@require_safe
def agent_page(request: HttpRequest, pk: int) -> HttpResponse:
    agent = get_object_or_404(Agent, pk=pk)
    return _events(
        request, agent.name, Event.objects.filter(pk__in=agent.credits.values("event")), agent=agent
    )


@require_safe
def reference_page(request: HttpRequest, pk: int) -> HttpResponse:
    reference = get_object_or_404(Reference, pk=pk)
    return _events(request, reference.citation, Event.objects.filter(sources__reference=reference))


def _events(request: HttpRequest, title: str, events: QuerySet[Event], **more: Any) -> HttpResponse:
    page = page_of(request, history.event_list(events))
    return render(request, "taxonomy/events.html", {"title": title, "page": page, **more})


@require_safe
def event_page(request: HttpRequest, pk: int, position: int | None = None) -> HttpResponse:
    """With a position, one operation and what it led to."""
    event = get_object_or_404(Event.objects.select_related("classification", "revision__actor"), pk=pk)
    registry = load_registry()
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
        "focus": focus,
        "page": page,
        "operations": describe_operations(page, registry),
    }
    return render(request, "taxonomy/event.html", context)


@require_safe
def operation_type_page(request: HttpRequest, word: str) -> HttpResponse:
    return render(
        request, "taxonomy/operation_type.html", {"added": get_object_or_404(AddedOperationType, word=word)}
    )
