"""Finds the account behind a request, and a proposal that it may see. Pages and the API share this."""

from typing import cast

from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from curation.access import policy
from curation.access.grants import Rights
from curation.models import Proposal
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
