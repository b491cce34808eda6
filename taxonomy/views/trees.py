"""Serves the tree of a date, which loads a level at a time."""

from datetime import date
from typing import Any

from django.core.paginator import Page
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.template.response import TemplateResponse
from django.utils.http import urlencode

from taxonomy.identifiers import MAIN
from taxonomy.models import Concept
from taxonomy.queries import clades, history, state
from taxonomy.queries.classifications import public_classifications
from taxonomy.queries.fact_filters import FilteredTree
from taxonomy.views.fact_filters import filter_context, requested_filter
from taxonomy.views.requests import on_a_date, page_of, requested_concept

RECENT_EVENTS = 8


def level(
    request: HttpRequest, concepts: QuerySet[Concept], day: date, filtered: FilteredTree | None = None
) -> Page:
    """Return a page of the concepts, or of those in a filtered tree, each with its `species_count` set."""
    page = page_of(
        request, [found for found in concepts if found.pk in filtered.kept] if filtered else concepts
    )
    _count_species(list(page), day, filtered)
    return page


def _count_species(concepts: list[Any], day: date, filtered: FilteredTree | None) -> None:
    if filtered:
        for concept in concepts:
            concept.species_count = filtered.species[concept.pk]
            concept.uncertain_count = filtered.uncertain_species[concept.pk]
            concept.is_uncertain = concept.pk in filtered.uncertain
            concept.has_children = concept.pk in filtered.with_children
        return
    counts = clades.species_counts([concept.pk for concept in concepts], day)
    for concept in concepts:
        concept.species_count = counts.get(concept.pk, 0)


@on_a_date
def classification_page(request: HttpRequest, day: date, slug: str = MAIN) -> TemplateResponse:
    """Show a classification's tree. With `?taxon=`, the tree is open down to that concept."""
    classification = get_object_or_404(public_classifications(), slug=slug)
    fact_filter = requested_filter(request, classification)
    filtered = FilteredTree(fact_filter, classification, day) if fact_filter else None
    trail: list[Concept] = []
    if request.GET.get("taxon"):
        focus = requested_concept(request)
        trail = [*clades.ancestors(focus, day), focus] if focus.lifespan.covers(day) else []
        _count_species(trail, day, filtered)
    context = {
        "classification": classification,
        "others": public_classifications().exclude(pk=classification.pk),
        "trail": trail,
        "taxa": level(
            request,
            state.children(trail[-1], day) if trail else state.roots(classification, day),
            day,
            filtered,
        ),
        "species_count": filtered.species[None] if filtered else state.species_count(classification, day),
        "events": history.event_list(classification.events.filter(day__lte=day))[:RECENT_EVENTS],
        "has_history": classification.events.exists(),
        **filter_context(request, fact_filter, classification),
    }
    if filtered:
        context["uncertain_count"] = filtered.uncertain_species[None]
        context["left_out"] = fact_filter.left_out(state.living_concepts(classification, day), day).count()
    return TemplateResponse(request, "taxonomy/classification.html", context)


@on_a_date
def branch(request: HttpRequest, day: date) -> TemplateResponse:
    """Render the children of one concept, for the tree to load when it is opened."""
    parent = requested_concept(request)
    fact_filter = requested_filter(request, parent.classification)
    filtered = FilteredTree(fact_filter, parent.classification, day) if fact_filter else None
    context = {
        "taxa": level(request, state.children(parent, day), day, filtered),
        "parent": parent,
        "filter_query": urlencode(fact_filter.parameters),
    }
    return TemplateResponse(request, "taxonomy/branch.html", context)
