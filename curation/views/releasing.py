"""Lets an editor cut a release."""

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from curation.access import policy
from curation.access.grants import Rights
from curation.access.requests import account
from ledger.releases import request_release


@login_required
@require_POST
def cut_release(request: HttpRequest) -> HttpResponse:
    policy.insist(policy.why_not_release(Rights(account(request))))
    request_release(account(request), request.POST.get("note", ""))
    return redirect("dumps")
