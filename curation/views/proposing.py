"""Entering a change, by form or by file."""

from typing import cast

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from curation.actions import submit_proposal
from curation.forms import ChangeForm, UploadForm
from curation.readers import read_file
from curation.submission import Examination, examine
from curation.views.showing import effects, findings_by_kind
from ledger.models import User
from taxonomy.identifiers import MAIN
from taxonomy.models import Classification, Concept, load_registry
from taxonomy.queries.state import living_concepts
from taxonomy.registry import CREATE, RECIRCUMSCRIBE, SPLIT, Effect, OperationType

NOTHING_NEW = "All of this is already on record, so there is nothing to propose."


def _classification(request: HttpRequest) -> Classification:
    return get_object_or_404(Classification, slug=request.GET.get("classification") or MAIN)


@login_required
def choose_operation(request: HttpRequest) -> HttpResponse:
    context = {"classification": _classification(request), "kinds": load_registry().types.values()}
    return render(request, "curation/choose.html", context)


@login_required
def propose_change(request: HttpRequest, word: str) -> HttpResponse:
    registry, classification = load_registry(), _classification(request)
    kind = registry.types.get(word)
    if kind is None:
        raise Http404
    initial = {"date": timezone.localdate().isoformat(), **_about(request, kind, classification)}
    form = ChangeForm(kind, registry, request.POST if request.method == "POST" else None, initial=initial)
    context = {"form": form, "kind": kind, "classification": classification}
    if form.is_valid():
        examination = examine(form.submission([]), classification)
        combinations = form.combinations(examination.plan)
        if any(one.chosen != one.suggested for one in combinations):
            examination = examine(form.submission(combinations), classification)
        form.show_errors(examination.findings)
        if not examination.is_refused and examination.changes_nothing:
            form.add_error(None, NOTHING_NEW)
        if not form.errors and "preview" not in request.POST:
            return _submitted(request, examination)
        advice = [finding for finding in examination.findings if not finding.is_error]
        context |= {"combinations": combinations, "findings": findings_by_kind(advice)}
        context |= {} if form.errors else effects(request, examination.plan)
    return render(request, "curation/change.html", context)


def _about(request: HttpRequest, kind: OperationType, classification: Classification) -> dict[str, str]:
    """The taxon from whose page the author came, in the field where it belongs."""
    concept = Concept.objects.filter(classification=classification, path=request.GET.get("taxon", "")).first()
    if concept is None:
        return {}
    namesakes = living_concepts(classification, timezone.localdate()).filter(name__key=concept.name.key)
    text = concept.name.label if list(namesakes) == [concept] else concept.path
    if kind is CREATE:
        return {"parent": text}
    if kind.effect_on("before") is Effect.EXPIRES and kind.effect_on("after") is Effect.LINKED:
        return {"after": text}
    keeps_name = {"after": concept.name.label} if kind in (SPLIT, RECIRCUMSCRIBE) else {}
    return {kind.roles[0].column: text, **keeps_name}


@login_required
def upload_file(request: HttpRequest) -> HttpResponse:
    initial = {"classification": request.GET.get("classification") or MAIN}
    form = (
        UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm(initial=initial)
    )
    findings = []
    if form.is_valid():
        data = form.cleaned_data
        submission = read_file(
            data["file"].read(), data["file"].name, date=data["date"], source=data["source"]
        )
        examination = examine(submission, data["classification"], skip_invalid=data["skip_invalid"])
        if not examination.is_refused and not examination.changes_nothing:
            return _submitted(request, examination)
        refusal = (
            f"{submission.file_name} has errors, so nothing was proposed. Mend them and upload it again."
        )
        form.add_error(None, refusal if examination.is_refused else NOTHING_NEW)
        findings = findings_by_kind(examination.findings)
    return render(request, "curation/upload.html", {"form": form, "findings": findings, "show_rows": True})


def _submitted(request: HttpRequest, examination: Examination) -> HttpResponse:
    proposal = submit_proposal(examination, cast(User, request.user))
    messages.success(request, "Your proposal is waiting for an editor.")
    return redirect(proposal)
