"""Serves a proposal's page, and all that is done from it."""

from contextlib import nullcontext
from functools import partial
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from curation.access import policy
from curation.access.grants import Rights
from curation.access.requests import account, visible_dismissal, visible_proposal
from curation.actions.comparing import accept_rows, insist_unchanged
from curation.actions.deciding import comment_on
from curation.actions.dismissing import dismiss_warnings, take_back_dismissal
from curation.actions.in_background import Action, decide, do_or_queue, queue_summary
from curation.actions.proposing import edit_proposal, withdraw_proposal
from curation.intake.marking import has_marked_sheet
from curation.models import Proposal, ProposalJob
from curation.proposals import editing
from curation.proposals.alignments import alignment_findings
from curation.proposals.conflicts import conflicts_shown_to
from curation.proposals.grouped_changes import changes_as_lists, waiting_as_lists
from curation.proposals.kept_summaries import reading
from curation.proposals.record_labels import labels_of
from curation.proposals.stored_drafts import left_out_rows, operation_from, stored_rows, whole_draft
from curation.proposals.summaries import Summary, shows_rows
from curation.proposals.summarised_findings import MOST_SHOWN
from curation.proposals.tree_outlines import Outlines
from curation.submission import Submission
from curation.views.comparing import changes_by_kind
from curation.views.dismissals import dismissal_controls
from curation.views.effects import recorded_effects
from curation.views.jobs import summary_and_jobs
from curation.views.parameters import numbers_in
from ledger.errors import NotAllowed, Refusal
from ledger.models import Job
from taxonomy.draft import DraftOperation
from taxonomy.models import Classification, Concept, load_registry
from taxonomy.planning.conventions import with_conventions_once
from taxonomy.planning.part import row_type_of
from taxonomy.planning.scopes import WHOLE, concept_ids, keys_in
from taxonomy.planning.undoing import can_be_undone
from taxonomy.views.requests import page_of
from taxonomy.vocabulary.amendment_types import AMENDMENT_TYPES, DUPLICATE_TYPES
from taxonomy.vocabulary.fact_rows import FACT
from taxonomy.vocabulary.findings import Finding, findings_by_kind
from taxonomy.vocabulary.operation_types import OperationType, Registry
from taxonomy.vocabulary.row_types import RowType

_MOST_CONFLICTS = 100


@login_required
@require_safe
def proposal_page(request: HttpRequest, pk: int) -> HttpResponse:
    return _page(request, visible_proposal(request, pk))


@login_required
@require_POST
def act(request: HttpRequest, pk: int) -> HttpResponse:
    """Do what a button on the proposal's page asks for. A refusal is shown on that page."""
    proposal = visible_proposal(request, pk)
    try:
        job = _perform(request, proposal)
    except Refusal as refusal:
        return _page(request, visible_proposal(request, pk), refusal)
    if request.POST.get("action") == "approve" and proposal.is_open and not job:
        messages.success(request, "Your approval is recorded. The proposal needs another editor's too.")
    return redirect(proposal)


def _perform(request: HttpRequest, proposal: Proposal) -> ProposalJob | None:
    """Carry out the request, or return the job that will."""
    user, action, comment = account(request), request.POST.get("action", ""), request.POST.get("comment", "")
    if removed := numbers_in(request.POST.getlist("remove")):
        rest = editing.without_row(whole_draft(proposal), removed[0])
        edit_proposal(proposal, Submission(proposal.title, rest, left_out=left_out_rows(proposal)), user)
    elif action in ("accept", "accept-sure"):
        insist_unchanged(proposal, request.POST.get("fingerprint", ""))
        accept_rows(proposal, user, numbers_in(request.POST.getlist("row")) if action == "accept" else None)
    elif action in ("leave-out", "put-back"):
        insist_unchanged(proposal, request.POST.get("fingerprint", ""))
        rows = numbers_in(request.POST.getlist("row"))
        return do_or_queue(Action.LEAVE_OUT, proposal, user, rows=rows, left_out=action == "leave-out")
    elif action == "dismiss":
        keys, reason = request.POST.getlist("warning"), request.POST.get("reason", "")
        dismiss_warnings(proposal, user, keys=keys, reason=reason)
    elif "take-back" in request.POST:
        take_back_dismissal(visible_dismissal(request, request.POST["take-back"]), user)
    elif action == "submit":
        return do_or_queue(Action.SUBMIT, proposal, user, comment=comment)
    elif action == "summarise":
        return queue_summary(proposal)
    elif action == "withdraw":
        withdraw_proposal(proposal, user, comment)
    elif action == "comment":
        comment_on(proposal, user, comment=comment)
    else:
        return decide(proposal, user, action, comment, request.POST.get("fingerprint", ""))
    return None


def _page(request: HttpRequest, proposal: Proposal, refusal: Refusal | None = None) -> HttpResponse:
    rights = Rights(account(request))
    summary, jobs = summary_and_jobs(request, proposal)
    reasoned = alignment_findings(proposal, summary.head["alignment"]) if summary else []
    with reading(summary) if summary else nullcontext() as shown:
        context: dict[str, Any] = {
            "proposal": proposal,
            "classification": proposal.classification,
            "refusal": refusal,
            "show_rows": shows_rows(proposal),
            "has_marked_sheet": has_marked_sheet(proposal),
            "activities": proposal.activities.select_related("actor"),
            "may_edit": not policy.why_not_edit(rights, proposal),
            "may_reject": not policy.why_not_reject(rights, proposal),
            "may_review": not policy.why_not_review(rights, proposal),
            "why_not_approve": policy.why_not_approve(rights, proposal),
            **jobs,
            **({"comment": request.POST["comment"]} if "comment" in request.POST else {}),
            **({} if proposal.is_comparison else _rows(request, proposal)),
        }
        if shown:
            context |= _pending_effects(request, shown)
            context["findings"] = findings = shown.findings.by_kind(reasoned)
            most = MOST_SHOWN if context["has_marked_sheet"] else None
            listed = [finding for _, group in findings for finding in group[:most]]
            context |= dismissal_controls(request, rights, proposal, listed, shown.findings.dismissed())
        elif not proposal.is_open:
            context |= _past_effects(request, rights, proposal)
        status = 200 if refusal is None else 403 if isinstance(refusal, NotAllowed) else 409
        return render(request, "curation/proposal.html", context, status=status)


def _past_effects(request: HttpRequest, rights: Rights, proposal: Proposal) -> dict[str, Any]:
    """Return the context that shows what a closed proposal recorded, or would have."""
    findings = list(map(Finding.from_json, proposal.source_findings))
    context: dict[str, Any] = {
        "rows_skipped": any(finding.is_error for finding in findings),
        "findings": findings_by_kind(with_conventions_once(findings)),
    }
    if proposal.revision:
        context |= recorded_effects(request, proposal.revision)
        context["can_be_undone"] = not policy.why_not_draft(
            rights, proposal.classification
        ) and can_be_undone(proposal.revision)
        context["is_published"] = not proposal.revision.jobs.exclude(state=Job.State.DONE).exists()
    elif proposal.is_comparison:
        context |= changes_by_kind(
            request, proposal, changes_as_lists(proposal, None) | waiting_as_lists(proposal)
        )
    return context


def _rows(request: HttpRequest, proposal: Proposal) -> dict[str, Any]:
    page, registry = page_of(request, stored_rows(proposal), "rows"), load_registry()
    rows = [(stored, operation_from(stored.cells)) for stored in page]
    shown = [(stored, row, *_kind_of(row, registry)) for stored, row in rows]
    labels = labels_of(text for _, row in rows for text in (row.taxon, *row.before, *row.after))
    is_checklist = any(event.get("is_listing") for event in proposal.outline["events"])
    return {"rows_page": page, "rows": shown, "labels": labels, "is_checklist": is_checklist}


def _kind_of(row: DraftOperation, registry: Registry) -> tuple[OperationType | RowType | None, bool]:
    """Return the row's type, and whether there is a form to edit it with."""
    row_type = row_type_of(row)
    if row_type and (
        row.record
        or row_type.outranks_added_types
        or (row_type.hints and row.operation not in registry.types)
    ):
        return row_type, row_type is FACT or row_type.word in AMENDMENT_TYPES | DUPLICATE_TYPES
    operation_type = registry.find(row.operation, has_after=bool(row.after))
    return operation_type, operation_type is not None


def _pending_effects(request: HttpRequest, summary: Summary) -> dict[str, Any]:
    """Return the context that shows what an open proposal would change, and whose approval it still lacks."""
    proposal, head, fingerprint = summary.proposal, summary.head, summary.head["fingerprint"]
    context = {
        "counts": dict(head["counts"]),
        "retractions": summary.lists["retractions"],
        "sections": summary.sections(request.user, partial(page_of, request)),
        "conflicts": conflicts_shown_to(request.user, list(summary.conflicts[:_MOST_CONFLICTS])),
        "why_stale": summary.why_stale,
        "fingerprint": fingerprint,
        "rows_skipped": head["rows_skipped"],
        "is_outdated": summary.is_outdated,
    }
    if proposal.is_comparison:
        context |= changes_by_kind(request, proposal, summary.lists)
        # The other effects are folded away, since the groups of changes show them.
        sections = context["sections"]
        context["open_sections"] = [section for section in sections if section.stays_open]
        context["sections"] = [section for section in sections if not section.stays_open]
    if not head["has_errors"]:
        approvers = [
            approval.editor
            for approval in proposal.approvals.filter(fingerprint=fingerprint).select_related("editor")
        ]
        scopes = list(summary.lists["scopes"]) if approvers else []
        lacking = policy.scopes_lacking_approval(proposal, scopes, approvers) if approvers else []
        context |= {
            "outlines": Outlines.from_json(head["outlines"]),
            "approvers": approvers if lacking else [],
        }
        context["lacking_wholes"] = Classification.objects.filter(pk__in=keys_in(lacking, WHOLE)).order_by(
            "pk"
        )
        context["lacking"] = Concept.objects.filter(pk__in=concept_ids(lacking)[:5]).select_related("name")
    return context
