"""Serves the downloads, which need no account."""

import logging
from collections.abc import Callable

from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from exports.downloads import SHEET_AS_TEXT, SHEET_AS_WORKBOOK, Download, fresh_sheet, kept_file
from exports.publication.checkpoints import leased_checkpoint
from exports.publication.dumps import write_dump
from exports.rdf.syntaxes import SYNTAXES
from exports.views.negotiation import plain, unless_cached
from exports.views.releases import dumps_page
from exports.writers import CHANGES
from ledger.errors import Busy, Refusal
from ledger.formats.spreadsheets import XLSX_TYPE
from ledger.http.heavy_work import admitted, turn_at
from ledger.isolation import Stopped
from ledger.storage.local_files import file_lock, written_whole
from ledger.text import clean_line
from taxonomy.identifiers import MAIN
from taxonomy.queries.classifications import public_classifications
from taxonomy.views.fact_filters import requested_filter
from taxonomy.vocabulary.dates import parse_date

_SYNTAX_BY_EXTENSION = {rdf_format.file_extension: syntax for syntax, rdf_format in SYNTAXES.items()}
logger = logging.getLogger(__name__)
_CSV_TYPE = "text/csv; charset=utf-8"
_TSV_TYPE = "text/tab-separated-values; charset=utf-8"
# By the ending of the address: the format and its media type.
_DOWNLOADS = {
    "csv": ("csv", _CSV_TYPE),
    "xlsx": ("xlsx", XLSX_TYPE),
    "dwca.zip": ("dwca", "application/zip"),
    "coldp.zip": ("coldp", "application/zip"),
    "txtree": ("txtree", "text/plain; charset=utf-8"),
    **{
        extension: (syntax, SYNTAXES[syntax].media_type) for extension, syntax in _SYNTAX_BY_EXTENSION.items()
    },
}


@require_safe
def latest_dump(request: HttpRequest, extension: str) -> HttpResponseBase:
    syntax, is_packed = _SYNTAX_BY_EXTENSION.get(extension.removesuffix(".gz")), extension.endswith(".gz")
    if syntax is None:
        raise Http404

    def respond() -> FileResponse:
        # Written on first request and kept with its checkpoint, so publication never waits for a dump.
        dump = checkpoint.folder / f"dump.{extension}"
        if not dump.exists():
            with admitted(), file_lock(checkpoint.folder / f"{extension}.lock"):
                if not dump.exists():
                    with turn_at("download"), written_whole(dump) as output:
                        write_dump(checkpoint, syntax, output, packed=is_packed)
        name = f"secundum-revision-{checkpoint.edition.revision}.{extension}"
        media_type = "application/gzip" if is_packed else SYNTAXES[syntax].media_type
        return FileResponse(dump.open("rb"), as_attachment=True, filename=name, content_type=media_type)

    try:
        with leased_checkpoint() as checkpoint:
            response = unless_cached(request, checkpoint.edition, respond)
    except Refusal as refusal:
        return plain(str(refusal), 503)
    except OSError as error:
        logger.error("The dump could not be written: %s", error)
        return plain(
            f"The dump could not be written: {error.strerror or 'its data is damaged'}. Try again later.", 503
        )
    response["Secundum-Revision"] = str(checkpoint.edition.revision)
    return response


@require_safe
def dated_download(request: HttpRequest, extension: str) -> HttpResponseBase:
    """Serve the checklist or the RDF snapshot of one classification or clade on one date."""
    if extension not in _DOWNLOADS:
        raise Http404
    return _download(request, *_DOWNLOADS[extension], extension)


@require_safe
def changes_download(request: HttpRequest) -> HttpResponseBase:
    return _download(request, CHANGES, _CSV_TYPE, "changes.csv")


@require_safe
@never_cache
def sheet_download(request: HttpRequest, extension: str) -> HttpResponseBase:
    """Serve a classification or clade in its keeper's layout. Only its editors get the private fields."""
    if extension not in ("csv", "xlsx"):
        raise Http404

    def respond(download: Download, stem: str) -> HttpResponseBase:
        file, delimiter = fresh_sheet(download)
        is_tabbed = extension == "csv" and delimiter == "\t"
        media_type = XLSX_TYPE if extension == "xlsx" else _TSV_TYPE if is_tabbed else _CSV_TYPE
        name = f"{stem}.{'tsv' if is_tabbed else extension}"
        return FileResponse(file, as_attachment=True, filename=name, content_type=media_type)

    return _served(request, SHEET_AS_WORKBOOK if extension == "xlsx" else SHEET_AS_TEXT, respond)


def _download(request: HttpRequest, format_name: str, media_type: str, extension: str) -> HttpResponseBase:
    def respond(download: Download, stem: str) -> HttpResponseBase:
        digest, name = download.version(), f"{stem}.{extension}"
        return unless_cached(
            request,
            digest,
            lambda: FileResponse(
                kept_file(download, digest), as_attachment=True, filename=name, content_type=media_type
            ),
        )

    return _served(request, format_name, respond)


def _served(
    request: HttpRequest, format_name: str, respond: Callable[[Download, str], HttpResponseBase]
) -> HttpResponseBase:
    """Read what is asked for. `respond` is given that, and the name of the file without its extension."""
    slug = clean_line(request.GET.get("classification", "")) or MAIN
    classification = get_object_or_404(public_classifications(), slug=slug)
    try:
        day = parse_date(request.GET["date"]).last_day if request.GET.get("date") else timezone.localdate()
        clade, parameters = (
            clean_line(request.GET.get("clade", "")),
            requested_filter(request, classification).parameters,
        )
        download = Download(
            format_name, classification.pk, day, clade, tuple(parameters.items()), request.user.pk
        )
        return respond(download, f"{classification.slug}-{day}")
    except (Busy, Stopped):
        raise
    except Refusal as refusal:
        return dumps_page(request, refusal)
