"""Carries out the review of a comparison: accepting its rows, and pairing its taxa differently."""

from collections.abc import Collection

from django.db.models import Q

from curation.access import policy
from curation.access.grants import Rights
from curation.actions.proposing import locked, log, note_plan, tell_participants
from curation.comparison.evidence.links import HIGH
from curation.comparison.from_plan import PlannedComparison
from curation.comparison.pairing import Finder, Pairing, paired
from curation.comparison.rows.drafting import draft_from
from curation.models import Activity, Proposal
from curation.proposals.conflicts import baseline_of
from curation.proposals.review import InvalidDraft, review_of
from curation.proposals.stored_drafts import outline_of, store_rows, whole_draft
from ledger.database.batches import batches
from ledger.errors import Refusal
from ledger.models import User
from taxonomy.draft import Draft, DraftOperation
from taxonomy.parts.facts import Facts
from taxonomy.parts.operations import Operations
from taxonomy.planning import Plan, plan_draft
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
    policy.insist(review_of(proposal, with_advice=False).why_stale())
    plan = plan_draft(draft, proposal.classification, with_advice=False)
    if plan.errors or not plan.part(Operations).events:
        raise InvalidDraft(
            "With the rows that are left out, it does not fit the approved history.", plan.errors
        )
    return draft, plan, PlannedComparison(plan, draft.events[0])


def pair_taxa(proposal: Proposal, actor: User, row: int, pairing: Pairing, *, fingerprint: str = "") -> None:
    """Pair the taxa of one row differently.

    All other rows are worked out again, so that the proposal still leads to the checklist's new version.
    """
    rights = Rights(actor)
    with locked(proposal):
        policy.insist(policy.why_not_pair(rights, proposal))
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
            operation for operation in redrafted.operations() if operation.evidence == new_changes[0].evidence
        ]
        if proposal.author_id == actor.pk:
            policy.insist(policy.why_not_submit(rights, new_plan))
        else:
            policy.insist(policy.why_not_leave_out(rights, plan, [row]))
            policy.insist(
                policy.why_not_leave_out(rights, new_plan, [operation.row for operation in decided])
            )
        _store(proposal, redrafted, (plan, new_plan), decided if policy.reviews(rights, proposal) else [])
        sides = [
            listed([str(entry) for new_change in new_changes for entry in getattr(new_change, side)])
            for side in ("before", "after")
        ]
        words = " and ".join(dict.fromkeys(new_change.word for new_change in new_changes))
        activity = log(
            proposal,
            actor,
            Activity.Kind.PAIRED,
            f"{words}: {' → '.join(filter(None, sides))}. {pairing.reason}",
        )
        if proposal.submitted:
            tell_participants(activity)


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


def _store(
    proposal: Proposal, redrafted: Draft, plans: tuple[Plan, Plan], decided: list[DraftOperation]
) -> None:
    """Store the new draft. A row that does the same as before stays accepted, or stays left out."""
    before, after = map(_signatures, plans)
    accepted, left_out = (
        {
            before.get(number)
            for number in proposal.rows.filter(**{mark: True}).values_list("number", flat=True)
        }
        - {None}
        for mark in ("is_accepted", "is_left_out")
    )
    chosen = {row.row for row in decided}
    rows = [row.row for row in redrafted.operations() if row.row not in chosen]
    store_rows(proposal, redrafted, {row for row in rows if after.get(row) in left_out})
    for batch in batches([*chosen, *(row for row in rows if after.get(row) in accepted)]):
        proposal.rows.filter(number__in=batch).update(is_accepted=True)
    proposal.outline, proposal.baseline = outline_of(redrafted), []
    plan = review_of(proposal, with_advice=False).plan
    if plan.errors:
        raise InvalidDraft("Paired so, it needs rows that are left out. Put them back first.", plan.errors)
    proposal.baseline = baseline_of(plan)
    note_plan(proposal, plan)
