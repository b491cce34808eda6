"""Makes proposals for the operator, who may approve each submission before the next one is examined."""

from collections.abc import Iterable
from typing import Protocol

from django.conf import settings

from curation.actions.deciding import approve_proposal
from curation.intake.examination import Examination, examine
from curation.intake.proposing import propose
from curation.intake.reading import classification_for
from curation.models import Proposal
from curation.proposals.alignments import inconsistencies_in
from curation.proposals.review import RecentPlan
from curation.submission import Submission
from ledger.actions import operator_account
from taxonomy.rcc5.solver import OutOfTime
from taxonomy.vocabulary.findings import Code, Finding


class Reporter(Protocol):
    """A reporter tells the operator what becomes of each submission."""

    def examined(self, examination: Examination) -> None:
        """Report an examination, even of a submission that is refused. Nothing has been written yet."""

    def proposed(self, proposal: Proposal | None) -> None:
        """Report the proposal made from a submission that was not refused. It is None if nothing would change."""

    def postponed(self, submission: Submission) -> None:
        """Report a submission that is not kept, because earlier ones must be approved first."""


def propose_in_turn(
    submissions: Iterable[Submission],
    reporter: Reporter,
    *,
    skip_invalid: bool = False,
    approve: bool = False,
) -> None:
    """Propose the submissions one after another. If one is refused, the others still go ahead."""
    is_waiting = False
    for submission in submissions:
        if submission.needs_earlier and is_waiting:
            reporter.postponed(submission)
        elif _propose(submission, reporter, skip_invalid=skip_invalid, approve=approve) and not approve:
            is_waiting = True


def propose_as_operator(examination: Examination, *, approve: bool = False) -> Proposal:
    """Propose as the operator, and approve if asked to. The approval reuses the examination's plan."""
    operator = operator_account()
    proposal = propose(examination, operator)
    if approve:
        approve_proposal(proposal, operator, examined=RecentPlan(examination.plan, examination.revision))
    return proposal


def _propose(submission: Submission, reporter: Reporter, *, skip_invalid: bool, approve: bool) -> bool:
    """Examine and propose one submission, and return whether a proposal was made.

    Its plan is freed when this call ends, before the next one is made.
    """
    examination = examine(
        submission, classification_for(submission), skip_invalid=skip_invalid, may_see_private=lambda _: True
    )
    examination.plan.findings += _alignment_findings(examination)
    reporter.examined(examination)
    if examination.is_refused:
        return False
    proposal = None if examination.changes_nothing else propose_as_operator(examination, approve=approve)
    reporter.proposed(proposal)
    return proposal is not None


def _alignment_findings(examination: Examination) -> list[Finding]:
    """Run the reasoner now, since the operator may approve without seeing the review that would run it."""
    try:
        return inconsistencies_in(examination.plan, examination.draft, settings.REASONER_SECONDS)
    except OutOfTime as refusal:
        return [Finding(Code.UNCHECKED_ALIGNMENT, str(refusal))]
