"""Serves the Reconciliation Service API 0.2, as OpenRefine speaks it. An entity is a concept, known by its key."""

import json
import re
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.clickjacking import xframe_options_exempt
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe

from ledger.errors import Refusal
from ledger.text import clean_line
from taxonomy.identifiers import MAIN
from taxonomy.models import Classification, Concept
from taxonomy.names.likeness import Likeness
from taxonomy.names.parsing import MAX_NAME_LENGTH
from taxonomy.queries import clades, state
from taxonomy.queries.classifications import public_classifications
from taxonomy.queries.suggestions import concepts_starting_with
from taxonomy.rcc5.relations import as_words
from taxonomy.resolution.answers import Answer, Candidate, Known, Question, Status
from taxonomy.resolution.resolver import resolve
from taxonomy.vocabulary import ranks

Json = dict[str, Any]

MOST_QUERIES, _SUGGESTED = 500, 10
_ANY_RANK = {"id": "taxon", "name": "Taxon of any rank"}
_PROPERTIES = {"authorship": "Authorship", "date": "Date of use", "rank": "Rank", "higher": "A higher taxon"}
_CERTAIN = (Status.UNCHANGED, Status.CHANGED, Status.SYNONYM)


def _service(view: Callable[..., Json]) -> Callable[..., HttpResponse]:
    """Wrap a view that returns JSON. It reads only what is public, so any origin may ask, and JSONP serves older clients."""

    @csrf_exempt
    @wraps(view)
    def serve(request: HttpRequest, slug: str = MAIN, **arguments: str) -> HttpResponse:
        try:
            body, status = (
                view(request, get_object_or_404(public_classifications(), slug=slug), **arguments),
                200,
            )
        except Refusal as refusal:
            body, status = {"status": "error", "message": str(refusal)}, 400
        if re.fullmatch(r"[A-Za-z_$][\w$.]{0,99}", callback := request.GET.get("callback", ""), re.ASCII):
            return HttpResponse(f"/**/{callback}({json.dumps(body)})", "application/javascript", status)
        return JsonResponse(body, status=status)

    return serve


@_service
def service(request: HttpRequest, classification: Classification) -> Json:
    """Answer a batch of queries, or return the service's manifest if there is none."""
    text = request.POST.get("queries") or request.GET.get("queries")
    if not text:
        return _manifest(request, classification)
    try:
        queries = json.loads(text)
    except (ValueError, RecursionError):
        queries = None
    if not isinstance(queries, dict) or not all(isinstance(query, dict) for query in queries.values()):
        raise Refusal("“queries” must be a JSON object of query objects.")
    if len(queries) > MOST_QUERIES:
        raise Refusal(f"A batch may have {MOST_QUERIES} queries.")
    answers = resolve(map(_question, queries.values()), classification, timezone.localdate())
    return {
        name: {"result": _results(answer, query)}
        for (name, query), answer in zip(queries.items(), answers, strict=True)
    }


def _manifest(request: HttpRequest, classification: Classification) -> Json:
    service_url, entity = (
        request.build_absolute_uri(f"{reverse('reconcile')}/sec/{classification.slug}"),
        f"{reverse('reconcile')}/entity/",
    )
    return {
        "versions": ["0.1", "0.2"],
        "name": f"{classification} (Secundum)",
        "identifierSpace": settings.BASE_URL + entity,
        "schemaSpace": f"{settings.BASE_URL}/ns#",
        "defaultTypes": [_ANY_RANK, *(_type(rank) for rank in (ranks.SPECIES, ranks.GENUS, "family"))],
        "view": {"url": request.build_absolute_uri(entity) + "{{id}}"},
        "preview": {
            "url": request.build_absolute_uri(entity) + "{{id}}/preview",
            "width": 420,
            "height": 150,
        },
        "suggest": {
            kind: {"service_url": service_url, "service_path": f"/suggest/{kind}"}
            for kind in ("entity", "type", "property")
        },
    }


def _type(rank: str) -> Json:
    return {"id": rank, "name": rank.capitalize()}


def _texts(value: Any) -> list[str]:
    """Return the texts in a query's value, which may be a list, or an entity that was reconciled before."""
    values = [
        item.get("name") or item.get("id") if isinstance(item, dict) else item
        for item in (value if isinstance(value, list) else [value])
    ]
    return [
        clean_line(str(item).encode(errors="replace").decode())[:MAX_NAME_LENGTH] for item in values if item
    ]


def _ranks(query: Json) -> list[str]:
    types = query.get("type")
    wanted = _texts(types.get("id") if isinstance(types, dict) else types)
    return [] if _ANY_RANK["id"] in wanted else wanted


def _question(query: Json) -> Question:
    given: dict[str, list[str]] = {}
    properties = query.get("properties")
    for detail in (
        (item for item in properties if isinstance(item, dict)) if isinstance(properties, list) else ()
    ):
        name = str(detail.get("pid"))
        given.setdefault(name if name in _PROPERTIES else "higher", []).extend(_texts(detail.get("v")))
    given.setdefault("rank", _ranks(query))
    used, authorship, rank = ("".join(given.get(name, ())[:1]) for name in ("date", "authorship", "rank"))
    return Question(
        "".join(_texts(query.get("query"))[:1]), used, authorship, rank, tuple(given.get("higher", ()))
    )


def _results(answer: Answer, query: Json) -> list[Json]:
    wanted, limit = _ranks(query), query.get("limit")
    candidates = {
        candidate.current: candidate for candidate in reversed(answer.candidates) if candidate.current
    }
    chosen = [
        (current, candidates[current])
        for current in reversed(candidates)
        if not wanted or current.name.rank in wanted
    ]
    is_sure = answer.status in _CERTAIN and answer.likeness is Likeness.EXACT and not answer.notes
    score = 100 - 6 * (answer.likeness or 0) - 20 * (answer.status not in _CERTAIN)
    return [
        {
            "id": str(current.concept_id),
            "name": current.name.label,
            "description": _description(current, candidate, answer),
            "type": [_type(current.name.rank)],
            "score": score,
            "match": is_sure,
        }
        for current, candidate in chosen[: int(limit) if isinstance(limit, int) and limit > 0 else None]
    ]


def _description(current: Known, candidate: Candidate, answer: Answer) -> str:
    sentences = [f"Matched by {answer.likeness.label}."] if answer.likeness else []
    if current != candidate.meant:
        sentences.append(
            f"{candidate.meant.name.canonical} {as_words(candidate.relations)} this {current.name.rank}."
        )
    return " ".join([*sentences, *(f"{via.text}." for via in candidate.via), answer.note]).strip()


@_service
def suggest(request: HttpRequest, classification: Classification, kind: str) -> Json:
    """Suggest the entities, types or properties that fit what has been typed."""
    prefix, cursor = (
        clean_line(request.GET.get("prefix", ""))[:MAX_NAME_LENGTH],
        request.GET.get("cursor", "")[:4],
    )
    skipped = int(cursor) if cursor.isascii() and cursor.isdigit() else 0
    suggestions: list[Json]
    if kind == "entity":
        concepts = concepts_starting_with(
            classification, prefix, timezone.localdate(), skipped + _SUGGESTED
        ).select_related("name")
        suggestions = [
            {
                "id": str(concept.pk),
                "name": concept.name.label,
                "description": concept.name.rank,
                "notable": [_type(concept.name.rank)],
            }
            for concept in concepts
        ]
    else:
        offered = (
            [_ANY_RANK, *map(_type, ranks.ORDERED)]
            if kind == "type"
            else [{"id": key, "name": name} for key, name in _PROPERTIES.items()]
        )
        suggestions = [
            offer for offer in offered if prefix.lower() in f"{offer['id']} {offer['name'].lower()}"
        ]
    return {"result": suggestions[skipped : skipped + _SUGGESTED]}


@require_safe
def entity(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(get_object_or_404(Concept.everything, pk=pk).path)


@xframe_options_exempt
@require_safe
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    concept = get_object_or_404(Concept.objects.select_related("name", "classification", "lifespan"), pk=pk)
    day = concept.lifespan.start if concept.lifespan.end else timezone.localdate()
    context = {
        "concept": concept,
        "ancestors": clades.ancestors(concept, day),
        "synonyms": state.synonyms(concept, day)[:6],
    }
    return render(request, "taxonomy/preview.html", context)
