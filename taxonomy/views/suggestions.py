"""Serves the suggestions for autocomplete. They show approved records only, so they need no account."""

from datetime import date

from django.http import HttpRequest, JsonResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.views.decorators.http import require_safe

from ledger.text import clean_line
from publishing.queries import agents_matching, references_matching
from taxonomy.identifiers import MAIN
from taxonomy.models import Classification
from taxonomy.names.parsing import MAX_NAME_LENGTH
from taxonomy.queries.search import find_names
from taxonomy.queries.suggestions import MOST_SUGGESTIONS, suggest_taxa
from taxonomy.vocabulary.dates import DateError, parse_date


def _typed(request: HttpRequest) -> str:
    return clean_line(request.GET.get("q", ""))[:MAX_NAME_LENGTH]


def _day(request: HttpRequest) -> date:
    try:
        return parse_date(request.GET.get("date", "")).last_day
    except DateError:
        return timezone.localdate()  # The form's date may be half typed.


@require_safe
def taxa(request: HttpRequest) -> JsonResponse:
    classification = get_object_or_404(Classification, slug=request.GET.get("classification") or MAIN)
    return JsonResponse({"results": suggest_taxa(classification, _typed(request), _day(request))})


@require_safe
def names(request: HttpRequest) -> JsonResponse:
    hits = find_names(text, _day(request))[:MOST_SUGGESTIONS] if (text := _typed(request)) else []
    return JsonResponse(
        {
            "results": [
                {"value": hit.name.path, "label": hit.name.label, "hint": hit.name.rank} for hit in hits
            ]
        }
    )


@require_safe
def references(request: HttpRequest) -> JsonResponse:
    matches = references_matching(_typed(request))[:MOST_SUGGESTIONS]
    return JsonResponse(
        {
            "results": [
                {"value": reference.citation, "label": reference.citation, "hint": ""}
                for reference in matches
            ]
        }
    )


@require_safe
def agents(request: HttpRequest) -> JsonResponse:
    matches = agents_matching(_typed(request))[:MOST_SUGGESTIONS]
    return JsonResponse(
        {"results": [{"value": agent.label, "label": agent.name, "hint": agent.orcid} for agent in matches]}
    )
