"""Serves the pages of concepts and names, and the search for them."""

from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.template.response import TemplateResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from ledger.text import clean_line
from publishing.people import find_people
from taxonomy.display.descriptions import describe_operations, with_details
from taxonomy.display.fact_tables import fact_tables
from taxonomy.display.lineage import lineage_diagram
from taxonomy.history.statements import statements_about
from taxonomy.identifiers import short_identifier
from taxonomy.literature.validity import validity_of
from taxonomy.models import Classification, Concept, Lifespan, Name, Operation, load_registry
from taxonomy.names.parsing import MAX_NAME_LENGTH
from taxonomy.planning.private_fields import facts_of_name_for, facts_of_taxon_for
from taxonomy.queries import clades, history, literature, search, state
from taxonomy.queries.classifications import public_classifications
from taxonomy.queries.duplicates import corrections_of
from taxonomy.queries.fact_filters import FactFilter
from taxonomy.queries.stated_facts import original_publication
from taxonomy.views.fact_filters import filter_context, requested_filter
from taxonomy.views.requests import PAGE_SIZE, gone, on_a_date, page_of, requested_concept, to_survivor
from taxonomy.views.trees import level
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.operation_types import CREATE, MERGE, MOVE, REPLACE, SPLIT

_MOST_NAMES = 500
_SHOWN_APART = (properties.OUTSIDE_IDENTIFIER, properties.PREFERRED_NAME)
_COMMON_CHANGES = (REPLACE, MERGE, SPLIT, MOVE)


@on_a_date
def taxon_page(request: HttpRequest, day: date, **_: str) -> TemplateResponse:
    concepts = Concept.everything.select_related(
        "name", "classification", "lifespan__operation__event", "lifespan__ended_by__event"
    )
    concept = get_object_or_404(concepts, path=request.path_info)
    if concept.is_retracted:
        return gone(request, concept, concept.name.label)
    life, registry = concept.lifespan, load_registry()
    has_ended = life.end is not None and life.end <= day
    # An expired concept is shown as it last stood.
    shown_day = max(life.start, life.end - timedelta(days=1)) if life.end and has_ended else day
    synonyms, attributes = (
        list(state.synonyms(concept, shown_day)),
        list(state.attributes(concept, shown_day)),
    )
    operations = page_of(
        request, with_details(history.without_routine(history.operations_on(concept))), "history"
    )
    own_names = [
        concept.name,
        *(synonym.name for synonym in synonyms if synonym.kind not in properties.PARTIAL_KINDS),
    ]
    headings = list(literature.headings_for(reversed(own_names[:_MOST_NAMES]))[:PAGE_SIZE])
    is_alive_today = life.covers(timezone.localdate())
    seen = facts_of_taxon_for(request.user, concept, shown_day)
    preferred = {
        (attribute.relation.replace(properties.PREFERRED_NAME, properties.VERNACULAR_NAME), attribute.value)
        for attribute in attributes
        if attribute.relation.startswith(properties.PREFERRED_NAME)
    }
    identifiers_shown = {fact.value.text for fact in seen.of_taxon if fact.kind.column_role == "id"}
    context = {
        "taxon_tables": fact_tables(seen.of_taxon),
        "name_tables": fact_tables(seen.of_name),
        "may_check": seen.is_editor and is_alive_today,
        "statements": statements_about(concept, PAGE_SIZE),
        "headings": headings,
        "specimens": literature.specimens_in(headings)[: PAGE_SIZE + 1],
        "concept": concept,
        "classification": concept.classification,
        "life": life,
        "is_alive": life.covers(day),
        "has_ended": has_ended,
        "sources": life.operation.event.sources.select_related("reference"),
        "successors": history.successors_on(concept, day) if has_ended else [],
        "predecessors": history.concepts_in([life.operation_id], "before") if day < life.start else [],
        "ancestors": clades.ancestors(concept, shown_day),
        "shown_day": shown_day,
        "taxa": level(request, state.children(concept, shown_day), shown_day),
        "synonyms": [synonym for synonym in synonyms if synonym.kind != properties.MISAPPLIED],
        "misapplied": [synonym for synonym in synonyms if synonym.kind == properties.MISAPPLIED],
        "attributes": [
            (attribute, (attribute.relation, attribute.value) in preferred)
            for attribute in attributes
            if properties.split_language(attribute.relation)[0] not in _SHOWN_APART
        ],
        "facts": state.facts_about(concept.name, shown_day),
        "original_publication": original_publication(concept, seen.of_name, shown_day),
        "source_ids": [text for text in state.source_identifiers(concept) if text not in identifiers_shown],
        "short_identifier": short_identifier(concept.path),
        "outside_links": state.outside_identifiers(concept.name),
        "diagram": lineage_diagram(concept, registry),
        "history_page": operations,
        "operations": describe_operations(operations, registry),
        "amendments": corrections_of(concept.name),
        "common_kinds": _COMMON_CHANGES,
        "other_kinds": [kind for kind in registry.types.values() if kind not in (CREATE, *_COMMON_CHANGES)],
    }
    return TemplateResponse(request, "taxonomy/taxon.html", context)


@require_safe
def lineage_file(request: HttpRequest) -> HttpResponse:
    concept = requested_concept(request)
    context = {
        "diagram": lineage_diagram(concept, load_registry()),
        "concept": concept,
        "base": settings.BASE_URL,
    }
    response = render(request, "taxonomy/lineage.svg", context, content_type="image/svg+xml; charset=utf-8")
    response["Content-Disposition"] = f'attachment; filename="{concept.path.rpartition("/")[2]}.svg"'
    return response


@on_a_date
def name_page(request: HttpRequest, day: date, **_: str) -> HttpResponse:
    name = get_object_or_404(search.with_uses(Name.objects.all(), day), path=request.path_info)
    if name.same_as:
        return to_survivor(request, name.same_as.path)
    if not search.names_in_use().filter(pk=name.pk).exists():
        return gone(request, name, name.label)
    uses = Operation.objects.filter(participants__name=name).order_by("event__day", "pk")
    operations = page_of(request, with_details(uses))
    alike = literature.records_like([name])
    in_print = name if name in alike or len(alike) != 1 else alike[0]
    context = {
        "name": name,
        "in_print": in_print,
        "validity": validity_of(in_print),
        "usages": page_of(request, literature.usages_of(in_print), "rows"),
        "facts": state.facts_about(name, day),
        "name_tables": fact_tables(facts_of_name_for(request.user, name, day)),
        "homonyms": search.names_in_use().filter(key=name.key).exclude(pk=name.pk).order_by("pk"),
        "page": operations,
        "operations": describe_operations(operations, load_registry()),
        "amendments": corrections_of(name),
        "classification": Classification.objects.filter(
            Q(pk__in=name.concepts.values("classification")) | Q(pk__in=uses.values("event__classification"))
        ).first(),
    }
    return TemplateResponse(request, "taxonomy/name.html", context)


@on_a_date
def search_page(request: HttpRequest, day: date) -> TemplateResponse:
    query = clean_line(request.GET.get("q", ""))[:MAX_NAME_LENGTH]
    slug = request.GET.get("classification")
    classification = get_object_or_404(public_classifications(), slug=slug) if slug else None
    fact_filter = requested_filter(request, classification)
    context = {
        "query": query,
        "most": search.MOST_HITS,
        "people": find_people(query, 5),
        **filter_context(request, fact_filter, classification),
    }
    if fact_filter:
        accepted = Concept.objects.filter(pk__in=Lifespan.objects.on(day).values("concept"))
        accepted = accepted.filter(classification=classification) if classification else accepted
        find = partial(_filtered_hits, query) if query else partial(_filtered_species, request)
        context |= find(fact_filter, accepted, day)
    elif query:
        context["hits"] = search.find_names(query, day)
    return TemplateResponse(request, "taxonomy/search.html", context)


def _filtered_hits(
    query: str, fact_filter: FactFilter, accepted: QuerySet[Concept], day: date
) -> dict[str, Any]:
    """Search among the matching taxa. A name is uncertain if none of its taxa matches for certain."""
    hits = search.find_names(query, day, replace(fact_filter, with_uncertain=True).matching(accepted, day))
    certain = replace(fact_filter, with_uncertain=False).matching(accepted, day)
    names = Name.objects.filter(pk__in=[hit.name.pk for hit in hits])
    uncertain = set(names.exclude(search.names_of(certain, day)).values_list("pk", flat=True))
    if fact_filter.with_uncertain or not uncertain:
        return {"hits": hits, "uncertain_names": uncertain}
    return {"hits": search.find_names(query, day, certain), "left_out": len(uncertain)}


def _filtered_species(
    request: HttpRequest, fact_filter: FactFilter, accepted: QuerySet[Concept], day: date
) -> dict[str, Any]:
    species = accepted.filter(name__rank=ranks.SPECIES)
    matching = fact_filter.matching(species, day).select_related("name", "classification")
    return {
        "page": page_of(request, matching.order_by("name__key", "pk")),
        "left_out": fact_filter.left_out(species, day).count(),
    }
