"""Lists the authors who look alike, for an editor to tell apart or to propose as one person."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db.models import Prefetch, prefetch_related_objects
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from curation.access import policy
from curation.access.grants import Rights, Role
from curation.access.requests import account
from curation.access.scopes import scopes_of
from curation.intake.examination import examine
from curation.intake.proposing import propose
from curation.models import DistinctPeople
from curation.submission import Submission
from curation.views.parameters import numbers_in
from ledger.errors import Refusal
from publishing.models import Agent
from publishing.people import lookalikes, standing_authorships
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.models import load_registry
from taxonomy.planning.scopes import scope_of
from taxonomy.views.requests import page_of
from taxonomy.vocabulary.amendment_types import MERGE_PEOPLE, SEPARATE_PERSON
from taxonomy.vocabulary.row_types import RowType


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def lookalikes_page(request: HttpRequest) -> HttpResponse:
    rights = Rights(account(request))
    policy.insist(policy.why_not_judge_lookalikes(rights))
    if request.method == "POST":
        try:
            return _decide(request, rights)
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect("lookalikes")
    distinct = set(DistinctPeople.objects.values_list("first", "second"))
    page = page_of(request, [pair for pair in lookalikes() if (pair[0].pk, pair[1].pk) not in distinct])
    written = Prefetch("authorships", standing_authorships().select_related("article"))
    prefetch_related_objects([agent for pair in page for agent in pair], written)
    merged = Agent.objects.exclude(same_as=None).select_related("same_as").order_by("name")
    return render(request, "curation/lookalikes.html", {"page": page, "merged": merged})


def _decide(request: HttpRequest, rights: Rights) -> HttpResponse:
    people = list(Agent.objects.filter(pk__in=numbers_in(request.POST.getlist("agent"))).order_by("pk"))
    match request.POST.get("action"), people:
        case "merge", [first, second]:
            return _propose(request, rights, MERGE_PEOPLE, people, f"Merge {first} and {second}")
        case "separate", [alias]:
            return _propose(request, rights, SEPARATE_PERSON, people, f"Separate {alias}")
        case "distinct", [first, second]:
            DistinctPeople.objects.get_or_create(first=first, second=second, defaults={"editor": rights.user})
            messages.success(request, "They will not be suggested again.")
            return redirect("lookalikes")
    raise Refusal("Choose the people, and what to do with them.")


def _propose(
    request: HttpRequest, rights: Rights, kind: RowType, people: list[Agent], title: str
) -> HttpResponse:
    # With a capital, it cannot be taken for an operation type that was added under the same word.
    word = kind.word.capitalize() if kind.word in load_registry().types else kind.word
    row = DraftOperation(1, word, before=tuple(person.path for person in people))
    submission = Submission(title, Draft([DraftEvent(operations=[row])]))
    # People belong to no classification, so the proposal is filed under one that credits them, if the user has one.
    classifications = list(policy.classifications_for(rights, Role.CONTRIBUTOR))
    examination = examine(submission, classifications[0])
    concerned = scopes_of(examination.plan)
    if crediting := [
        classification for classification in classifications if scope_of(classification) in concerned
    ]:
        examination = examine(submission, crediting[0])
    if examination.changes_nothing and examination.findings:
        raise Refusal(examination.findings[0].message)
    proposal = propose(examination, rights.user)
    messages.success(request, "Your proposal is waiting for review.")
    return redirect(proposal)
