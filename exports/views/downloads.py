"""Serves the downloads, which need no account."""

import logging
import tempfile
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import IO

from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from exports.publication.checkpoints import leased_checkpoint, rdf_folder
from exports.publication.dumps import write_dump
from exports.rdf.syntaxes import SYNTAXES
from exports.views.negotiation import plain, unless_cached
from exports.views.releases import dumps_page
from exports.writers import CHANGES, write_export, write_keepers_sheet
from ledger.errors import Refusal
from ledger.formats.spreadsheets import XLSX_TYPE
from ledger.storage.local_files import file_lock, written_whole
from ledger.text import clean_line
from taxonomy.identifiers import MAIN
from taxonomy.models import Classification
from taxonomy.planning.private_fields import sees_private_fields
from taxonomy.queries.classifications import public_classifications
from taxonomy.queries.fact_filters import FactFilter
from taxonomy.views.fact_filters import requested_filter
from taxonomy.vocabulary.dates import parse_date

_SYNTAX_BY_EXTENSION = {rdf_format.file_extension: syntax for syntax, rdf_format in SYNTAXES.items()}
logger = logging.getLogger(__name__)
_CSV_TYPE = "text/csv; charset=utf-8"
_TSV_TYPE = "text/tab-separated-values; charset=utf-8"
# Writes a clade on a day, and returns the media type and the extension of what it wrote.
_Writer = Callable[[Classification, date, IO[bytes], str, FactFilter], tuple[str, str]]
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
        with file_lock(checkpoint.folder / f"{extension}.lock"):
            if not dump.exists():
                with written_whole(dump) as output:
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

    def write(
        classification: Classification, day: date, output: IO[bytes], clade: str, fact_filter: FactFilter
    ) -> tuple[str, str]:
        written = write_keepers_sheet(
            classification,
            day,
            output,
            clade,
            fact_filter=fact_filter,
            as_workbook=extension == "xlsx",
            may_see_private=partial(sees_private_fields, request.user),
            is_anonymous=not request.user.is_authenticated,
        )
        if extension == "xlsx":
            return XLSX_TYPE, extension
        return (_TSV_TYPE, "tsv") if written.delimiter == "\t" else (_CSV_TYPE, extension)

    return _served(request, write)


def _download(request: HttpRequest, format_name: str, media_type: str, extension: str) -> HttpResponseBase:
    def write(
        classification: Classification, day: date, output: IO[bytes], clade: str, fact_filter: FactFilter
    ) -> tuple[str, str]:
        write_export(format_name, classification, day, output, clade, fact_filter=fact_filter)
        return media_type, extension

    return _served(request, write)


def _served(request: HttpRequest, write: _Writer) -> HttpResponseBase:
    slug = clean_line(request.GET.get("classification", "")) or MAIN
    classification = get_object_or_404(public_classifications(), slug=slug)
    output = tempfile.TemporaryFile(dir=rdf_folder())  # noqa: SIM115 (the response closes it)
    try:
        day = parse_date(request.GET["date"]).last_day if request.GET.get("date") else timezone.localdate()
        clade, fact_filter = (
            clean_line(request.GET.get("clade", "")),
            requested_filter(request, classification),
        )
        media_type, extension = write(classification, day, output, clade, fact_filter)
    except Refusal as refusal:
        output.close()
        return dumps_page(request, refusal)
    output.seek(0)
    name = f"{classification.slug}-{day}.{extension}"
    return FileResponse(output, as_attachment=True, filename=name, content_type=media_type)
