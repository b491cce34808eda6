"""Works out which form of a resource a client wants, and answers in that form."""

import hashlib
import tempfile
from collections.abc import Callable, Iterable, Sequence
from typing import IO

from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.utils.cache import get_conditional_response, patch_vary_headers
from pyoxigraph import Quad, RdfFormat, Triple

from exports.actions import fingerprint
from exports.publication.checkpoints import rdf_folder
from exports.rdf.syntaxes import SYNTAXES, serialize
from ledger.storage.local_files import reopened

HTML, JSON, PLAIN, TURTLE, N_TRIPLES = (
    "text/html",
    "application/json",
    "text/plain",
    "text/turtle",
    "application/n-triples",
)
RDF_TYPES = {form.media_type: form for form in (SYNTAXES["turtle"], *SYNTAXES.values())} | {
    PLAIN: RdfFormat.N_TRIPLES,
    JSON: RdfFormat.JSON_LD,
    "application/x-turtle": RdfFormat.TURTLE,
    "text/n3": RdfFormat.TURTLE,
}
TYPES_BY_SUFFIX = {form.file_extension: form.media_type for form in SYNTAXES.values()}


def preferred_type(request: HttpRequest, offers: Sequence[str]) -> str:
    """Return the offered media type that the client prefers, or the first if it prefers none.

    Django's own rule fails on parameters such as `charset`.
    """
    wishes: dict[str, tuple[float, int]] = {}
    for position, wish in enumerate(request.accepted_types):
        wishes.setdefault(f"{wish.main_type}/{wish.sub_type}".lower(), (wish.quality, -position))

    def merit(offer: str) -> tuple[float, int, int]:
        patterns = (offer, f"{offer.partition('/')[0]}/*", "*/*")
        merits = (
            (wishes[pattern][0], -width, wishes[pattern][1])
            for width, pattern in enumerate(patterns)
            if pattern in wishes
        )
        return next(merits, (0, 0, 0))

    return max(offers, key=merit)


def plain(text: str, status: int) -> HttpResponse:
    headers = {"Retry-After": "5"} if status == 503 else {}
    return HttpResponse(f"{text}\n", content_type="text/plain; charset=utf-8", status=status, headers=headers)


def with_charset(media_type: str) -> str:
    return f"{media_type}; charset=utf-8" if media_type.startswith("text/") else media_type


def written(media_type: str, write: Callable[[IO[bytes]], object]) -> HttpResponseBase:
    """Respond with what `write` writes. It is whole before any of it is sent, and not held in memory if it is large."""
    with tempfile.SpooledTemporaryFile(2**22, dir=str(rdf_folder())) as output:
        write(output)
        if output.tell() < 2**22:
            output.seek(0)
            return HttpResponse(output.read(), content_type=with_charset(media_type))
        return FileResponse(reopened(output), content_type=with_charset(media_type))


def as_rdf(quads_or_triples: Iterable[Quad] | Iterable[Triple], media_type: str) -> HttpResponseBase:
    form = RDF_TYPES[media_type]
    triples = (item.triple if isinstance(item, Quad) else item for item in quads_or_triples)
    return written(
        media_type,
        lambda output: serialize(
            quads_or_triples if form.supports_datasets and form != RdfFormat.JSON_LD else triples,
            form,
            output,
        ),
    )


def unless_cached(
    request: HttpRequest, version: object, respond: Callable[[], HttpResponseBase]
) -> HttpResponseBase:
    """Call `respond` unless the client's copy is still current.

    `version` is all that the answer depends on, besides the address.
    """
    digest = hashlib.sha256(repr((request.get_full_path(), fingerprint(), version)).encode()).hexdigest()
    # Weak, since the same triples may come in another order.
    etag = f'W/"{digest[:32]}"'
    response = get_conditional_response(request, etag=etag) or respond()
    if response.status_code in (200, 304):
        response["ETag"], response["Cache-Control"] = etag, "no-cache"
    patch_vary_headers(response, ["Accept"])
    return response
