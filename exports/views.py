"""Downloads, which need no account."""

import io
import tempfile

from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from exports.checkpoints import leased_checkpoint, newest_checkpoint, rdf_folder
from exports.rdf.syntaxes import SYNTAXES, parsed, write_rdf
from exports.rdf.vocabulary import vocabulary_quads
from exports.writers import CHANGES, write_export
from ledger.errors import Refusal
from ledger.files import file_lock, written_whole
from ledger.queries import newest_revision
from ledger.spreadsheets import XLSX_TYPE
from ledger.text import clean_line
from taxonomy.dates import parse_date
from taxonomy.identifiers import MAIN
from taxonomy.queries.classifications import public_classifications

_SYNTAX_BY_EXTENSION = {rdf_format.file_extension: syntax for syntax, rdf_format in SYNTAXES.items()}
_CSV_TYPE = "text/csv; charset=utf-8"
# By the ending of the address: the format and its media type.
_DOWNLOADS = {
    "csv": ("csv", _CSV_TYPE),
    "xlsx": ("xlsx", XLSX_TYPE),
    "dwca.zip": ("dwca", "application/zip"),
    "coldp.zip": ("coldp", "application/zip"),
    **{
        extension: (syntax, SYNTAXES[syntax].media_type) for extension, syntax in _SYNTAX_BY_EXTENSION.items()
    },
}


@require_safe
def dumps_page(request: HttpRequest) -> HttpResponse:
    return _page(request)


def _page(request: HttpRequest, refusal: Refusal | None = None) -> HttpResponse:
    checkpoint = newest_checkpoint()
    context = {
        "published": checkpoint.edition.revision if checkpoint else 0,
        "newest": newest_revision(),
        "formats": SYNTAXES.values(),
        "classifications": public_classifications(),
        "refusal": refusal,
    }
    return render(request, "exports/dumps.html", context, status=400 if refusal else 200)


@require_safe
def latest_dump(request: HttpRequest, extension: str) -> HttpResponseBase:
    syntax = _SYNTAX_BY_EXTENSION.get(extension)
    if syntax is None:
        raise Http404
    try:
        with leased_checkpoint() as checkpoint:
            # Written on first request and kept with its checkpoint, so publication never waits for a dump.
            dump = checkpoint.folder / f"dump.{extension}"
            with file_lock(checkpoint.folder / f"{extension}.lock"):
                if not dump.exists():
                    with written_whole(dump) as output:
                        write_rdf(checkpoint.open(), syntax, output)
            name = f"secundum-revision-{checkpoint.edition.revision}.{extension}"
            return FileResponse(
                dump.open("rb"), as_attachment=True, filename=name, content_type=SYNTAXES[syntax].media_type
            )
    except Refusal as refusal:
        return HttpResponse(str(refusal), content_type="text/plain", status=503, headers={"Retry-After": "5"})


@require_safe
def dated_download(request: HttpRequest, extension: str) -> HttpResponseBase:
    """One classification or clade on one date: its checklist, or its RDF snapshot."""
    if extension not in _DOWNLOADS:
        raise Http404
    return _download(request, *_DOWNLOADS[extension], extension)


@require_safe
def changes_download(request: HttpRequest) -> HttpResponseBase:
    return _download(request, CHANGES, _CSV_TYPE, "changes.csv")


def _download(request: HttpRequest, format_name: str, media_type: str, extension: str) -> HttpResponseBase:
    slug = clean_line(request.GET.get("classification", "")) or MAIN
    classification = get_object_or_404(public_classifications(), slug=slug)
    output = tempfile.TemporaryFile(dir=rdf_folder())  # noqa: SIM115 (the response closes it)
    try:
        day = parse_date(request.GET["date"]).last_day if request.GET.get("date") else timezone.localdate()
        write_export(format_name, classification, day, output, clean_line(request.GET.get("clade", "")))
    except Refusal as refusal:
        output.close()
        return _page(request, refusal)
    output.seek(0)
    name = f"{classification.slug}-{day}.{extension}"
    return FileResponse(output, as_attachment=True, filename=name, content_type=media_type)


@require_safe
def vocabulary(request: HttpRequest) -> HttpResponse:
    output = io.BytesIO()
    write_rdf(parsed(vocabulary_quads()), "turtle", output)
    return HttpResponse(output.getvalue(), content_type="text/turtle; charset=utf-8")
