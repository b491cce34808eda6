"""Serves LTK's web services, with LTK's parameters, and nanopublications."""

from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_safe
from pyoxigraph import RdfFormat

from exports.rdf.background import background_of, nanopublication, operations_between
from exports.rdf.lookup import concept_or_name, record_at, why_gone
from exports.rdf.syntaxes import parsed, serialize
from exports.views.identifiers import of_newest_revision, resolved
from exports.views.negotiation import HTML, N_TRIPLES, RDF_TYPES, as_rdf, plain, preferred_type, written
from taxonomy.models import Concept, Event, Name

_DATASET_FORMATS = {form.media_type: form for form in (RdfFormat.TRIG, RdfFormat.N_QUADS, RdfFormat.JSON_LD)}


def _parameters(request: HttpRequest, *names: str) -> list[Concept | Name] | HttpResponseBase:
    """Return the concept or name that each query parameter identifies, or the response that says why it does not."""
    records = []
    for name in names:
        if not (text := request.GET.get(name, "")):
            return plain(f"Give “{name}”: a concept's identifier.", 400)
        if (record := concept_or_name(text)) is None:
            return plain(f"“{text[:200]}” identifies no one concept here.", 404)
        if reason := why_gone(record):
            return plain(reason, 410)
        records.append(record)
    return records


@require_safe
def context(request: HttpRequest) -> HttpResponseBase:
    """Describe a concept as it stood on a date, by default today."""
    records = _parameters(request, "concept")
    if not isinstance(records, list):
        return records
    media_type = preferred_type(request, [N_TRIPLES, *RDF_TYPES, HTML])
    if media_type == HTML:
        return redirect(f"{records[0].path}?{urlencode({'date': request.GET.get('date', '')})}")
    return resolved(request, records[0].path, media_type, timezone.localdate())


@require_safe
def reason(request: HttpRequest) -> HttpResponseBase:
    """Describe the operations that link two concepts or names."""
    media_type = preferred_type(request, [N_TRIPLES, *RDF_TYPES, HTML])

    def respond() -> HttpResponseBase:
        records = _parameters(request, "subj", "obj")
        if not isinstance(records, list):
            return records
        operations = operations_between(*records)
        if (first := operations.first()) is None:
            return plain("No operation links these two.", 404)
        return (
            redirect(first.path)
            if media_type == HTML
            else as_rdf(parsed(background_of(operations)), media_type)
        )

    return of_newest_revision(request, media_type, respond)


@require_safe
def nanopub(request: HttpRequest, pk: int, is_trig: bool = False) -> HttpResponseBase:
    media_type = RdfFormat.TRIG.media_type if is_trig else preferred_type(request, list(_DATASET_FORMATS))
    event = record_at(f"/event/{pk}")

    def respond() -> HttpResponseBase:
        if not isinstance(event, Event):
            return plain("There is no such event.", 404)
        if why := why_gone(event):
            return plain(why, 410)
        return written(
            media_type,
            lambda output: serialize(nanopublication(event), _DATASET_FORMATS[media_type], output),
        )

    # A licence or an account's name can change without a revision, so the ETag depends on them too.
    unrevised = (
        (event.classification.licence, str(event.revision.actor)) if isinstance(event, Event) else None
    )
    return of_newest_revision(request, (media_type, unrevised), respond)
