"""Serves the pages that upload articles, record a usage, and make a classification follow an article."""

from collections import Counter

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from curation.access import policy
from curation.access.grants import Rights, Role
from curation.access.requests import account
from curation.actions.proposing import start_proposal
from curation.drafters.articles import submission_from
from curation.forms.articles import ArticlesForm, UsageForm
from curation.intake.examination import examine
from curation.intake.proposing import propose
from curation.intake.uploading import passed_over_in_words, queue_articles
from curation.models import Upload
from ledger.errors import NotAllowed, Refusal
from publishing.models import Article
from taxonomy.identifiers import MAIN
from taxonomy.models import Classification
from taxonomy.views.requests import page_of
from taxonomy.vocabulary.findings import Finding


def _own_classifications(request: HttpRequest) -> QuerySet[Classification]:
    if classifications := policy.classifications_for(Rights(account(request)), Role.CONTRIBUTOR):
        return classifications
    raise NotAllowed("You are not a contributor yet. An administrator can make you one.")


@login_required
def upload_articles(request: HttpRequest) -> HttpResponse:
    bound = {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}
    form = ArticlesForm(_own_classifications(request), initial={"classification": MAIN}, **bound)
    if form.is_valid():
        if passed_over := form.cleaned_data["passed_over"]:
            messages.warning(request, passed_over_in_words(passed_over))
        return redirect(
            queue_articles(
                form.cleaned_data["articles"], form.cleaned_data["classification"], account(request)
            )
        )
    uploads = (
        account(request).uploads.exclude(batch="").only("batch", "name", "created", "author").order_by("-pk")
    )
    earlier = list({upload.batch: upload for upload in uploads[:500]}.values())[:5]
    return render(request, "curation/upload_articles.html", {"form": form, "earlier": earlier})


@login_required
@never_cache
@require_safe
def batch_page(request: HttpRequest, batch: str) -> HttpResponse:
    """Show what became of the articles that were uploaded together, or go to the proposal if there was only one."""
    uploads = account(request).uploads.filter(batch=batch)
    if not (states := Counter(uploads.values_list("state", flat=True))):
        raise Http404
    page = page_of(request, uploads.select_related("proposal").order_by("pk"))
    if states == {Upload.State.PROPOSED: 1} and page[0].proposal:
        address = page[0].proposal.get_absolute_url()
        return (
            HttpResponse(headers={"HX-Redirect": address})
            if "HX-Request" in request.headers
            else redirect(address)
        )
    rows = [
        (upload, [finding for finding in map(Finding.from_json, upload.findings) if finding.is_error])
        for upload in page
    ]
    return render(
        request,
        "curation/batch.html",
        {"page": page, "rows": rows, "states": dict(states), "total": states.total()},
    )


@login_required
def record_usage(request: HttpRequest) -> HttpResponse:
    initial = {"classification": MAIN, "name": request.GET.get("name", ""), "doi": request.GET.get("doi", "")}
    form = UsageForm(
        _own_classifications(request),
        initial=initial,
        data=request.POST if request.method == "POST" else None,
    )
    if form.is_valid():
        try:
            proposal = propose(
                examine(form.submission(), form.cleaned_data["classification"]), account(request)
            )
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, "Your proposal is waiting for an editor.")
            return redirect(proposal)
    return render(request, "curation/usage.html", {"form": form})


@login_required
@require_POST
def follow_article(request: HttpRequest, pk: int) -> HttpResponse:
    article = get_object_or_404(Article, pk=pk)
    classification = get_object_or_404(Classification, slug=request.POST.get("classification") or MAIN)
    policy.insist(policy.why_not_draft(Rights(account(request)), classification))
    try:
        proposal = start_proposal(submission_from(article, classification), classification, account(request))
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(article.path)
    messages.success(request, "This is a draft. Check it, change what you like, and submit it.")
    return redirect(proposal)
