"""Serves the SPARQL 1.1 Protocol's query operation, and a page to try it."""

from typing import Any

from django.conf import settings
from django.http import FileResponse, HttpRequest, HttpResponseBase, QueryDict
from django.shortcuts import render
from django.utils.cache import patch_vary_headers
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from exports.rdf.about import about, node
from exports.rdf.terms import prefixes
from exports.releases.descriptions import DATASET
from exports.sparql.examples import EXAMPLES
from exports.sparql.public import PublicQuery, Unanswered, ask
from exports.views.negotiation import (
    HTML,
    JSON,
    PLAIN,
    RDF_TYPES,
    TURTLE,
    TYPES_BY_SUFFIX,
    as_rdf,
    plain,
    preferred_type,
    with_charset,
)
from exports.views.results import JSON_RESULTS, shown

_XML_RESULTS = "application/sparql-results+xml"
_RESULTS_BY_WORD = {
    "json": JSON_RESULTS,
    "xml": _XML_RESULTS,
    "csv": "text/csv",
    "tsv": "text/tab-separated-values",
}
_RESULTS = {media_type: media_type for media_type in _RESULTS_BY_WORD.values()} | {
    JSON: JSON_RESULTS,
    "application/xml": _XML_RESULTS,
}
_GRAPHS_BY_WORD = TYPES_BY_SUFFIX | {
    "turtle": TURTLE,
    "n3": TURTLE,
    "xml": "application/rdf+xml",
    "json": "application/ld+json",
}


@csrf_exempt  # It changes nothing, and knows no user.
@require_http_methods(["GET", "HEAD", "POST"])
def endpoint(request: HttpRequest) -> HttpResponseBase:
    try:
        parameters = _parameters(request)
        # A browser ranks XML above the rest, so only an outright wish for a page counts as one.
        word = parameters.get("format", "").lower()
        wants_page = word == "html" or (
            not word and preferred_type(request, [JSON_RESULTS, *_RESULTS, *RDF_TYPES, HTML]) == HTML
        )
        if wants_page or (
            "query" not in parameters
            and request.method != "POST"
            and preferred_type(request, [HTML, *RDF_TYPES]) == HTML
        ):
            response = _page(request, parameters)
        elif "query" not in parameters and request.method != "POST":
            response = _service_description(preferred_type(request, list(RDF_TYPES)))
        else:
            response = _answered(request, parameters, word)
    except Unanswered as refusal:
        response = plain(str(refusal), refusal.status)
    patch_vary_headers(response, ["Accept"])
    return response


def _parameters(request: HttpRequest) -> QueryDict:
    parameters, kind = (
        request.GET.copy(),
        (request.content_type or "").lower() if request.method == "POST" else "",
    )
    if int(request.META.get("CONTENT_LENGTH") or 0) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
        raise Unanswered(413, f"A query may have {settings.DATA_UPLOAD_MAX_MEMORY_SIZE:,} bytes.")
    if kind == "application/sparql-query":
        try:
            parameters.appendlist("query", request.body.decode("utf-8-sig"))
        except UnicodeDecodeError:
            raise Unanswered(400, "The query is not UTF-8 text.") from None
    elif kind in ("application/x-www-form-urlencoded", "multipart/form-data"):
        parameters.update(request.POST)
    if kind == "application/sparql-update" or "update" in parameters:
        raise Unanswered(403, "This endpoint is read-only. Changes are proposed and reviewed in the portal.")
    if request.method == "POST" and "query" not in parameters:
        raise Unanswered(
            400 if "form" in kind else 415,
            "Send one query: as a form's “query”, or as application/sparql-query.",
        )
    if len(parameters.getlist("query")) > 1:
        raise Unanswered(400, "Send one query at a time.")
    return parameters


def _public_query(parameters: QueryDict, results_type: str, graph_type: str) -> PublicQuery:
    graphs = (
        [address for address in parameters.getlist(f"{kind}-graph-uri") if address]
        for kind in ("default", "named")
    )
    return PublicQuery(str(parameters["query"]), results_type, graph_type, *graphs)


def _answered(request: HttpRequest, parameters: QueryDict, word: str) -> HttpResponseBase:
    results_type = (_RESULTS_BY_WORD | _RESULTS).get(word) or _RESULTS[
        preferred_type(request, list(_RESULTS))
    ]
    graph_type = (
        _GRAPHS_BY_WORD.get(word)
        or (word if word in RDF_TYPES else "")
        or preferred_type(request, list(RDF_TYPES))
    )
    answer = ask(
        _public_query(
            parameters, results_type, graph_type if graph_type == PLAIN else RDF_TYPES[graph_type].media_type
        )
    )
    response = FileResponse(answer.file, content_type=with_charset(answer.media_type))
    response["Secundum-Revision"] = str(answer.revision)
    return response


def _service_description(media_type: str) -> HttpResponseBase:
    description = about(
        "/sparql#service",
        ("rdf:type", node("sd:Service")),
        ("sd:endpoint", node("/sparql")),
        ("sd:supportedLanguage", node("sd:SPARQL11Query")),
        ("sd:feature", node("sd:UnionDefaultGraph")),
        ("sd:defaultDataset", node(DATASET)),
    )
    return as_rdf(description, media_type)


def _page(request: HttpRequest, parameters: QueryDict) -> HttpResponseBase:
    context: dict[str, Any] = {
        "text": parameters.get("query") or next(iter(EXAMPLES.values())),
        "examples": EXAMPLES,
    }
    context |= {
        "prefixes": prefixes(),
        "address": f"{settings.BASE_URL}/sparql",
        "limits": settings.SPARQL_SECONDS,
    }
    context["megabytes"], status = settings.SPARQL_RESULT_MB, 200
    if parameters.get("query"):
        try:
            context |= shown(ask(_public_query(parameters, JSON_RESULTS, "application/n-triples")))
        except Unanswered as refusal:
            context["refusal"], status = refusal, refusal.status
    return render(request, "exports/sparql.html", context, status=status)
