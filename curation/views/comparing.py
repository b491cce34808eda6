"""Shows a comparison's changes by kind, and serves the form that pairs its taxa differently."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from curation.access import policy
from curation.access.grants import Rights
from curation.access.requests import account, visible_proposal
from curation.actions.comparing import pair_taxa, planned_comparison
from curation.comparison.evidence.links import HIGH, MEDIUM
from curation.comparison.pairing import Finder
from curation.forms.pairings import PairingForm
from curation.models import Proposal, ProposalRow
from curation.proposals.record_labels import labels_of
from curation.proposals.stored_drafts import operation_from
from ledger.database.transactions import consistent_read
from ledger.errors import NotAllowed, Refusal
from taxonomy.display.descriptions import Description, describe_planned
from taxonomy.display.release_notes import SECTIONS
from taxonomy.draft import DraftOperation
from taxonomy.names.qualifiers import unqualified
from taxonomy.parts.operations import Operations
from taxonomy.planning import Plan
from taxonomy.views.requests import page_of
from taxonomy.vocabulary.bibliography import LISTED_REFERENCES
from taxonomy.vocabulary.fact_rows import LISTED_FACTS
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import POSSIBLE_HEIR
from taxonomy.vocabulary.unplaced import LISTED_UNPLACED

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


def changes_by_kind(request: HttpRequest, proposal: Proposal, plan: Plan | None) -> dict[str, Any]:
    """Return the context that shows a comparison's changes in groups. `?group=` names the group that is paged."""
    rows = [(stored, operation_from(stored.cells)) for stored in proposal.rows.all()]
    # The references and the unplaced names have sections of their own.
    rows = [
        (stored, row)
        for stored, row in rows
        if row.operation not in (LISTED_REFERENCES.word, LISTED_UNPLACED.word)
    ]
    details = Counter(row.part_of for _, row in rows)
    lines = [ChangeLine(stored, row, details[row.row]) for stored, row in rows if not row.part_of]
    grouped: dict[tuple[bool, str], list[ChangeLine]] = defaultdict(list)
    for line in sorted(lines, key=lambda line: line.row.confidence in (HIGH, MEDIUM)):
        grouped[line.row.confidence == HIGH, line.row.operation].append(line)
    order = {word: position for position, word in enumerate(SECTIONS)}
    operations = (
        {operation.row: operation for operation in plan.part(Operations) if operation.written} if plan else {}
    )
    groups: list[dict[str, Any]] = []
    for is_sure, word in sorted(grouped, key=lambda key: (key[0], order.get(key[1], len(order)))):
        group_lines, key = grouped[is_sure, word], f"{'sure' if is_sure else 'uncertain'}-{word}"
        page = page_of(request, group_lines, "rows") if request.GET.get("group") == key else None
        shown = list(page or group_lines[:_SHOWN_AT_FIRST])
        for line in shown:
            line.description = (
                describe_planned(operations[line.row.row]) if line.row.row in operations else None
            )
        title = (
            "Taxa and synonyms with changed facts" if word == LISTED_FACTS.word else SECTIONS.get(word, word)
        )
        groups.append(
            {
                "key": key,
                "is_sure": is_sure,
                "title": title,
                "count": len(group_lines),
                "lines": shown,
                "page": page,
            }
        )
    texts = (
        text
        for group in groups
        for line in group["lines"]
        for text in (line.row.taxon, *line.row.before, *line.row.after, *line.row.candidates)
    )
    waiting = Counter(
        line.row.confidence == HIGH
        for line in lines
        if not line.stored.is_accepted and not line.stored.is_left_out
    )
    return {
        "groups": groups,
        "assumptions": [
            finding["message"]
            for finding in proposal.source_findings
            if finding["code"] == Code.COMPARED.slug
        ],
        "labels": labels_of(texts),
        "records_doubts": any(operation.type is POSSIBLE_HEIR for operation in plan.part(Operations))
        if plan
        else False,
        "sure_waiting": waiting[True],
        "uncertain_waiting": waiting[False],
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
            pair_taxa(
                proposal,
                account(request),
                row,
                form.pairing(),
                fingerprint=request.POST.get("fingerprint", ""),
            )
        except Refusal as refusal:
            form.add_error(None, str(refusal))
            status = 403 if isinstance(refusal, NotAllowed) else 409
        else:
            messages.success(request, "The taxa are paired as you said, and the other rows follow from that.")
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
