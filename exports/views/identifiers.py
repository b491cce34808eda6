"""Resolves every identifier: to its page for a browser, and to RDF for a program."""

import re
from collections.abc import Callable
from datetime import date

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.cache import get_conditional_response, patch_vary_headers, set_response_etag
from django.views.decorators.http import require_safe

from exports.rdf.lookup import IDENTIFIER, description_of, record_at, why_gone
from exports.rdf.syntaxes import parsed
from exports.rdf.terms import GRAPHS, prefixes
from exports.rdf.vocabulary import vocabulary_quads
from exports.releases.descriptions import graph_description
from exports.views.negotiation import (
    HTML,
    RDF_TYPES,
    TURTLE,
    TYPES_BY_SUFFIX,
    as_rdf,
    plain,
    preferred_type,
    unless_cached,
)
from ledger.database.transactions import consistent_read
from ledger.errors import Refusal
from ledger.queries import newest_revision, revision_stamp
from taxonomy.vocabulary.dates import parse_date

View = Callable[[HttpRequest], HttpResponseBase]

_OPEN_TO_SCRIPTS = re.compile(
    r"/(dumps/|changes/|sparql$|reconcile\b|ltk-service/|graph/|ns\b|\.well-known/void|event/\d+/nanopub)"
)
_CORS = {
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Expose-Headers": "ETag, Link, Secundum-Revision, Content-Disposition",
}
_PREFLIGHT = {
    "Access-Control-Allow-Methods": "GET, HEAD, POST",
    "Access-Control-Allow-Headers": "Accept, Content-Type, If-None-Match",
    "Access-Control-Max-Age": "86400",
}


def linked_data(get_response: View) -> View:
    """Return middleware that answers identifiers in RDF when asked to, and opens public data to other sites' scripts.

    It is middleware because the pages at these addresses belong to an app that knows nothing of RDF.
    """

    def middleware(request: HttpRequest) -> HttpResponseBase:
        path, dot, suffix = request.path_info.partition(".")
        is_identifier = bool(IDENTIFIER.fullmatch(path)) and (not dot or suffix in TYPES_BY_SUFFIX)
        if not is_identifier and not _OPEN_TO_SCRIPTS.match(request.path_info):
            return get_response(request)
        if request.method == "OPTIONS":
            response: HttpResponseBase = HttpResponse(status=204, headers=_PREFLIGHT)
        elif not is_identifier or request.method not in ("GET", "HEAD"):
            response = get_response(request)
        elif (
            media_type := TYPES_BY_SUFFIX.get(suffix) or preferred_type(request, [HTML, *RDF_TYPES])
        ) == HTML:
            response = _as_page(request, get_response(request))
        else:
            response = resolved(request, path, media_type)
        for name, value in _CORS.items():
            response[name] = value
        return response

    return middleware


def _as_page(request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
    patch_vary_headers(response, ["Accept"])
    if response.status_code != 200 or not isinstance(response, HttpResponse):
        return response
    query = f"?date={day}" if (day := _date_or_none(request)) else ""
    links = (
        f'<{request.path}.{suffix}{query}>; rel="alternate"; type="{kind}"'
        for suffix, kind in TYPES_BY_SUFFIX.items()
    )
    response["Link"] = ", ".join(links)
    return (
        get_conditional_response(request, etag=set_response_etag(response)["ETag"], response=response)
        or response
    )


def requested_day(request: HttpRequest) -> date | None:
    return parse_date(text).last_day if (text := request.GET.get("date", "").strip()) else None


def _date_or_none(request: HttpRequest) -> date | None:
    try:
        return requested_day(request)
    except Refusal:
        return None


def of_newest_revision(
    request: HttpRequest, version: object, respond: Callable[[], HttpResponseBase]
) -> HttpResponseBase:
    """Respond from one consistent reading of the newest revision, unless the client's copy is still current."""
    with consistent_read():
        revision = newest_revision()
        response = unless_cached(request, (revision, revision_stamp(revision), version), respond)
    response["Secundum-Revision"] = str(revision)
    return response


def resolved(
    request: HttpRequest, path: str, media_type: str, default_day: date | None = None
) -> HttpResponseBase:
    """Respond with the RDF of the record at `path`, or with the reason why there is none."""

    def respond() -> HttpResponseBase:
        try:
            day = requested_day(request) or default_day
        except Refusal as refusal:
            return plain(str(refusal), 400)
        if (record := record_at(path)) is None:
            return plain("Nothing has this identifier.", 404)
        if reason := why_gone(record):
            return plain(reason, 410)
        return as_rdf(parsed(description_of(record, day)), media_type)

    return of_newest_revision(request, (media_type, default_day), respond)


def rdf_type(request: HttpRequest, suffix: str, offers: list[str]) -> str:
    """Return the media type that `suffix` names, or else the one of `offers` and the RDF types that the client prefers."""
    if suffix and suffix not in TYPES_BY_SUFFIX:
        raise Http404
    return TYPES_BY_SUFFIX.get(suffix) or preferred_type(request, [*offers, *RDF_TYPES])


@require_safe
def vocabulary(request: HttpRequest, suffix: str = "") -> HttpResponseBase:
    media_type = rdf_type(request, suffix, [TURTLE, HTML])
    if media_type != HTML:
        return unless_cached(request, media_type, lambda: as_rdf(parsed(vocabulary_quads()), media_type))
    namespace = prefixes()["sec"]
    terms = [
        (quad.subject.value.removeprefix(namespace), quad.object.value)  # type: ignore[union-attr]
        for quad in parsed(vocabulary_quads())
        if str(quad.subject).startswith(f"<{namespace}") and quad.predicate.value.endswith("#comment")
    ]
    response = render(request, "exports/vocabulary.html", {"terms": terms})
    patch_vary_headers(response, ["Accept"])
    return response


@require_safe
def named_graph(request: HttpRequest, name: str, suffix: str = "") -> HttpResponseBase:
    if name not in GRAPHS:
        raise Http404
    media_type = rdf_type(request, suffix, [HTML])
    return unless_cached(
        request,
        media_type,
        lambda: (
            redirect("/dumps/#graphs") if media_type == HTML else as_rdf(graph_description(name), media_type)
        ),
    )
