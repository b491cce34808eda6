"""Checks that the alignments which a proposal affects stay consistent."""

from curation.models import Proposal
from curation.proposals.review import Review, review_of
from curation.proposals.stored_drafts import whole_draft
from ledger.errors import Refusal
from taxonomy.alignment.consistency import alignments_concerned, inconsistencies
from taxonomy.alignment.jobs import MOST_CONCEPTS_AT_ONCE, Json, answer_to
from taxonomy.alignment.sides import is_small
from taxonomy.draft import Draft
from taxonomy.models import Classification
from taxonomy.planning import Plan
from taxonomy.planning.planner import as_the_author_sees_it
from taxonomy.vocabulary.findings import Code, Finding

PROPOSAL = "proposal"


def alignment_findings(review: Review) -> list[Finding]:
    """Return the reasoner's findings on the proposal, or a finding that says why there are none yet.

    This may queue a job, so it cannot be called in a read-only transaction.
    """
    plan = review.plan
    if plan.errors or not (concerned := alignments_concerned(plan)):
        return []
    classifications = Classification.objects.filter(
        pk__in={pk for alignment in concerned for pk in (alignment.left_id, alignment.right_id)}
    )
    small = (
        all(is_small(classification, MOST_CONCEPTS_AT_ONCE) for classification in classifications)
        and len(plan.new_concepts) < MOST_CONCEPTS_AT_ONCE
    )
    try:
        answer = answer_to(
            PROPOSAL, {"proposal": review.proposal.pk, "plan": plan.fingerprint()}, is_small=small
        )
    except Refusal as refusal:
        return [Finding(Code.UNCHECKED_ALIGNMENT, str(refusal))]
    if answer is None:
        return [Finding(Code.UNCHECKED_ALIGNMENT, "The reasoner is at work. Look again in a moment.")]
    return list(map(Finding.from_json, answer["findings"]))


def check_proposal(question: Json, seconds: float) -> Json:
    """Answer the reasoner's question about one proposal, with the findings as JSON."""
    proposal = Proposal.objects.get(pk=question["proposal"])
    plan = review_of(proposal, with_advice=False).plan
    return {
        "findings": [
            finding.as_json() for finding in inconsistencies_in(plan, whole_draft(proposal), seconds)
        ]
    }


def inconsistencies_in(plan: Plan, draft: Draft, seconds: float) -> list[Finding]:
    """Run the reasoner, and return a finding for each inconsistency that the plan leaves in an alignment."""
    if plan.errors or not alignments_concerned(plan):
        return []
    places = {row.row: row.place for row in draft.operations() if row.place}
    return [
        as_the_author_sees_it(finding, draft, places) for finding in inconsistencies(plan, seconds, places)
    ]
