"""Serves each published revision as a change set and as a patch, and lists the revisions."""

from collections.abc import Iterator
from itertools import chain, islice

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponseBase, JsonResponse, StreamingHttpResponse
from django.shortcuts import render
from django.utils.cache import patch_vary_headers
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from exports.publication.checkpoints import published_revision
from exports.publication.patches import Patch, patch_of
from exports.publication.revisions import RECONSTRUCTED, heading_of, public_name
from exports.rdf.about import about, node
from exports.rdf.lookup import IDENTIFIER
from exports.rdf.terms import prefixes
from exports.views.identifiers import rdf_type
from exports.views.negotiation import HTML, JSON, as_rdf, plain, unless_cached
from ledger.formats.change_sets import PATCH_TYPE, QuadChange, changes_in, operation_list
from ledger.models import Revision
from ledger.queries import newest_revision
from taxonomy.queries.history import recent_revisions
from taxonomy.views.requests import PAGE_SIZE, page_of

OPERATIONS_A_PAGE = 10_000


def _number(request: HttpRequest, name: str, default: int) -> int | None:
    text = request.GET.get(name) or str(default)
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else None


def _with_patches(revisions: list[Revision]) -> list[tuple[Revision, Patch]]:
    return [(revision, patch) for revision in revisions if (patch := patch_of(revision.pk))]


@require_safe
def change_list(request: HttpRequest) -> HttpResponseBase:
    """List the published revisions. Programs get those after `since`, the oldest first."""
    media_type = JSON if request.GET.get("format") == "json" else rdf_type(request, "", [HTML, JSON])
    newest, since = published_revision(), _number(request, "since", 0)
    if since is None:
        return plain("“since” is the number of the last revision that you have, or 0.", 400)
    revisions = recent_revisions().filter(number__gt=since, number__lte=newest).select_related("actor")
    if media_type == HTML:
        page = page_of(request, revisions.reverse() if "since" in request.GET else revisions)
        rows = [
            (revision, patch, patch.reason, public_name(revision.actor))
            for revision, patch in _with_patches(list(page))
        ]
        response: HttpResponseBase = render(request, "exports/changes.html", {"page": page, "rows": rows})
    else:
        with_patches = _with_patches(list(revisions.reverse()[:PAGE_SIZE]))
        following = f"/changes/?since={since + PAGE_SIZE}" if since + PAGE_SIZE < newest else None
        if media_type == JSON:
            since_patch = patch_of(since) if since <= newest else None
            index = {
                "revision": newest,
                "since_patch": since_patch.id if since_patch else "",
                "withdrawn_patches": since_patch.withdrawn_ids if since_patch else [],
                "next": following,
            }
            response = JsonResponse(index | {"changes": [_entry(*pair) for pair in with_patches]})
        else:
            parts = (("dct:hasPart", node(patch.path)) for _, patch in with_patches)
            listing = about(
                f"/changes/?since={since}", *parts, ("rdfs:seeAlso", node(following) if following else None)
            )
            response = as_rdf(chain(listing, *(heading_of(*pair) for pair in with_patches)), media_type)
        if following:
            response["Link"] = f'<{following}>; rel="next"'
    patch_vary_headers(response, ["Accept"])
    return response


def _entry(revision: Revision, patch: Patch) -> dict[str, object]:
    return {
        "revision": revision.pk,
        "id": patch.id,
        "previous": patch.previous_id,
        "approved": revision.created,
        "operator": public_name(revision.actor),
        "reason": patch.reason,
        "reconstructed": patch.is_reconstructed,
        "added": patch.added,
        "deleted": patch.deleted,
        "change_set": patch.path,
        "patch": f"{patch.path}.rdfp",
    }


@require_safe
@gzip_page
def change_set(request: HttpRequest, number: int, suffix: str = "") -> HttpResponseBase:
    """Serve one revision's changes as a page, as an RDF Patch, or as a change set in RDF."""
    media_type = PATCH_TYPE if suffix == "rdfp" else rdf_type(request, suffix, [HTML, PATCH_TYPE])
    if published_revision() < number <= newest_revision():
        return plain(f"Revision {number} is being published.", 503)
    patch, page = patch_of(number) if number <= published_revision() else None, _number(request, "page", 1)
    size = PAGE_SIZE if media_type == HTML else OPERATIONS_A_PAGE
    if patch is None or not page or (page - 1) * size >= max(1, patch.added + patch.deleted):
        raise Http404
    revision = recent_revisions().select_related("actor").get(number=number)
    if media_type == HTML:
        return _page(request, revision, patch)
    if media_type == PATCH_TYPE:
        return unless_cached(
            request,
            (patch.id, media_type),
            lambda: StreamingHttpResponse(patch.as_rdf_patch(), content_type=PATCH_TYPE),
        )
    version = patch.id, media_type, str(revision.actor)
    return unless_cached(request, version, lambda: _as_change_set(revision, patch, page, media_type))


def _changes(patch: Patch, start: int, count: int) -> list[QuadChange]:
    return changes_in(list(islice(patch.lines(), start, start + count)))


def _as_change_set(revision: Revision, patch: Patch, page: int, media_type: str) -> HttpResponseBase:
    start, address = (page - 1) * OPERATIONS_A_PAGE, settings.BASE_URL + patch.path
    following = f"?page={page + 1}" if start + OPERATIONS_A_PAGE < patch.added + patch.deleted else ""
    operations = operation_list(
        _changes(patch, start, OPERATIONS_A_PAGE),
        address + (f"?page={page}" if page > 1 else ""),
        start + 1,
        following and address + following,
        revision.created,
    )
    response = as_rdf(chain(heading_of(revision, patch), operations), media_type)
    if following:
        response["Link"] = f'<{following}>; rel="next"'
    return response


def _page(request: HttpRequest, revision: Revision, patch: Patch) -> HttpResponseBase:
    page = page_of(request, range(patch.added + patch.deleted))
    rows = [
        (change, list(_terms(change)))
        for change in _changes(patch, max(0, page.start_index() - 1), PAGE_SIZE)
    ]
    context = {
        "revision": revision,
        "patch": patch,
        "reason": patch.reason,
        "reconstructed": RECONSTRUCTED if patch.is_reconstructed else "",
        "operator": public_name(revision.actor),
    }
    response = render(request, "exports/change_set.html", context | {"page": page, "rows": rows})
    patch_vary_headers(response, ["Accept"])
    return response


def _terms(change: QuadChange) -> Iterator[tuple[str, str]]:
    """Yield each term of the change's triple in short form, with the path of its page if it has one."""
    for term in change.quad.triple:
        text = str(term)
        path = text[1:-1].removeprefix(settings.BASE_URL)
        known = ((name, start) for name, start in prefixes().items() if text.startswith(f"<{start}"))
        short = next(
            (f"{name}:{text[len(start) + 1 : -1]}" for name, start in known), path if text[0] == "<" else text
        )
        yield short, path if text[0] == "<" and IDENTIFIER.fullmatch(path) else ""
