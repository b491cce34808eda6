"""The queue, and deciding on a proposal."""

from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBadRequest
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from curation import policy
from curation.actions import approve_proposal, reject_proposal
from curation.drafts import load_draft
from curation.models import Proposal
from curation.views.showing import effects, findings_by_kind
from ledger.database import consistent_read
from ledger.errors import Refusal
from ledger.models import User
from taxonomy.findings import Finding, in_reading_order
from taxonomy.planning import plan_draft
from taxonomy.queries.history import event_list
from taxonomy.views import page_of


def _visible(request: HttpRequest, pk: int) -> Proposal:
    return get_object_or_404(policy.visible_proposals(cast(User, request.user)), pk=pk)


@login_required
@require_safe
def queue(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    state = request.GET.get("state", "")
    state = state if state in Proposal.State.values else Proposal.State.SUBMITTED
    proposals = policy.visible_proposals(user).filter(state=state).select_related("author", "classification")
    ordered = proposals.defer("outline", "source_findings").order_by(
        "pk" if state == Proposal.State.SUBMITTED else "-decided"
    )
    context = {"page": page_of(request, ordered), "state": state, "states": Proposal.State.choices}
    return render(request, "curation/queue.html", context | {"is_editor": policy.is_editor(user)})


@login_required
@require_safe
def proposal_page(request: HttpRequest, pk: int) -> HttpResponse:
    return _proposal_page(request, _visible(request, pk))


def _proposal_page(request: HttpRequest, proposal: Proposal, refusal: str = "") -> HttpResponse:
    user = cast(User, request.user)
    findings = [Finding.from_json(data) for data in proposal.source_findings]
    context: dict[str, Any] = {
        "proposal": proposal,
        "classification": proposal.classification,
        "show_rows": bool(proposal.upload_name),
        "rows_left_out": any(finding.is_error for finding in findings),
        "refusal": refusal,
        "comment": request.POST.get("comment", ""),
    }
    if proposal.is_open:
        with consistent_read():
            plan = plan_draft(load_draft(proposal), proposal.classification)
        findings += plan.findings
        context |= effects(request, plan) | {
            "is_overtaken": bool(plan.errors or not plan.occasions),
            "fingerprint": plan.fingerprint(),
            "may_decide": not policy.why_not_reject(user, proposal),
            "why_not_approve": policy.why_not_approve(user, proposal),
        }
    elif proposal.revision:
        context["page"] = page_of(request, event_list(proposal.revision.events.all()))
        context["is_published"] = not proposal.revision.jobs.exclude(state="done").exists()
    else:
        context["page"] = page_of(request, list(load_draft(proposal).operations()))
    context["findings"] = findings_by_kind(in_reading_order(findings))
    return render(request, "curation/proposal.html", context, status=409 if refusal else 200)


@login_required
@require_POST
def decide(request: HttpRequest, pk: int) -> HttpResponse:
    user, proposal = cast(User, request.user), _visible(request, pk)
    if not policy.is_editor(user):
        raise PermissionDenied
    decision, comment = request.POST.get("decision"), request.POST.get("comment", "")
    try:
        if decision == "approve":
            approve_proposal(proposal, user, fingerprint=request.POST.get("fingerprint", ""), comment=comment)
        elif decision == "reject":
            reject_proposal(proposal, user, comment)
        else:
            return HttpResponseBadRequest(
                "The decision is “approve” or “reject”.", content_type="text/plain; charset=utf-8"
            )
    except Refusal as refusal:
        return _proposal_page(request, proposal, str(refusal))
    messages.success(request, f"{proposal} is {proposal.state}.")
    return redirect(proposal)


@login_required
@require_safe
def uploaded_file(request: HttpRequest, pk: int) -> FileResponse:
    proposal = _visible(request, pk)
    if not proposal.upload:
        raise Http404
    content = proposal.upload.open("rb")
    return FileResponse(
        content, as_attachment=True, filename=proposal.upload_name, content_type="application/octet-stream"
    )
