"""Serves the page of downloads, and the releases with their files."""

from typing import Any

from django.conf import settings
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.utils.cache import get_conditional_response, patch_vary_headers
from django.views.decorators.http import require_safe

from exports.publication.checkpoints import published_revision
from exports.publication.patches import patch_of
from exports.rdf.syntaxes import SYNTAXES
from exports.rdf.terms import GRAPHS
from exports.releases.descriptions import dataset_description, release_description
from exports.releases.manifests import MANIFEST, Manifest, file_of, manifest_of, manifests
from exports.views.identifiers import rdf_type
from exports.views.negotiation import HTML, JSON, TURTLE, as_rdf, with_charset
from ledger.errors import Refusal
from ledger.models import Release
from ledger.queries import newest_revision
from taxonomy.identifiers import MAIN
from taxonomy.planning.private_fields import filter_for
from taxonomy.queries.classifications import public_classifications
from taxonomy.queries.fact_filters import FilterError
from taxonomy.views.fact_filters import filter_context, requested_filter
from taxonomy.vocabulary.licences import LICENCES


def _is_continued(manifest: Manifest) -> bool:
    """Tell whether today's patches build on the release. After a change of address they do not."""
    patch = patch_of(manifest["revision"])
    return patch is not None and patch.id == manifest["patch"]


@require_safe
def dumps(request: HttpRequest, default: str = HTML) -> HttpResponseBase:
    """Serve the list of downloads as a page, as JSON, or as the dataset's description in RDF."""
    media_type = rdf_type(request, "", [default, JSON])
    if media_type == HTML:
        response = dumps_page(request)
    elif media_type == JSON:
        releases = [{**manifest, "is_continued": _is_continued(manifest)} for manifest in manifests()]
        graphs = [f"{settings.BASE_URL}/graph/{name}" for name in GRAPHS]
        response = JsonResponse({"revision": published_revision(), "graphs": graphs, "releases": releases})
    else:
        response = as_rdf(dataset_description(published_revision(), manifests()), media_type)
    patch_vary_headers(response, ["Accept"])
    return response


def void(request: HttpRequest) -> HttpResponseBase:
    """Serve the dataset's description, by default in Turtle."""
    return dumps(request, TURTLE)


def dumps_page(request: HttpRequest, refusal: Refusal | None = None) -> HttpResponseBase:
    classification = public_classifications().filter(slug=request.GET.get("classification") or MAIN).first()
    try:
        fact_filter = requested_filter(request, classification)
    except FilterError as error:
        fact_filter, refusal = filter_for(request.user, {}, classification), refusal or error
    context = {
        **filter_context(request, fact_filter, None),
        "published": published_revision(),
        "newest": newest_revision(),
        "formats": SYNTAXES.values(),
        "graphs": GRAPHS,
        "classifications": public_classifications(),
        "releases": manifests(),
        "pending": Release.objects.filter(revision=None).select_related("job").first(),
        "refusal": refusal,
    }
    return render(request, "exports/dumps.html", context, status=400 if refusal else 200)


def _finished(number: int) -> Manifest:
    release = get_object_or_404(Release.objects.exclude(revision=None), number=number)
    if (manifest := manifest_of(release.number)) is None:
        raise Http404
    return manifest


@require_safe
def release_page(request: HttpRequest, number: int) -> HttpResponseBase:
    manifest, media_type = _finished(number), rdf_type(request, "", [HTML, JSON])
    if media_type == HTML:
        labels = {licence.address: licence.label for licence in LICENCES.values()}
        classifications: list[Any] = [
            (released, labels.get(released["licence"])) for released in manifest["classifications"]
        ]
        response: HttpResponseBase = render(
            request,
            "exports/release.html",
            {"release": manifest, "parts": classifications, "is_continued": _is_continued(manifest)},
        )
    else:
        response = (
            JsonResponse(manifest)
            if media_type == JSON
            else as_rdf(release_description(manifest), media_type)
        )
    patch_vary_headers(response, ["Accept"])
    return response


@require_safe
def release_file(request: HttpRequest, number: int, name: str) -> HttpResponseBase:
    manifest = _finished(number)
    if name == MANIFEST:
        return FileResponse(file_of(number, MANIFEST).open(), content_type=JSON)
    file = next((listed for listed in manifest["files"] if listed["name"] == name), None)
    if file is None or not (stored := file_of(number, name)).exists():
        raise Http404
    etag, is_packed = f'"{file["sha256"]}"', name.endswith((".gz", ".zip"))
    response = get_conditional_response(request, etag=etag) or FileResponse(
        stored.open(),
        filename=name,
        as_attachment=is_packed,
        content_type="application/gzip" if name.endswith(".gz") else with_charset(file["media_type"]),
    )
    # A redaction may withdraw the file, so a cache must ask again after a day.
    response["ETag"], response["Cache-Control"] = etag, "public, max-age=86400"
    response["Secundum-Revision"] = str(manifest["revision"])
    return response
