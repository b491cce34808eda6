"""Carries out the review of a comparison: accepting its rows, and pairing its taxa differently."""

from collections.abc import Collection
from typing import NamedTuple

from django.db.models import Q

from curation.access import policy
from curation.access.grants import Rights
from curation.actions.locking import locked, locked_after
from curation.actions.proposing import PlanNotes, keep_summary_after_change, log, note_plan, tell_participants
from curation.comparison.evidence.links import HIGH
from curation.comparison.from_plan import PlannedComparison
from curation.comparison.pairing import Finder, Pairing, paired
from curation.comparison.rows.drafting import draft_from
from curation.models import Activity, Proposal, ProposalJob
from curation.proposals.conflicts import baseline_of
from curation.proposals.review import InvalidDraft, plan_without, review_of
from curation.proposals.stored_drafts import left_out_rows, outline_of, store_rows, whole_draft
from ledger.database.batches import batches
from ledger.errors import Refusal
from ledger.models import User
from taxonomy.draft import Draft
from taxonomy.parts.facts import Facts
from taxonomy.parts.operations import Operations
from taxonomy.planning import Plan, plan_draft
from taxonomy.planning.premises import Premise
from taxonomy.vocabulary.findings import listed


def insist_unchanged(proposal: Proposal, fingerprint: str) -> None:
    """Refuse a request from a page that showed an earlier state of the proposal.

    A pairing numbers the rows anew, so such a request would act on the wrong rows.
    """
    if fingerprint and fingerprint != proposal.fingerprint:
        raise Refusal("The proposal has changed since that page was shown. Look at its rows again.")


def accept_rows(proposal: Proposal, actor: User, rows: Collection[int] | None = None) -> int:
    """Mark rows as checked, by default all those of high confidence, and return how many were marked.

    The mark only shows what needs no further look. An approval takes in the unmarked rows too.
    """
    with locked(proposal):
        policy.insist(policy.why_not_review(Rights(actor), proposal))
        waiting = proposal.rows.filter(is_accepted=False, is_left_out=False, cells__part_of__isnull=True)
        chosen = waiting.filter(Q(cells__confidence=HIGH) if rows is None else Q(number__in=rows))
        if not (count := chosen.update(is_accepted=True)):
            raise Refusal("No sure row is waiting." if rows is None else "Choose the rows to accept.")
        text = (
            f"{count:,} of high confidence."
            if rows is None
            else f"Row {listed(list(map(str, sorted(rows))), most=30)}."
        )
        log(proposal, actor, Activity.Kind.ACCEPTED, text)
    return count


def planned_comparison(proposal: Proposal) -> tuple[Draft, Plan, PlannedComparison]:
    """Plan a comparison's whole draft, including the rows that are left out, and read the comparison back from it."""
    draft = whole_draft(proposal)
    if not proposal.is_comparison:
        raise Refusal("Only a comparison of two versions has taxa to pair.")
    review = review_of(proposal, with_advice=False)
    policy.insist(review.why_stale())
    plan = (
        plan_draft(draft, proposal.classification, with_advice=False)
        if left_out_rows(proposal)
        else review.plan
    )
    if plan.errors or not plan.part(Operations).events:
        raise InvalidDraft(
            "With the rows that are left out, it does not fit the approved history.", plan.errors
        )
    return draft, plan, PlannedComparison(plan, draft.events[0])


class _Redrafted(NamedTuple):
    """This is a comparison after a new pairing, ready to be stored."""

    draft: Draft
    left_out: set[int]
    accepted: list[int]
    plan: Plan
    notes: PlanNotes
    baseline: list[Premise]


def pair_taxa(
    proposal: Proposal,
    actor: User,
    row: int,
    pairing: Pairing,
    *,
    fingerprint: str = "",
    job: ProposalJob | None = None,
) -> None:
    """Pair the taxa of one row differently.

    All other rows are worked out again, so that the proposal still leads to the checklist's new version.
    """

    def planning() -> tuple[_Redrafted, str]:
        rights = Rights(actor)
        insist_unchanged(proposal, fingerprint)
        draft, plan, planned = planned_comparison(proposal)
        if (change := planned.about(row)) is None:
            raise Refusal(f"{proposal} has no row {row} about a taxon.")
        _restore_candidates(planned)
        comparison, new_changes = paired(planned.comparison, change, pairing)
        planned.facts.follow_pairing(planned.comparison, comparison)
        redrafted = draft_from(comparison, draft)
        new_plan = plan_draft(redrafted, proposal.classification, with_advice=False)
        if new_plan.errors:
            raise InvalidDraft("Paired so, the proposal would not stand.", new_plan.errors)
        if new_plan.changes_nothing:
            raise Refusal("Nothing would be left. Reject or withdraw the proposal instead.")
        decided = [
            operation.row
            for operation in redrafted.operations()
            if operation.evidence == new_changes[0].evidence
        ]
        if proposal.author_id == actor.pk:
            policy.insist(policy.why_not_submit(rights, new_plan))
        else:
            policy.insist(policy.why_not_leave_out(rights, plan, [row]))
            policy.insist(policy.why_not_leave_out(rights, new_plan, decided))
        sides = [
            listed([str(entry) for new_change in new_changes for entry in getattr(new_change, side)])
            for side in ("before", "after")
        ]
        words = " and ".join(dict.fromkeys(new_change.word for new_change in new_changes))
        checked = set(decided) if policy.reviews(rights, proposal) else set()
        return (
            _with_marks(proposal, redrafted, (plan, new_plan), checked, with_advice=job is not None),
            f"{words}: {' → '.join(filter(None, sides))}. {pairing.reason}",
        )

    with locked_after(planning, proposal, actor, policy.why_not_pair, job) as ((redrafted, text), basis):
        _store(proposal, redrafted)
        activity = log(proposal, actor, Activity.Kind.PAIRED, text)
        if proposal.submitted:
            tell_participants(activity)
    if job:
        keep_summary_after_change(proposal, redrafted.plan, basis)


def _restore_candidates(planned: PlannedComparison) -> None:
    finder = Finder(planned.comparison)
    for row, change in planned.by_row.items():
        texts = planned.candidates_of(row or 0)
        change.candidates = [
            entry for text in texts for entry in finder.found(text, is_new=bool(change.before))[:1]
        ]


def _signatures(plan: Plan) -> dict[int | None, tuple]:
    """Describe, by row number, what each row does, in a form that does not depend on how it names its concepts."""
    facts = plan.part(Facts)
    of_facts: dict[int | None, tuple] = {
        edit.row: (str(edit.holder.concept), str(edit.holder.synonym)) for edit in facts.edits
    }
    return of_facts | {
        operation.row: (
            operation.type.word,
            operation.relation,
            *(tuple(map(str, operation.parties(role.column))) for role in operation.type.roles),
        )
        for operation in plan.part(Operations)
        if operation.written
    }


def _with_marks(
    proposal: Proposal, draft: Draft, plans: tuple[Plan, Plan], checked: set[int], *, with_advice: bool
) -> _Redrafted:
    """Carry the marks over to the new draft. A row that does the same as before stays accepted, or stays left out."""
    before, after = map(_signatures, plans)
    accepted, left_out = (
        {
            before.get(number)
            for number in proposal.rows.filter(**{mark: True}).values_list("number", flat=True)
        }
        - {None}
        for mark in ("is_accepted", "is_left_out")
    )
    rows = [row.row for row in draft.operations() if row.row not in checked]
    absent = {row for row in rows if after.get(row) in left_out}
    plan = plan_without(draft, proposal.classification, absent, with_advice=with_advice)
    if plan.errors:
        raise InvalidDraft("Paired so, it needs rows that are left out. Put them back first.", plan.errors)
    marked = [*checked, *(row for row in rows if after.get(row) in accepted)]
    return _Redrafted(draft, absent, marked, plan, PlanNotes.of(plan), baseline_of(plan))


def _store(proposal: Proposal, redrafted: _Redrafted) -> None:
    store_rows(proposal, redrafted.draft, redrafted.left_out)
    for batch in batches(redrafted.accepted):
        proposal.rows.filter(number__in=batch).update(is_accepted=True)
    proposal.outline, proposal.baseline = outline_of(redrafted.draft), redrafted.baseline
    note_plan(proposal, redrafted.notes)
