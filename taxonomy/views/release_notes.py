"""Serves the release note of a comparison."""

import io

from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from ledger.formats.spreadsheets import XLSX_TYPE
from taxonomy.display.descriptions import describe_operations, with_details
from taxonomy.display.release_notes import changed_facts, sections_of, species_gained, write_release_note
from taxonomy.models import Event, load_registry
from taxonomy.views.requests import gone, page_of

_SHOWN_AT_FIRST = 100


def _comparison(pk: int) -> Event:
    return get_object_or_404(
        Event.everything.select_related("classification", "revision"), pk=pk, is_comparison=True
    )


@require_safe
def release_note_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Show the start of each section of a release note, or page through the one that `?section=` names."""
    event, registry = _comparison(pk), load_registry()
    if event.is_retracted:
        return gone(request, event, str(event))
    sections = sections_of(event)
    chosen = [section for section in sections if section.key == request.GET.get("section")]
    page = page_of(request, with_details(chosen[0].operations)) if chosen else None
    shown = [
        (section, describe_operations(page or with_details(section.operations)[:_SHOWN_AT_FIRST], registry))
        for section in chosen or sections
    ]
    context = {
        "event": event,
        "classification": event.classification,
        "sections": sections,
        "shown": shown,
        "page": page,
        "changed_facts": changed_facts(event),
    }
    context |= {"gained": species_gained(event), "sources": event.sources.select_related("reference")}
    return render(request, "taxonomy/release_note.html", context)


@require_safe
def release_note_file(request: HttpRequest, pk: int) -> HttpResponse | FileResponse:
    event, output = _comparison(pk), io.BytesIO()
    if event.is_retracted:
        return gone(request, event, str(event))
    write_release_note(event, output)
    output.seek(0)
    name = f"{event.classification.slug}-{event.date}-release-note.xlsx"
    return FileResponse(output, as_attachment=True, filename=name, content_type=XLSX_TYPE)
