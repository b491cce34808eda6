"""Checks that the alignments which a proposal affects stay consistent."""

from curation.models import Proposal
from curation.proposals.review import Review, review_of
from curation.proposals.stored_drafts import whole_draft
from ledger.errors import Refusal
from taxonomy.alignment.consistency import alignments_concerned, inconsistencies
from taxonomy.alignment.jobs import MOST_CONCEPTS_AT_ONCE, SECONDS_AT_ONCE, Json, answer_to
from taxonomy.alignment.sides import is_small
from taxonomy.draft import Draft
from taxonomy.models import Classification
from taxonomy.planning import Plan
from taxonomy.planning.planner import as_the_author_sees_it
from taxonomy.rcc5.solver import OutOfTime
from taxonomy.vocabulary.findings import Code, Finding

PROPOSAL = "proposal"


def alignment_question(plan: Plan) -> Json | None:
    """Return what `alignment_findings` needs to know of a plan, or None if the plan affects no alignment."""
    if plan.errors or not (concerned := alignments_concerned(plan)):
        return None
    classifications = Classification.objects.filter(
        pk__in={pk for alignment in concerned for pk in (alignment.left_id, alignment.right_id)}
    )
    small = (
        all(is_small(classification, MOST_CONCEPTS_AT_ONCE) for classification in classifications)
        and len(plan.new_concepts) < MOST_CONCEPTS_AT_ONCE
    )
    return {"plan": plan.fingerprint(), "is_small": small}


def answer_at_once(question: Json | None, review: Review) -> Json | None:
    """Return the question in a form that no view must plan for: with its findings if it is small, or else for a job."""
    if not question or not question["is_small"]:
        return question
    try:
        findings = inconsistencies_in(review.plan, whole_draft(review.proposal), SECONDS_AT_ONCE)
    except (OutOfTime, Refusal):
        return question | {"is_small": False}
    return question | {"findings": [finding.as_json() for finding in findings]}


def alignment_findings(proposal: Proposal, question: Json | None) -> list[Finding]:
    """Return the reasoner's findings on the proposal, or a finding that says why there are none yet.

    This may queue a job, so it cannot be called in a read-only transaction.
    """
    if question is None:
        return []
    try:
        asked = {"proposal": proposal.pk, "plan": question["plan"]}
        answer = (
            question if "findings" in question else answer_to(PROPOSAL, asked, is_small=question["is_small"])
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
