"""Turns a review into a summary: all that the page and the API show of a plan, as JSON that can be kept."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.core.paginator import Paginator
from django.template.loader import render_to_string
from django.utils.safestring import mark_safe

from curation.access.scopes import scopes_of
from curation.models import Proposal
from curation.proposals.alignments import alignment_question
from curation.proposals.conflicts import Conflict
from curation.proposals.grouped_changes import changes_as_lists, waiting_as_lists
from curation.proposals.listed_amendments import amendments_in
from curation.proposals.review import Review
from curation.proposals.sizes import size_of
from curation.proposals.summarised_findings import Lists, SummarisedFindings, planned_findings_as_lists
from curation.proposals.tree_outlines import outlines_of
from ledger.sequences import converted
from taxonomy.display.as_json import Json
from taxonomy.planning.part import Paginate, PlanPart, Section, part_types
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.private_fields import Visitor


@dataclass(slots=True)
class Summary:
    """A summary has a small head, and named lists of any length that are read only as far as they are shown.

    It is the same for every reader. It holds private values with the scopes that guard them, so those are blanked
    when it is shown.
    """

    proposal: Proposal
    head: Json
    lists: Lists
    # This is set if it was made before the latest approval, or on an earlier day.
    is_outdated: bool = False
    is_kept: bool = False

    @property
    def findings(self) -> SummarisedFindings:
        return SummarisedFindings(self.proposal, self.lists)

    @property
    def _is_under_review(self) -> bool:
        return self.proposal.state == Proposal.State.SUBMITTED

    @property
    def conflicts(self) -> Sequence[Conflict]:
        return converted(
            self.lists["conflicts"] if self._is_under_review else (), lambda pair: Conflict(**pair)
        )

    @property
    def why_stale(self) -> str | None:
        """Say why the proposal cannot be approved as it stands, or return None if it can."""
        return self.head["why_stale"] if self._is_under_review or not self.head["only_conflicts"] else None

    def sections(self, visitor: Visitor, paginate: Paginate) -> list[Section]:
        """Return the parts' sections of the page, as this visitor may see them."""
        by_name = {part_type.__name__: part_type for part_type in part_types()}
        return [
            Section("review/kept.html", {"html": mark_safe(section["html"])}, section["stays_open"])
            if "html" in section
            else by_name[section["part"]].review_from(self.lists, visitor, paginate)
            for section in self.lists["sections"]
        ]


def summarise(review: Review) -> Summary:
    """Summarise a review. Call it in the transaction in which the review was made."""
    proposal, plan, why_stale = review.proposal, review.plan, review.why_stale()
    head = {
        # PostgreSQL would put the keys of an object in another order.
        "counts": list(plan.counts().items()),
        "size": size_of(plan),
        "fingerprint": plan.fingerprint(),
        "has_errors": bool(plan.errors),
        "why_stale": str(why_stale) if why_stale else None,
        "only_conflicts": not (plan.errors or plan.changes_nothing),
        "rows_skipped": any(finding["severity"] == "error" for finding in proposal.source_findings),
        "outlines": None if plan.errors else outlines_of(plan).as_json(),
        "alignment": alignment_question(plan),
    }
    lists: dict[str, Sequence[Any]] = {
        "scopes": [] if plan.errors else scopes_of(plan),
        "conflicts": converted(review.conflicts, Conflict._asdict),
        "retractions": converted(plan.retractions(), _retraction_as_json),
        "amendments": [amendment._asdict() for amendment in amendments_in(plan)],
        **planned_findings_as_lists(plan),
        **(changes_as_lists(proposal, plan) if proposal.is_comparison else {}),
    }
    sections, show_rows = [], shows_rows(proposal)
    for part in plan.parts:
        lists |= (own_lists := part.review_lists())
        if part.is_shown:
            sections.append({"part": type(part).__name__} if own_lists else _rendered(part, show_rows))
    lists["sections"] = sections
    return Summary(proposal, head, {**lists, **lists_after_verdicts(proposal, lists)})


def lists_after_verdicts(proposal: Proposal, lists: Lists) -> Lists:
    """Return those of a summary's lists that change when an editor dismisses a warning or accepts rows."""
    reported = SummarisedFindings(proposal, lists).reported_as_lists()
    return {**reported, **(waiting_as_lists(proposal) if proposal.is_comparison else {})}


def shows_rows(proposal: Proposal) -> bool:
    """Tell whether findings and effects are worth showing with the numbers of their rows."""
    return bool(proposal.upload_name) or proposal.rows.filter(position=1).exists()


def _rendered(part: PlanPart, show_rows: bool) -> Json:
    section = part.review(lambda items: Paginator(items, len(items) or 1).page(1))
    html = render_to_string("review/section.html", {"section": section, "show_rows": show_rows})
    return {"html": html, "stays_open": section.stays_open}


def _retraction_as_json(retraction: PlannedRetraction) -> Json:
    return {name: getattr(retraction, name) for name in ("path", "label", "consequence", "reason")}
