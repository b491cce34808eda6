"""Finds the account behind a request, and a proposal or a dismissal that it may see. Pages and the API share this."""

from typing import cast

from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from curation.access import policy
from curation.access.grants import Rights
from curation.models import Dismissal, Proposal
from ledger.models import User


def account(request: HttpRequest) -> User:
    return cast(User, request.user)


def visible_proposal(request: HttpRequest, pk: int | str) -> Proposal:
    """Return the proposal, or raise 404 if the user may not see it, so that even its existence stays private."""
    if not str(pk).isascii() or not str(pk).isdigit():
        raise Http404
    proposal = get_object_or_404(Proposal.objects.select_related("classification", "author"), pk=pk)
    if not policy.may_see(Rights(account(request)), proposal):
        raise Http404
    return proposal


def visible_dismissal(request: HttpRequest, pk: str) -> Dismissal:
    """Return the dismissal, or raise 404 if it lies outside the user's clades."""
    if not (pk.isascii() and pk.isdigit() and len(pk) < 16):
        raise Http404
    return get_object_or_404(policy.dismissals_for(Rights(account(request))), pk=pk)
