"""Lists the facts that wait for an editor to check them."""

from typing import NamedTuple

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from curation.access import policy
from curation.access.grants import Rights, Role
from curation.access.requests import account
from ledger.database.transactions import consistent_read
from taxonomy.display.fact_tables import ValueList, value_list, worded
from taxonomy.models import FactState
from taxonomy.planning.scopes import clade
from taxonomy.queries.facts import facts_in
from taxonomy.queries.stated_facts import kinds_by_classification, unchecked_states
from taxonomy.views.requests import page_of
from taxonomy.vocabulary.fact_kinds import FactKind, FactKinds


class WaitingFacts(NamedTuple):
    kind: FactKind
    values: ValueList


@login_required
@require_safe
def facts_to_check(request: HttpRequest) -> HttpResponse:
    rights = Rights(account(request))
    policy.insist(policy.why_not_check_facts(rights))
    with consistent_read():
        waiting = unchecked_states(timezone.localdate()).filter(
            classification__in=policy.classifications_for(rights, Role.EDITOR)
        )
        in_order = waiting.order_by("classification", "concept__name__key", "pk")
        scopes = {pk: clade(concept_id) for pk, concept_id in in_order.values_list("pk", "concept")}
        edited = policy.edited_among(rights.user, list(scopes.values()))
        page = page_of(request, [pk for pk, scope in scopes.items() if scope in edited])
        shown = in_order.filter(pk__in=list(page))
        states = list(
            shown.select_related("classification", "concept__name", "concept__lifespan__operation__event")
        )
        kinds = kinds_by_classification({state.classification_id for state in states})
        rows = [(state, _waiting_in(state, kinds[state.classification_id])) for state in states]
        return render(request, "curation/facts_to_check.html", {"page": page, "rows": rows})


def _waiting_in(state: FactState, kinds: FactKinds) -> list[WaitingFacts]:
    return [
        WaitingFacts(kind, value_list(unchecked))
        for kind, facts in facts_in(state.facts, kinds, with_private=True).items()
        if (unchecked := [worded(kind, fact.value) for fact in facts if fact.is_unchecked])
    ]
