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
from exports.writers import write_export
from ledger.errors import Refusal
from ledger.files import file_lock, written_whole
from ledger.queries import newest_revision
from taxonomy.dates import DateError, parse_date
from taxonomy.identifiers import MAIN
from taxonomy.queries.classifications import public_classifications

_SYNTAX_BY_EXTENSION = {rdf_format.file_extension: syntax for syntax, rdf_format in SYNTAXES.items()}


@require_safe
def dumps_page(request: HttpRequest) -> HttpResponse:
    checkpoint = newest_checkpoint()
    context = {
        "published": checkpoint.edition.revision if checkpoint else 0,
        "newest": newest_revision(),
        "formats": SYNTAXES.values(),
        "classifications": public_classifications(),
    }
    return render(request, "exports/dumps.html", context)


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
    """One classification on one date: its checklist, or its RDF snapshot."""
    syntax = _SYNTAX_BY_EXTENSION.get(extension)
    if syntax is None and extension != "csv":
        raise Http404
    classification = get_object_or_404(
        public_classifications(), slug=request.GET.get("classification") or MAIN
    )
    try:
        day = parse_date(request.GET["date"]).last_day if request.GET.get("date") else timezone.localdate()
    except DateError as error:
        return render(
            request,
            "taxonomy/bad_date.html",
            {"error": error, "chosen_date": request.GET["date"]},
            status=400,
        )
    output = tempfile.TemporaryFile(dir=rdf_folder())  # noqa: SIM115 (the response closes it)
    write_export(syntax or "csv", classification, day, output)
    output.seek(0)
    content_type = SYNTAXES[syntax].media_type if syntax else "text/csv; charset=utf-8"
    return FileResponse(
        output,
        as_attachment=True,
        filename=f"{classification.slug}-{day}.{extension}",
        content_type=content_type,
    )


@require_safe
def vocabulary(request: HttpRequest) -> HttpResponse:
    output = io.BytesIO()
    write_rdf(parsed(vocabulary_quads()), "turtle", output)
    return HttpResponse(output.getvalue(), content_type="text/turtle; charset=utf-8")
