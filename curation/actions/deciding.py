"""Carries out what an editor does: approve, reject, request changes and leave rows out. It also adds comments."""

from collections.abc import Collection, Iterable

from django.utils import timezone

from curation.access import policy
from curation.access.grants import Rights
from curation.access.scopes import reaching, scopes_of
from curation.actions.access import move_grants_to_origins
from curation.actions.notifying import notify, watchers_at
from curation.actions.proposing import locked, log, note_plan, tell_participants
from curation.models import Activity, Approval, Proposal
from curation.proposals.review import InvalidDraft, RecentPlan, review_of
from curation.proposals.stored_drafts import whole_draft
from ledger.database.transactions import ledger_lock
from ledger.errors import NotAllowed, Refusal
from ledger.models import Revision, User
from ledger.queries import newest_revision
from ledger.text import clean_paragraphs
from taxonomy.draft import Draft, handle_of
from taxonomy.planning import Plan, plan_draft
from taxonomy.recording.recorder import record_plan
from taxonomy.vocabulary.findings import listed
from taxonomy.vocabulary.operation_types import REPLACE

State, Kind = Proposal.State, Activity.Kind


def approve_proposal(
    proposal: Proposal,
    actor: User,
    *,
    fingerprint: str = "",
    comment: str = "",
    examined: RecentPlan | None = None,
) -> Revision | None:
    """Add an editor's approval, and return the new revision, or None while more approvals are needed.

    `fingerprint` is that of the plan which the editor saw; by default it is that of the plan as submitted. The plan
    in `examined` is reused if it is still the proposal's plan and nothing has been approved since.
    """
    with ledger_lock(), locked(proposal):
        policy.insist(policy.why_not_approve(Rights(actor), proposal))
        if examined and (examined.revision, examined.plan.fingerprint()) == (
            newest_revision(),
            proposal.fingerprint,
        ):
            plan = examined.plan
        else:
            review = review_of(proposal, with_advice=False)
            policy.insist(review.why_stale())
            plan = review.plan
            proposal.scopes, proposal.counts = scopes_of(plan), plan.counts()
        current = plan.fingerprint()
        if (fingerprint or proposal.fingerprint) != current:
            raise Refusal("This proposal's effects are no longer those that were shown. Look at them again.")
        proposal.approvals.exclude(fingerprint=current).delete()
        is_new = Approval.objects.get_or_create(proposal=proposal, editor=actor, fingerprint=current)[1]
        approvers = [approval.editor for approval in proposal.approvals.select_related("editor")]
        if not policy.scopes_lacking_approval(proposal, proposal.scopes, approvers):
            _record(proposal, plan, actor)
        elif not is_new:
            raise Refusal("You have already approved this. It is waiting for another editor.")
        proposal.save()
        tell_participants(log(proposal, actor, Kind.APPROVED, comment))
    return proposal.revision


def _record(proposal: Proposal, plan: Plan, actor: User) -> None:
    # Watchers are found before the history changes, so that they hear of what leaves their clade.
    watchers = watchers_at(set().union(*reaching(proposal.scopes).values()))
    proposal.revision = record_plan(plan, actor, proposal.title)
    move_grants_to_origins(plan)
    proposal.state, proposal.decided_by, proposal.decided = State.APPROVED, actor, timezone.now()
    if headline := plan.headline():
        recipients = (user for user in watchers if user != proposal.author)
        notify(recipients, f"A clade that you watch has changed: {headline.text}", headline.path, actor=actor)


def reject_proposal(proposal: Proposal, actor: User, *, comment: str = "") -> None:
    with locked(proposal):
        policy.insist(policy.why_not_reject(Rights(actor), proposal))
        proposal.state, proposal.decided_by, proposal.decided = State.REJECTED, actor, timezone.now()
        proposal.save()
        tell_participants(log(proposal, actor, Kind.REJECTED, comment))


def request_changes(proposal: Proposal, actor: User, *, comment: str) -> None:
    with locked(proposal):
        policy.insist(policy.why_not_review(Rights(actor), proposal))
        if not clean_paragraphs(comment):
            raise Refusal("Say which changes you ask for.")
        proposal.state = State.CHANGES_REQUESTED
        proposal.approvals.all().delete()
        proposal.save()
        tell_participants(log(proposal, actor, Kind.CHANGES_REQUESTED, comment))


def comment_on(proposal: Proposal, actor: User, *, comment: str) -> None:
    with locked(proposal):
        if not policy.may_see(Rights(actor), proposal):
            raise NotAllowed("Only its author and its editors can comment on a proposal.")
        if not clean_paragraphs(comment):
            raise Refusal("The comment is empty.")
        tell_participants(log(proposal, actor, Kind.COMMENTED, comment))


def leave_out_rows(proposal: Proposal, actor: User, rows: Collection[int], *, left_out: bool = True) -> None:
    """Leave rows out of a proposal, or put them back in. What remains must still be a sound proposal."""
    with locked(proposal):
        policy.insist(policy.why_not_review(Rights(actor), proposal))
        draft = whole_draft(proposal)
        rows = _with_effects(draft, rows, left_out=left_out) if proposal.is_comparison else rows
        whole_plan = plan_draft(draft, proposal.classification, with_advice=False)
        policy.insist(policy.why_not_leave_out(Rights(actor), whole_plan, rows))
        if (
            not proposal.rows.filter(number__in=rows)
            .exclude(is_left_out=left_out)
            .update(is_left_out=left_out)
        ):
            raise Refusal(f"Choose the rows to {'leave out' if left_out else 'put back'}.")
        plan = review_of(proposal, with_advice=False).plan
        if plan.errors:
            raise InvalidDraft("The other rows would not stand.", plan.errors)
        if plan.changes_nothing:
            raise Refusal("Nothing would be left. Reject the proposal instead.")
        # Rows that are left out may come back, so their editors must still see the proposal.
        earlier_scopes = proposal.scopes
        note_plan(proposal, plan)
        proposal.scopes = sorted({*earlier_scopes, *proposal.scopes})
        proposal.save()
        text = f"Row {listed([str(number) for number in sorted(rows)], most=30)}."
        tell_participants(log(proposal, actor, Kind.LEFT_OUT if left_out else Kind.PUT_BACK, text))


def _with_effects(draft: Draft, rows: Collection[int], *, left_out: bool) -> set[int]:
    """Return the row numbers together with those of all the rows that they cause.

    A comparison has a row for each new combination, and such a row cannot be left out without its cause.
    """
    chosen, numbers = set(rows), {handle_of(row): row.row for row in draft.operations()}
    effects = [
        (row, numbers[cause]) for row in draft.operations() for cause in row.caused_by if cause in numbers
    ]
    while more := {row.row for row, cause in effects if cause in chosen} - chosen:
        chosen |= more
    for row, cause in effects if left_out else ():
        if row.row in chosen and cause not in chosen and row.operation == REPLACE.word:
            raise Refusal(
                f"{row.after[0]} follows from the change in row {cause}. Leave that out too, or keep both."
            )
    return chosen


def decide(proposal: Proposal, actor: User, decision: str, comment: str = "", fingerprint: str = "") -> None:
    """Approve, reject or request changes, as `decision` says."""
    if decision == "approve":
        approve_proposal(proposal, actor, fingerprint=fingerprint, comment=comment)
    elif decision == "reject":
        reject_proposal(proposal, actor, comment=comment)
    elif decision == "request-changes":
        request_changes(proposal, actor, comment=comment)
    else:
        raise Refusal("The decision is one of: approve, reject, request-changes.")


def decide_many(
    proposals: Iterable[Proposal],
    actor: User,
    decision: str,
    comment: str = "",
    seen: dict[int, str] | None = None,
) -> dict[Proposal, str]:
    """Decide on each proposal in a transaction of its own, and return the reason for each refusal.

    `seen` gives, by proposal, the fingerprint of the plan that the editor saw.
    """
    refused = {}
    for proposal in proposals:
        try:
            decide(proposal, actor, decision, comment, (seen or {}).get(proposal.pk, ""))
        except Refusal as refusal:
            refused[proposal] = str(refusal)
    return refused
