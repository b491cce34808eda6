"""Authors who look alike, for an editor to merge or tell apart."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db.models import Prefetch, prefetch_related_objects
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from curation.access import policy
from curation.access.grants import Rights
from curation.access.requests import account
from curation.models import DistinctPeople
from curation.views.common import numbers_in
from ledger.errors import Refusal
from publishing.models import Agent
from publishing.people import lookalikes, merge_people, separate_person, standing_authorships
from taxonomy.views.requests import page_of


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def lookalikes_page(request: HttpRequest) -> HttpResponse:
    policy.insist(policy.why_not_merge_people(Rights(account(request))))
    if request.method == "POST":
        try:
            messages.success(request, _decide(request))
        except Refusal as refusal:
            messages.error(request, str(refusal))
        return redirect("lookalikes")
    distinct = set(DistinctPeople.objects.values_list("first", "second"))
    page = page_of(request, [pair for pair in lookalikes() if (pair[0].pk, pair[1].pk) not in distinct])
    written = Prefetch("authorships", standing_authorships().select_related("article"))
    prefetch_related_objects([agent for pair in page for agent in pair], written)
    merged = Agent.objects.exclude(same_as=None).select_related("same_as").order_by("name")
    return render(request, "curation/lookalikes.html", {"page": page, "merged": merged})


def _decide(request: HttpRequest) -> str:
    people = list(Agent.objects.filter(pk__in=numbers_in(request.POST.getlist("agent"))).order_by("pk"))
    match request.POST.get("action"), people:
        case "merge", [first, second]:
            return f"They are now one person: {merge_people(first, second, account(request))}."
        case "distinct", [first, second]:
            DistinctPeople.objects.get_or_create(
                first=first, second=second, defaults={"editor": account(request)}
            )
            return "They will not be suggested again."
        case "separate", [alias]:
            separate_person(alias, account(request))
            return f"{alias} is a person apart again."
    raise Refusal("Choose the people, and what to do with them.")
