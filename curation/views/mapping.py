"""Serves the page on which an author checks and corrects how an uploaded file is read."""

import io
import json
from typing import Any

from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from curation.forms.mappings import MappingForm
from curation.forms.questions import questions_from
from curation.intake import uploading
from curation.models import Upload
from curation.readers import Mapping
from curation.readers.cells.decoding import is_about_encoding
from curation.readers.cells.tables import Table
from curation.readers.opening import OpenedFile
from curation.readers.previews import encoded_samples, preview_of
from curation.readers.sources import Source
from curation.readers.written_mappings import LARGEST_FILE, as_file, mapping_in
from ledger.errors import Refusal
from ledger.formats.spreadsheets import column_letters
from taxonomy.models import Classification
from taxonomy.vocabulary.findings import Finding, findings_by_kind

_ROWS_SHOWN, _COLUMNS_SHOWN = 6, 60


def mapping_page(request: HttpRequest, upload: Upload) -> HttpResponse | FileResponse:
    """Show the page, or take its corrections. A request by htmx gets the corrected page at once."""
    file = OpenedFile(uploading.content_of(upload))
    if request.method != "POST":
        return _page(request, upload, uploading.source_of(upload, file))
    try:
        source = uploading.source_of(upload, file, _shown_mapping(request, upload))
        form = _form(upload, source, data=request.POST)
        if not form.is_valid():
            return _page(request, upload, source, form)
        source = _corrected_source(request, upload, file, form)
        uploading.remap_upload(upload, source.mapping, **form.details())
        if "HX-Request" in request.headers:
            return _page(request, upload, source)
        if "save_mapping" in request.POST:
            name = f"{upload.name.rpartition('.')[0] or upload.name}-mapping.json"
            return FileResponse(io.BytesIO(as_file(source.mapping)), as_attachment=True, filename=name)
        if "propose" in request.POST and not form.is_restructured:
            uploading.queue_upload(upload, file)
    except Refusal as refusal:
        messages.error(
            request, f"Nothing was proposed yet. {refusal}" if "propose" in request.POST else str(refusal)
        )
        if "HX-Request" in request.headers:
            return HttpResponse(headers={"HX-Refresh": "true"})
    return redirect(upload)


def _shown_mapping(request: HttpRequest, upload: Upload) -> Mapping:
    """Return the mapping that the submitted page showed. The upload's own may have been corrected since."""
    shown = request.POST.get("shown")
    return mapping_in(shown.encode(), "What the page sent") if shown else Mapping.from_json(upload.mapping)


def _corrected_source(request: HttpRequest, upload: Upload, file: OpenedFile, form: MappingForm) -> Source:
    if "forget" in request.POST:
        return uploading.source_of(upload, file, Mapping())
    if "load_mapping" not in request.POST:
        return uploading.fitted_source(upload, file, form.corrected, form.table)
    if not (saved := request.FILES.get("mapping_file")):
        raise Refusal("Choose the file of a saved mapping first.")
    mapping = mapping_in(saved.read(LARGEST_FILE + 1), saved.name or "The file")
    return uploading.checked_source(upload, file, mapping)


def _form(upload: Upload, source: Source, **options: Any) -> MappingForm:
    return MappingForm(
        source,
        other_classifications=Classification.objects.exclude(pk=upload.classification_id).order_by("pk"),
        has_earlier_version=upload.classification.events.exists()
        and not uploading.is_download(upload, source),
        findings=map(Finding.from_json, upload.findings),
        initial={"date": upload.date, "source": upload.source, "skip_invalid": upload.skip_invalid},
        **options,
    )


def _page(
    request: HttpRequest, upload: Upload, source: Source, form: MappingForm | None = None
) -> HttpResponse:
    form = form or _form(upload, source)
    found, is_download = list(map(Finding.from_json, upload.findings)), uploading.is_download(upload, source)
    context = {
        "upload": upload,
        "form": form,
        "shown": json.dumps(form.mapping.as_json()),
        "findings": findings_by_kind([one for one in found if not one.conflict and not one.doubt]),
        "is_download": is_download,
        "kind": source.kind,
        "remarks": list(source.findings),
        **(_top_of(source.tables[0]) if source.tables else {}),
    }
    preview = preview_of(source, with_tree=not is_download)
    # The job has read all of a long file, and may have doubts that a sample cannot raise.
    doubts = [*(() if preview.is_whole else found), *preview.doubts]
    by_key = {finding.doubt.key: finding for finding in doubts if finding.doubt}
    context |= {
        "preview": preview,
        "questions": questions_from(list(by_key.values()), form.mapping),
        "open_questions": len(by_key.keys() - form.mapping.trusted),
        "columns": list(form.columns(preview.value_counts)),
        "encodings": form.encoding_choices(encoded_samples(source.tables[0])) if source.tables else [],
        "is_encoding_unsure": any(map(is_about_encoding, doubts)) or "encoding" in preview.problem,
    }
    return render(request, "curation/upload_mapping.html", context)


def _top_of(table: Table) -> dict[str, Any]:
    width = min(len(table.headings), _COLUMNS_SHOWN)
    rows = list(enumerate(table.grid.head[: table.first_row - 1 + _ROWS_SHOWN], 1))[-4 * _ROWS_SHOWN :]
    return {
        "table": table,
        "letters": list(map(column_letters, range(width))),
        "rows": [(number, (cells + [""] * width)[:width]) for number, cells in rows],
    }
