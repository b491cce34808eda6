"""Lists the dismissed warnings of an editor's clades, and gives a proposal's page the means to dismiss more."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from curation.access import policy
from curation.access.grants import Rights
from curation.access.requests import account, visible_dismissal
from curation.access.scopes import scope_of_concern
from curation.actions.dismissing import LONGEST_REASON, take_back_dismissal
from curation.models import Proposal
from curation.proposals.dismissals import Dismissed
from ledger.errors import Refusal
from ledger.text import clean_line
from taxonomy.views.requests import page_of
from taxonomy.vocabulary.findings import Finding


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def dismissals_page(request: HttpRequest) -> HttpResponse:
    rights = Rights(account(request))
    policy.insist(policy.why_not_see_dismissals(rights))
    if request.method == "POST":
        dismissal = visible_dismissal(request, request.POST.get("take-back", ""))
        try:
            take_back_dismissal(dismissal, rights.user)
            messages.success(request, f"The warning about {dismissal.name} will be given again.")
        except Refusal as refusal:
            messages.error(request, str(refusal))
        return redirect("dismissals")
    wanted = clean_line(request.GET.get("q", ""))
    page = page_of(request, policy.dismissals_for(rights).filter(message__icontains=wanted))
    return render(request, "curation/dismissals.html", {"page": page, "wanted": wanted})


def dismissal_controls(
    request: HttpRequest, rights: Rights, proposal: Proposal, shown: list[Finding], dismissed: Dismissed
) -> dict[str, Any]:
    """Return the context that shows a proposal's dismissed warnings, and which of those shown the user may dismiss."""
    scopes = {
        case: scope_of_concern(case.concern, proposal.classification)
        for finding in shown
        for case in (finding, *finding.instances)
        if case.concern
    }
    in_question = {*scopes.values(), *(dismissal.scope for dismissal in dismissed.values())}
    reach = policy.reach_for_dismissing(rights, proposal, in_question)
    if policy.why_not_dismiss(rights, proposal, reach):
        return {"dismissed": dismissed}
    edited = policy.edited_through(rights, proposal.classification, in_question, reach)
    dismissible = {finding for finding, scope in scopes.items() if scope in edited}
    codes = {finding.code for finding in dismissible}
    return {
        "dismissed": dismissed,
        "edited_scopes": edited,
        "dismissible": dismissible,
        "dismissible_codes": codes,
        "longest_reason": LONGEST_REASON,
        # After a refusal, the form is as the editor left it.
        "code_being_dismissed": next((code for code in codes if code.slug == request.POST.get("code")), None),
        "ticked": request.POST.getlist("warning"),
        "reason": request.POST.get("reason", ""),
    }
