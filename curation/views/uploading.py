"""Proposing by file."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from curation import policy
from curation.actions.proposing import propose
from curation.forms.uploads import UploadForm
from curation.grants import Rights, Role
from curation.readers import read_file
from curation.submission import Examination, examine
from curation.views.common import account, findings_by_kind, visible_proposal
from ledger.errors import NotAllowed, Refusal
from taxonomy.identifiers import MAIN


def examined_upload(form: UploadForm) -> Examination:
    data = form.cleaned_data
    submission = read_file(data["file"].read(), data["file"].name, date=data["date"], source=data["source"])
    return examine(submission, data["classification"], skip_invalid=data["skip_invalid"])


@login_required
def upload_file(request: HttpRequest) -> HttpResponse:
    """With `?proposal=`, the file takes the place of that proposal's rows."""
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
    findings = []
    if form.is_valid():
        examination = examined_upload(form)
        findings = findings_by_kind(examination.findings)
        try:
            submitted = propose(examination, rights.user, replacing=proposal)
        except Refusal as refusal:
            has_errors = f"{examination.submission.file_name} has errors, so nothing was proposed. Mend them and upload it again."
            form.add_error(None, has_errors if examination.is_refused else str(refusal))
        else:
            messages.success(request, "Your proposal is waiting for an editor.")
            return redirect(submitted)
    context = {"form": form, "findings": findings, "show_rows": True, "proposal": proposal}
    return render(request, "curation/upload.html", context)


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
