"""Shows the queue, and lets an editor decide on many proposals at once."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from curation.access import policy
from curation.access.grants import Rights, Role
from curation.access.requests import account
from curation.actions.in_background import decide_or_queue
from curation.models import Proposal
from curation.queries import ProposalFilter, queue_for
from curation.views.parameters import numbers_in
from ledger.errors import NotAllowed
from taxonomy.models import load_registry
from taxonomy.planning.part import writable_row_types

QUEUE_PAGE_SIZE = 250


@login_required
def queue(request: HttpRequest) -> HttpResponse:
    rights = Rights(account(request))
    is_editor = rights.highest >= Role.EDITOR
    refused = _decide_chosen(request, rights) if request.method == "POST" else {}
    asked = (
        request.GET.dict()
        if request.GET.keys() - {"page"}
        else {"state": Proposal.State.SUBMITTED * is_editor}
    )
    proposals = queue_for(rights, ProposalFilter(asked, Proposal.objects.all()).qs)
    ordered = proposals if asked.get("state") == Proposal.State.SUBMITTED else proposals.order_by("-pk")
    context = {
        "page": Paginator(ordered, QUEUE_PAGE_SIZE).get_page(request.GET.get("page")),
        "asked": asked,
        "states": Proposal.State.choices,
        "classifications": policy.classifications_for(rights, Role.CONTRIBUTOR),
        "kinds": [*load_registry().types.values(), *writable_row_types()],
        "is_editor": is_editor,
        "refused": refused,
        "comment": request.POST.get("comment", "") if refused or "proposal" not in request.POST else "",
    }
    return render(request, "curation/queue.html", context)


def _decide_chosen(request: HttpRequest, rights: Rights) -> dict[Proposal, str]:
    if rights.highest < Role.EDITOR:
        raise NotAllowed("Only an editor can decide on proposals.")
    asked = Proposal.objects.filter(pk__in=numbers_in(request.POST.getlist("proposal")))
    chosen = list(policy.visible_among(rights, asked).order_by("submitted", "pk"))
    seen = {proposal.pk: request.POST.get(f"seen-{proposal.pk}", "") for proposal in chosen}
    refused, jobs = decide_or_queue(
        chosen, rights.user, request.POST.get("decision", ""), request.POST.get("comment", ""), seen
    )
    if at_once := len(chosen) - len(jobs):
        messages.success(request, f"Your decision is recorded on {at_once - len(refused)} of {at_once}.")
    for proposal in jobs:
        messages.info(
            request, f"{proposal} is large, and is being approved. Its page shows how far that has come."
        )
    if not chosen:
        messages.info(request, "Tick the proposals to decide on first.")
    return refused
