"""Plans an open proposal against today's approved history."""

from collections.abc import Collection
from dataclasses import dataclass

from curation.models import Proposal
from curation.proposals.conflicts import Conflict, conflicts_of
from curation.proposals.dismissals import Dismissed, dismissed_in, reported_findings
from curation.proposals.editing import with_parts
from curation.proposals.stored_drafts import left_out_rows, whole_draft
from ledger.database.transactions import consistent_read
from ledger.errors import Refusal
from taxonomy.draft import Draft
from taxonomy.models import Classification
from taxonomy.planning import Plan, plan_draft
from taxonomy.vocabulary.findings import Finding, listed


class InvalidDraft(Refusal):
    """This refusal carries the errors that were found in a draft."""

    def __init__(self, introduction: str, errors: list[Finding]) -> None:
        super().__init__(f"{introduction} {listed([error.message for error in errors], most=3)}")
        self.errors = errors

    def details(self) -> dict[str, object]:
        return {"findings": [error.as_json() for error in self.errors]}


@dataclass(slots=True)
class Review:
    """A review holds a proposal's plan as made today, and its conflicts with what was approved since its submission."""

    proposal: Proposal
    plan: Plan
    conflicts: list[Conflict]
    dismissed: Dismissed

    @property
    def findings(self) -> list[Finding]:
        return reported_findings(
            list(map(Finding.from_json, self.proposal.source_findings)), self.plan, self.dismissed
        )

    def why_stale(self) -> Refusal | None:
        """Say why the proposal cannot be approved as it stands, or return None if it can."""
        if self.plan.errors:
            return InvalidDraft(f"{self.proposal} does not fit the approved history.", self.plan.errors)
        if self.plan.changes_nothing:
            return Refusal("All that this proposal says is already on record.")
        if self.conflicts:
            subjects = listed(
                list(dict.fromkeys(conflict.premise["subject"] for conflict in self.conflicts)), most=3
            )
            return Refusal(
                f"Another approval has since changed {subjects}. The author must look again and resubmit."
            )
        return None


@dataclass(frozen=True, slots=True)
class RecentPlan:
    """A recent plan is one that was just made, together with the newest revision at that time."""

    plan: Plan
    revision: int


def plan_without(
    draft: Draft, classification: Classification, left_out: Collection[int], *, with_advice: bool = True
) -> Plan:
    """Plan the draft without the rows that are left out, and without the rows that are parts of those."""
    numbers = with_parts(draft, left_out)
    absent = [row for row in draft.operations() if row.row in numbers]
    return plan_draft(draft.without(numbers), classification, absent, with_advice=with_advice)


def review_of(proposal: Proposal, *, with_advice: bool = True) -> Review:
    with consistent_read():
        draft, left_out = whole_draft(proposal), left_out_rows(proposal)
        return review_with(
            proposal, plan_without(draft, proposal.classification, left_out, with_advice=with_advice)
        )


def review_with(proposal: Proposal, plan: Plan) -> Review:
    """Make the review from a plan of the proposal as it is stored, on today's history."""
    is_under_review = proposal.state == Proposal.State.SUBMITTED
    conflicts = conflicts_of(proposal.baseline, plan, left_out_rows(proposal)) if is_under_review else []
    return Review(proposal, plan, conflicts, dismissed_in(plan))
