"""Serves the pages that propose by file, and the files that they give back."""

import tempfile
from collections.abc import Callable
from functools import partial
from typing import IO, Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from curation.access import policy
from curation.access.grants import Rights, Role
from curation.access.requests import account, visible_proposal
from curation.forms.uploads import UploadForm
from curation.intake import uploading
from curation.intake.abandoned import KEPT_DAYS
from curation.models import Upload
from curation.proposals.kept_summaries import current_summary, kept_summary, reading
from curation.sheets.marked import write_marked
from curation.sheets.template import write_template
from curation.views.mapping import mapping_page
from ledger.errors import NotAllowed, Refusal
from ledger.formats.spreadsheets import XLSX_TYPE
from taxonomy.identifiers import MAIN
from taxonomy.models import load_registry
from taxonomy.vocabulary.findings import Finding


@login_required
def upload_file(request: HttpRequest) -> HttpResponse:
    """Take a file to propose. With `?proposal=`, the file takes the place of that proposal's rows."""
    rights = Rights(account(request))
    classifications = policy.classifications_for(rights, Role.CONTRIBUTOR)
    proposal = visible_proposal(request, request.GET["proposal"]) if request.GET.get("proposal") else None
    if proposal:
        policy.insist(policy.why_not_edit(rights, proposal))
        classifications = classifications.filter(pk=proposal.classification_id)
    if not classifications:
        raise NotAllowed("You are not a contributor yet. An administrator can make you one.")
    bound = {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}
    form = UploadForm(
        classifications, initial={"classification": request.GET.get("classification") or MAIN}, **bound
    )
    if form.is_valid():
        file, classification = form.cleaned_data["file"], form.cleaned_data["classification"]
        try:
            return redirect(
                uploading.start_upload(
                    file,
                    classification,
                    rights.user,
                    changes=form.cleaned_data["changes"],
                    replacing=proposal,
                    tell=partial(messages.warning, request),
                    **form.details(),
                )
            )
        except Refusal as refusal:
            form.add_error("file", str(refusal))
    unfinished = (
        rights.user.uploads.exclude(state=Upload.State.PROPOSED)
        .filter(batch="")
        .defer("findings")
        .order_by("-pk")[:5]
    )
    return render(
        request,
        "curation/upload.html",
        {"form": form, "proposal": proposal, "unfinished": unfinished, "kept_days": KEPT_DAYS},
    )


def _own_upload(request: HttpRequest, pk: int) -> Upload:
    return get_object_or_404(Upload.objects.select_related("classification"), pk=pk, author=account(request))


@login_required
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def upload_page(request: HttpRequest, pk: int) -> HttpResponse | FileResponse:
    """Show how the file is understood, then the job's progress, and then its proposal or why it made none."""
    upload = _own_upload(request, pk)
    if upload.batch:
        return redirect(upload)
    is_open = upload.state in (Upload.State.MAPPING, Upload.State.REFUSED)
    is_expected = is_open if request.method == "POST" else upload.state == Upload.State.WORKING
    if "HX-Request" in request.headers and not is_expected:
        return HttpResponse(headers={"HX-Refresh": "true"})
    if upload.state == Upload.State.PROPOSED and upload.proposal:
        if upload.proposal.state == upload.proposal.State.SUBMITTED:
            messages.success(request, "Your proposal is waiting for an editor.")
            if upload.outcome:
                messages.info(request, upload.outcome)
        return redirect(upload.proposal)
    if upload.state == Upload.State.WORKING:
        context = {"upload": upload, "progress": uploading.progress_of(upload)}
        return render(request, "curation/upload_progress.html", context)
    return mapping_page(request, upload)


def _workbook(name: str, write: Callable[[IO[bytes]], None]) -> FileResponse:
    output = tempfile.TemporaryFile(dir=settings.HOME)  # noqa: SIM115 (the response closes it)
    write(output)
    output.seek(0)
    return FileResponse(output, as_attachment=True, filename=name, content_type=XLSX_TYPE)


def _marked(name: str, content: bytes, mapping: dict[str, Any], findings: list[Finding]) -> FileResponse:
    return _workbook(
        f"{name.rpartition('.')[0] or name}-findings.xlsx",
        lambda output: write_marked(content, mapping, findings, output),
    )


@login_required
@require_safe
def marked_upload(request: HttpRequest, pk: int) -> FileResponse:
    upload = _own_upload(request, pk)
    if upload.batch:
        raise Http404
    return _marked(
        upload.name,
        uploading.content_of(upload),
        upload.mapping,
        list(map(Finding.from_json, upload.findings)),
    )


@login_required
@require_safe
def marked_proposal(request: HttpRequest, pk: int) -> FileResponse:
    proposal = visible_proposal(request, pk)
    if not proposal.upload:
        raise Http404
    if proposal.is_open:
        with reading(kept_summary(proposal) or current_summary(proposal)) as summary:
            findings = summary.findings.reported()[0]
    else:
        findings = list(map(Finding.from_json, proposal.source_findings))
    with proposal.upload.open("rb") as file:
        return _marked(proposal.upload_name, file.read(), proposal.mapping, findings)


@require_safe
def template_file(request: HttpRequest) -> FileResponse:
    return _workbook("change-sheet.xlsx", lambda output: write_template(load_registry(), output))


@login_required
@require_safe
def uploaded_file(request: HttpRequest, pk: int) -> FileResponse:
    proposal = visible_proposal(request, pk)
    if not proposal.upload:
        raise Http404
    content = proposal.upload.open("rb")
    return FileResponse(
        content, as_attachment=True, filename=proposal.upload_name, content_type="application/octet-stream"
    )
