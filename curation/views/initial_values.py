"""Works out what a change form holds before anything is typed."""

from collections.abc import Mapping
from typing import Any

from django.http import Http404, HttpRequest
from django.utils import timezone

from curation.forms.fields import in_one_field
from curation.forms.references import PREFIX
from curation.forms.written_names import gathered
from curation.proposals.record_labels import labels_of
from curation.views.parameters import numbers_in
from ledger.text import clean_line
from publishing.models import Reference
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.identifiers import record_meant_by
from taxonomy.models import Classification, Concept, Event, Name
from taxonomy.planning import plan_draft
from taxonomy.queries.suggestions import Suggestion, suggestions_for
from taxonomy.queries.unplaced import ever_unplaced
from taxonomy.vocabulary.amendment_types import CORRECT_DATE, CORRECT_NAME, CORRECT_REFERENCE
from taxonomy.vocabulary.dates import DateError, parse_date
from taxonomy.vocabulary.operation_types import COMBINE, CREATE, RECIRCUMSCRIBE, SPLIT, OperationType
from taxonomy.vocabulary.row_types import RETRACT, RowType


def about_taxon(request: HttpRequest, kind: OperationType, classification: Classification) -> dict[str, str]:
    """Return initial values that put the concept from whose page the author came into the field where it belongs."""
    for suggestion in _asked_concept(request, classification):
        field = "parent" if kind is CREATE else "after" if kind is COMBINE else kind.roles[0].column
        return {field: suggestion["value"]} | (
            {"after": suggestion["label"]} if kind in (SPLIT, RECIRCUMSCRIBE) else {}
        )
    return {}


def about_unplaced_name(request: HttpRequest, classification: Classification) -> dict[str, str]:
    """Return initial values that spell out the unplaced name which the author came to place, if any."""
    names = ever_unplaced(classification.pk).filter(pk__in=numbers_in(request.GET.getlist("unplaced"))[:1])
    return next(({"after": in_one_field((str(name),)), "rank": name.rank} for name in names), {})


def fact_subject(request: HttpRequest, classification: Classification) -> str:
    """Return the taxon or the name from whose page the author came, or else whatever the author has typed for it."""
    values = (suggestion["value"] for suggestion in _asked_concept(request, classification))
    return next(values, clean_line(request.GET.get("taxon", "")))


def _asked_concept(request: HttpRequest, classification: Classification) -> list[Suggestion]:
    try:
        day = parse_date(request.GET.get("date", "")).last_day
    except DateError:
        day = timezone.localdate()
    concepts = Concept.objects.filter(classification=classification, path=request.GET.get("taxon", ""))
    return suggestions_for(concepts, day)


def amendable(
    request: HttpRequest, kind: RowType, stored: DraftOperation | None
) -> tuple[list[tuple[str, str]], dict[str, Any]]:
    """Return the records that an amendment form offers, and its initial values.

    Only a name can be typed in. Any other record must be chosen from its own page.
    """
    row = gathered(stored, kind) if stored else None
    name = Name.objects.filter(concepts__path=request.GET.get("taxon", "")).first()
    paths = (
        list(map(clean_line, row.before)) if row else [name.path if name else request.GET.get("record", "")]
    )
    labels = {path: path for path in paths if row} | labels_of(paths)
    if not labels and kind is not CORRECT_NAME:
        raise Http404
    initial = _as_on_record(kind, paths, labels) if labels else {}
    if row:
        # The reference's present parts would be taken for the row's, which may give the citation whole.
        initial = {name: value for name, value in initial.items() if not name.startswith(PREFIX)}
        values = ["" if text == "none" else clean_line(text) for text in row.after] or [""]
        initial |= dict(zip(("after", "end_date"), values, strict=False)) | {"note": row.note}
        initial |= _as_fields(row.details) if kind is CORRECT_REFERENCE else {}
    return list(labels.items()), initial


def mergeable(request: HttpRequest, kind: RowType, stored: DraftOperation | None) -> dict[str, str]:
    """Return the initial values of a merger's form. The record from whose page the author came is the duplicate."""
    if stored is None:
        return {"before": clean_line(request.GET.get("record", ""))}
    row = gathered(stored, kind)
    return {"before": in_one_field(row.before), "after": in_one_field(row.after), "note": row.note}


def _as_on_record(kind: RowType, paths: list[str], labels: dict[str, str]) -> dict[str, Any]:
    initial: dict[str, Any] = {"before": paths if kind is RETRACT else paths[0]}
    event = Event.objects.filter(pk=record_meant_by("event", paths[0]) or 0).first()
    if kind is CORRECT_DATE and event:
        initial |= {"after": event.date, "end_date": event.end_date}
    elif kind in (CORRECT_NAME, CORRECT_REFERENCE):
        initial["after"] = labels[paths[0]]
    reference = Reference.objects.filter(pk=record_meant_by("reference", paths[0]) or 0).first()
    return initial | _as_fields(reference.details if reference else {})


def _as_fields(parts: Mapping[str, str]) -> dict[str, str]:
    return {PREFIX + name: clean_line(value) for name, value in parts.items()}


def dependent_events(classification: Classification, paths: list[str]) -> dict[str, str]:
    """Return, by path, a label for each event that would have to be retracted along with these records."""
    dependents: list[str] = []
    while True:
        row = DraftOperation(1, RETRACT.word, before=(*paths, *dependents), note="to find its dependents")
        more = plan_draft(Draft([DraftEvent(operations=[row])]), classification, with_advice=False).dependents
        if not set(more) - {*paths, *dependents}:
            return {path: f"{label}, which depends on it" for path, label in labels_of(dependents).items()}
        dependents += more
