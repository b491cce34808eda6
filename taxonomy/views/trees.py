"""Serves the tree of a date, which loads a level at a time."""

from datetime import date
from typing import Any

from django.core.paginator import Page
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.template.response import TemplateResponse

from taxonomy.identifiers import MAIN
from taxonomy.models import Concept
from taxonomy.queries import clades, history, state
from taxonomy.queries.classifications import public_classifications
from taxonomy.views.requests import on_a_date, page_of, requested_concept

RECENT_EVENTS = 8


def level(request: HttpRequest, concepts: QuerySet[Concept], day: date) -> Page:
    """Return a page of the concepts, each with its `species_count` set."""
    page = page_of(request, concepts)
    _count_species(list(page), day)
    return page


def _count_species(concepts: list[Any], day: date) -> None:
    counts = clades.species_counts([concept.pk for concept in concepts], day)
    for concept in concepts:
        concept.species_count = counts.get(concept.pk, 0)


@on_a_date
def classification_page(request: HttpRequest, day: date, slug: str = MAIN) -> TemplateResponse:
    """Show a classification's tree. With `?taxon=`, the tree is open down to that concept."""
    classification = get_object_or_404(public_classifications(), slug=slug)
    trail: list[Concept] = []
    if request.GET.get("taxon"):
        focus = requested_concept(request)
        trail = [*clades.ancestors(focus, day), focus] if focus.lifespan.covers(day) else []
        _count_species(trail, day)
    context = {
        "classification": classification,
        "others": public_classifications().exclude(pk=classification.pk),
        "trail": trail,
        "taxa": level(
            request, state.children(trail[-1], day) if trail else state.roots(classification, day), day
        ),
        "species_count": state.species_count(classification, day),
        "events": history.event_list(classification.events.filter(day__lte=day))[:RECENT_EVENTS],
        "has_history": classification.events.exists(),
    }
    return TemplateResponse(request, "taxonomy/classification.html", context)


@on_a_date
def branch(request: HttpRequest, day: date) -> TemplateResponse:
    """Render the children of one concept, for the tree to load when it is opened."""
    parent = requested_concept(request)
    context = {"taxa": level(request, state.children(parent, day), day), "parent": parent}
    return TemplateResponse(request, "taxonomy/branch.html", context)
