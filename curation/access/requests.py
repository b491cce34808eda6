"""Finds the account behind a request, and a proposal or a dismissal that it may see. Pages and the API share this."""

from typing import cast

from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from curation.access import policy
from curation.access.grants import Rights
from curation.models import Dismissal, Proposal, ProposalJob
from ledger.models import User


def account(request: HttpRequest) -> User:
    return cast(User, request.user)


def visible_proposal(request: HttpRequest, pk: int | str) -> Proposal:
    """Return the proposal, or raise 404 if the user may not see it, so that even its existence stays private."""
    if not str(pk).isascii() or not str(pk).isdigit():
        raise Http404
    # These two grow with the rows, and most requests need neither.
    proposals = Proposal.objects.select_related("classification", "author").defer(
        "source_findings", "baseline"
    )
    proposal = get_object_or_404(proposals, pk=pk)
    if not policy.may_see(Rights(account(request)), proposal):
        raise Http404
    return proposal


def visible_job(request: HttpRequest, pk: int | str) -> ProposalJob:
    """Return a job that the user asked for, or one on a proposal that they may see. Otherwise raise 404."""
    job = get_object_or_404(ProposalJob.objects.select_related("job", "actor"), pk=pk)
    if job.actor_id != request.user.pk:
        visible_proposal(request, job.proposal_id)
    return job


def visible_dismissal(request: HttpRequest, pk: str) -> Dismissal:
    """Return the dismissal, or raise 404 if it lies outside the user's clades."""
    if not (pk.isascii() and pk.isdigit() and len(pk) < 16):
        raise Http404
    return get_object_or_404(policy.dismissals_for(Rights(account(request))), pk=pk)
