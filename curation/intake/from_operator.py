"""Proposing for the operator, who may approve each submission before the next one is examined."""

from collections.abc import Iterable
from typing import Protocol

from django.conf import settings

from curation.actions.deciding import approve_proposal
from curation.intake.examination import Examination, examine
from curation.intake.proposing import propose
from curation.intake.reading import classification_for
from curation.models import Proposal
from curation.proposals.alignments import conflicts_in
from curation.proposals.review import RecentPlan
from curation.submission import Submission
from ledger.actions import operator_account
from taxonomy.rcc5.solver import OutOfTime
from taxonomy.vocabulary.findings import Code, Finding


class Reporter(Protocol):
    """Whoever tells the operator what becomes of each submission."""

    def examined(self, examination: Examination) -> None:
        """Is called before anything is written, also for a submission that is refused."""

    def proposed(self, proposal: Proposal | None) -> None:
        """Is called for a submission that is not refused, with None if it changes nothing."""

    def postponed(self, submission: Submission) -> None:
        """Is called for a submission that needs the approval of earlier ones, and is not kept."""


def propose_in_turn(
    submissions: Iterable[Submission],
    reporter: Reporter,
    *,
    skip_invalid: bool = False,
    approve: bool = False,
) -> None:
    """Proposes the submissions one after another. Each stands or falls alone."""
    is_waiting = False
    for submission in submissions:
        if submission.needs_earlier and is_waiting:
            reporter.postponed(submission)
        elif _propose(submission, reporter, skip_invalid=skip_invalid, approve=approve) and not approve:
            is_waiting = True


def propose_as_operator(examination: Examination, *, approve: bool = False) -> Proposal:
    """Proposes as the operator. An approval uses the examination's plan, and does not make it again."""
    operator = operator_account()
    proposal = propose(examination, operator)
    if approve:
        approve_proposal(proposal, operator, examined=RecentPlan(examination.plan, examination.revision))
    return proposal


def _propose(submission: Submission, reporter: Reporter, *, skip_invalid: bool, approve: bool) -> bool:
    """Returns whether a proposal was made. The plan ends with this call, before the next is made."""
    examination = examine(submission, classification_for(submission), skip_invalid=skip_invalid)
    examination.plan.findings += _alignment_findings(examination)
    reporter.examined(examination)
    if examination.is_refused:
        return False
    proposal = None if examination.changes_nothing else propose_as_operator(examination, approve=approve)
    reporter.proposed(proposal)
    return proposal is not None


def _alignment_findings(examination: Examination) -> list[Finding]:
    """Runs the reasoner now, since the operator may approve without seeing the review that would run it."""
    try:
        return conflicts_in(examination.plan, examination.draft, settings.REASONER_SECONDS)
    except OutOfTime as refusal:
        return [Finding(Code.UNCHECKED_ALIGNMENT, str(refusal))]
