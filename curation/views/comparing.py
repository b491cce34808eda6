"""Shows a comparison's changes by kind, and serves the form that pairs its taxa differently."""

from dataclasses import asdict, dataclass
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from curation.access import policy
from curation.access.grants import Rights
from curation.access.requests import account, visible_proposal
from curation.actions.comparing import planned_comparison
from curation.actions.in_background import do_or_queue
from curation.comparison.pairing import Finder
from curation.forms.pairings import PairingForm
from curation.models import Proposal, ProposalJob, ProposalRow
from curation.proposals.record_labels import labels_of
from curation.proposals.stored_drafts import operation_from
from ledger.database.transactions import consistent_read
from ledger.errors import NotAllowed, Refusal
from taxonomy.display.as_json import description_from
from taxonomy.display.descriptions import Description
from taxonomy.draft import DraftOperation
from taxonomy.models import load_registry
from taxonomy.names.qualifiers import unqualified
from taxonomy.planning.part import ReviewLists
from taxonomy.views.requests import page_of
from taxonomy.vocabulary.fact_rows import LISTED_FACTS

_SHOWN_AT_FIRST = 25


@dataclass(slots=True)
class ChangeLine:
    """A line shows one change of a comparison. `details` counts the rows that are parts of it."""

    stored: ProposalRow
    row: DraftOperation
    details: int
    # This is None if the plan lacks the row, as when it is left out.
    description: Description | None = None

    @property
    def is_about_the_tree(self) -> bool:
        return self.row.operation != LISTED_FACTS.word

    @property
    def candidates(self) -> list[tuple[str, str]]:
        return [(text, unqualified(text)[0]) for text in self.row.candidates]


def changes_by_kind(request: HttpRequest, proposal: Proposal, lists: ReviewLists) -> dict[str, Any]:
    """Return the context that shows a comparison's changes in groups. `?group=` names the group that is paged."""
    overview, groups = lists["comparison"][0], []
    for group in overview["groups"]:
        changes = lists[group["list"]]
        page = page_of(request, changes, "rows") if request.GET.get("group") == group["key"] else None
        groups.append(
            group | {"count": len(changes), "lines": list(page or changes[:_SHOWN_AT_FIRST]), "page": page}
        )
    positions = [change["position"] for group in groups for change in group["lines"]]
    rows, registry = (
        {row.position: row for row in proposal.rows.filter(position__in=positions)},
        load_registry(),
    )
    for group in groups:
        group["lines"] = [
            ChangeLine(
                rows[change["position"]],
                operation_from(rows[change["position"]].cells),
                change["details"],
                change["description"] and description_from(change["description"], registry),
            )
            for change in group["lines"]
        ]
    texts = (
        text
        for group in groups
        for line in group["lines"]
        for text in (line.row.taxon, *line.row.before, *line.row.after, *line.row.candidates)
    )
    return {
        **overview,
        **lists["waiting"][0],
        "groups": groups,
        "labels": labels_of(texts),
        "may_pair": not policy.why_not_pair(Rights(account(request)), proposal),
    }


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def pairing_page(request: HttpRequest, pk: int, row: int) -> HttpResponse:
    proposal, status = visible_proposal(request, pk), 200
    policy.insist(policy.why_not_pair(Rights(account(request)), proposal))
    stored = proposal.rows.filter(number=min(row, 10**9)).first()
    if stored is None or not proposal.is_comparison:
        raise Http404
    form = PairingForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            job = do_or_queue(
                ProposalJob.Action.PAIR,
                proposal,
                account(request),
                row=row,
                pairing=asdict(form.pairing()),
                fingerprint=request.POST.get("fingerprint", ""),
            )
        except Refusal as refusal:
            form.add_error(None, str(refusal))
            status = 403 if isinstance(refusal, NotAllowed) else 409
        else:
            if not job:
                messages.success(
                    request, "The taxa are paired as you said, and the other rows follow from that."
                )
            return redirect(f"{proposal.get_absolute_url()}#changes")
    else:
        with consistent_read():
            planned = planned_comparison(proposal)[2]
        if change := planned.about(row):
            finder = Finder(planned.comparison)
            old = [entry for entry in change.before if entry.path]
            form.initial = {"before": "\n".join(map(finder.text_for, old))}
            form.initial["after"] = "\n".join(map(finder.text_for, change.after))
    context = {"proposal": proposal, "classification": proposal.classification, "form": form}
    context |= {
        "row": operation_from(stored.cells),
        "fingerprint": request.POST.get("fingerprint", proposal.fingerprint),
    }
    return render(request, "curation/pairing.html", context, status=status)
