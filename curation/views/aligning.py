"""Serves the pages that propose statements (typed, suggested or imported) and links to a backbone."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from curation.access import policy
from curation.access.grants import Rights
from curation.access.requests import account
from curation.actions.proposing import start_proposal
from curation.drafters.alignments import suggested_alignment
from curation.drafters.backbones import backbone_links
from curation.forms.alignments import EulerForm, LinkForm, RelationForm, SuggestionForm
from curation.intake.examination import examine
from curation.intake.from_users import WAITING_DRAFT, propose_contents
from curation.intake.proposing import propose
from curation.intake.reading import read_source
from curation.models import Proposal
from curation.proposals.review import InvalidDraft
from ledger.database.transactions import consistent_read
from ledger.errors import Refusal
from taxonomy.alignment.survey import SurveyRequest
from taxonomy.forms import SidesForm
from taxonomy.models import Classification
from taxonomy.queries.classifications import existing


def _sides(request: HttpRequest) -> SurveyRequest:
    form = SidesForm(request.GET)
    if not form.is_valid():
        raise Http404
    return form.request()


def _first_contributed_to(request: HttpRequest, *slugs: str) -> Classification:
    """Return the first of these classifications that the user contributes to, or refuse if there is none."""
    rights, classifications = Rights(account(request)), list(map(existing, slugs))
    allowed = [
        classification
        for classification in classifications
        if not policy.why_not_draft(rights, classification)
    ]
    policy.insist(None if allowed else policy.why_not_draft(rights, classifications[0]))
    return allowed[0]


def _posted(request: HttpRequest) -> dict[str, Any]:
    return {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}


def _page(request: HttpRequest, form: forms.Form, make: Callable[[], Proposal], **words: str) -> HttpResponse:
    """Call `make` if the form is valid, and go to the proposal that it makes. Otherwise show the form with its errors."""
    if form.is_valid():
        try:
            proposal = make()
        except InvalidDraft as refusal:
            for error in refusal.errors[:30]:
                has_field = isinstance(form, RelationForm) and error.column in form.fields
                form.add_error(
                    error.column if has_field else None,
                    error.message if has_field or not error.row else f"Line {error.row}: {error.message}",
                )
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            is_draft = proposal.state == Proposal.State.DRAFT
            messages.success(
                request,
                "This is a draft. Check it, and submit it."
                if is_draft
                else "Your proposal is waiting for an editor.",
            )
            return redirect(proposal)
    return render(request, "curation/aligning.html", {"form": form, **words})


@login_required
def relate(request: HttpRequest) -> HttpResponse:
    sides = _sides(request)
    classification = _first_contributed_to(request, sides.left, sides.right)
    initial = {"before": sides.first, "after": sides.second, "reading": sides.reading}
    form = RelationForm(sides, initial=initial, **_posted(request))
    return _page(
        request,
        form,
        lambda: propose(examine(form.submission(), classification), account(request)),
        title="State a relation",
        lead="How a concept on the left compares with one on the right.",
        button="Submit for review",
    )


@login_required
def suggest_alignment(request: HttpRequest) -> HttpResponse:
    sides = _sides(request)
    classification, form = (
        _first_contributed_to(request, sides.left, sides.right),
        SuggestionForm(**_posted(request)),
    )

    def make() -> Proposal:
        with consistent_read():
            submission = suggested_alignment(
                *sides.aligned(), sides.reading, form.cleaned_data["source"], timezone.localdate().isoformat()
            )
        return start_proposal(submission, classification, account(request))

    lead = f"The names and synonyms of {sides.left} and {sides.right} are compared as two versions of a checklist would be."
    return _page(request, form, make, title="Suggest an alignment", lead=lead, button="Make a draft")


@login_required
def link_names(request: HttpRequest) -> HttpResponse:
    sides = _sides(request)
    classification, form = _first_contributed_to(request, sides.left), LinkForm(**_posted(request))

    def make() -> Proposal:
        with consistent_read():
            submission = backbone_links(
                classification, existing(sides.right), timezone.localdate(), form.cleaned_data["database"]
            )
        if not submission.draft.size:
            raise Refusal("There is no new link to propose.")
        return start_proposal(submission, classification, account(request))

    lead = f"Each name accepted today in {sides.left} gets the identifier of the same name in {sides.right}."
    return _page(request, form, make, title="Link names to a backbone", lead=lead, button="Make a draft")


@login_required
def import_alignment(request: HttpRequest) -> HttpResponse:
    form = EulerForm(Classification.objects.order_by("pk"), **_posted(request))
    lead = "A new or empty classification gets its tree from the file. The statements follow once the trees are approved."
    return _page(
        request,
        form,
        lambda: _imported(request, form),
        title="Import an Euler/X file",
        lead=lead,
        button="Propose",
    )


def _imported(request: HttpRequest, form: EulerForm) -> Proposal:
    proposals = propose_contents(read_source(*form.opened()), account(request)).proposals
    if proposals[-1].state == Proposal.State.DRAFT:
        messages.info(request, WAITING_DRAFT)
    return proposals[0]
