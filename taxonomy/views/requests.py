"""Reads from a request what the public pages share: the date, the page and the concept."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.response import TemplateResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from ledger.database.transactions import consistent_read
from ledger.text import clean_line
from publishing.models import Retractable
from taxonomy.models import Concept, Name
from taxonomy.queries.fact_filters import FilterError
from taxonomy.queries.history import retraction_of
from taxonomy.vocabulary.dates import DateError, parse_date

PAGE_SIZE = 100


def page_of(request: HttpRequest, items: QuerySet | Sequence, parameter: str = "page") -> Page:
    return Paginator(items, PAGE_SIZE).get_page(request.GET.get(parameter))


def on_a_date(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Pass the view the day that `?date=` stands for, and pass its template the date as it was chosen."""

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
        with consistent_read():
            try:
                response = view(request, day, **arguments)
            except FilterError as error:
                return render(request, "refused.html", {"refusal": error}, status=400)
            if not isinstance(response, TemplateResponse):
                return response
            response.context_data = {
                **(response.context_data or {}),
                "day": day,
                "chosen_date": str(chosen or ""),
            }
            return response.render()

    return dated_view


def requested_concept(request: HttpRequest) -> Concept:
    """Return the concept whose path is in `?taxon=`."""
    concepts = Concept.objects.select_related("name", "classification", "lifespan")
    return get_object_or_404(concepts, path=request.GET.get("taxon", ""))


def to_survivor(request: HttpRequest, path: str) -> HttpResponse:
    """Send a merged duplicate's visitor on. The redirect is not permanent, since a merger can be undone."""
    return redirect(f"{path}?{request.GET.urlencode()}" if request.GET else path)


def gone(request: HttpRequest, record: Name | Retractable, title: str, **more: Any) -> TemplateResponse:
    """Respond with status 410 and the page that says why the record was retracted."""
    context = {"title": title, "retraction": retraction_of(record), **more}
    return TemplateResponse(request, "taxonomy/retracted.html", context, status=410)
