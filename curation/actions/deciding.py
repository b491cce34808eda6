"""Carries out what an editor does: approve, reject, request changes and leave rows out. It also adds comments."""

from collections.abc import Collection

from django.utils import timezone

from curation.access import policy
from curation.access.grants import Rights
from curation.access.scopes import reaching, scopes_of
from curation.actions.access import move_grants_to_origins
from curation.actions.locking import locked, locked_after
from curation.actions.notifying import notify, watchers_at
from curation.actions.proposing import PlanNotes, keep_summary_after_change, log, note_plan, tell_participants
from curation.models import Activity, Approval, Proposal, ProposalJob
from curation.proposals.kept_summaries import forget_summary
from curation.proposals.review import InvalidDraft, RecentPlan, plan_without, review_of
from curation.proposals.stored_drafts import left_out_rows, whole_draft
from ledger.errors import NotAllowed, Refusal
from ledger.models import Revision, User
from ledger.queries import newest_revision
from ledger.text import clean_paragraphs
from taxonomy.draft import Draft, handle_of
from taxonomy.planning import Plan, plan_draft
from taxonomy.planning.scopes import Scope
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
    job: ProposalJob | None = None,
) -> Revision | None:
    """Add an editor's approval, and return the new revision, or None while more approvals are needed.

    `fingerprint` is that of the plan which the editor saw; by default it is that of the plan as submitted. The plan
    in `examined` is reused if it is still the proposal's plan and nothing has been approved since.
    """

    def planning() -> tuple[Plan, list[Scope], dict[str, int], set[Scope]]:
        if examined and (examined.revision, examined.plan.fingerprint()) == (
            newest_revision(),
            proposal.fingerprint,
        ):
            plan, scopes, counts = examined.plan, proposal.scopes, proposal.counts
        else:
            review = review_of(proposal, with_advice=False)
            policy.insist(review.why_stale())
            plan, scopes, counts = review.plan, scopes_of(review.plan), review.plan.counts()
        if (fingerprint or proposal.fingerprint) != plan.fingerprint():
            raise Refusal("This proposal's effects are no longer those that were shown. Look at them again.")
        # This is found before the history changes, so that watchers hear of what leaves their clade.
        return plan, scopes, counts, set().union(*reaching(scopes).values())

    with locked_after(planning, proposal, actor, policy.why_not_approve, job, may_record=True) as (
        planned,
        _,
    ):
        plan, proposal.scopes, proposal.counts, reach = planned
        current = plan.fingerprint()
        proposal.approvals.exclude(fingerprint=current).delete()
        is_new = Approval.objects.get_or_create(proposal=proposal, editor=actor, fingerprint=current)[1]
        approvers = [approval.editor for approval in proposal.approvals.select_related("editor")]
        if not policy.scopes_lacking_approval(proposal, proposal.scopes, approvers):
            _record(proposal, plan, actor, watchers_at(reach))
        elif not is_new:
            raise Refusal("You have already approved this. It is waiting for another editor.")
        proposal.save()
        tell_participants(log(proposal, actor, Kind.APPROVED, comment))
    return proposal.revision


def _record(proposal: Proposal, plan: Plan, actor: User, watchers: list[User]) -> None:
    proposal.revision = record_plan(plan, actor, proposal.title)
    move_grants_to_origins(plan)
    forget_summary(proposal)
    proposal.state, proposal.decided_by, proposal.decided = State.APPROVED, actor, timezone.now()
    if headline := plan.headline():
        recipients = (user for user in watchers if user != proposal.author)
        notify(recipients, f"A clade that you watch has changed: {headline.text}", headline.path, actor=actor)


def reject_proposal(proposal: Proposal, actor: User, *, comment: str = "") -> None:
    with locked(proposal):
        policy.insist(policy.why_not_reject(Rights(actor), proposal))
        proposal.state, proposal.decided_by, proposal.decided = State.REJECTED, actor, timezone.now()
        proposal.save()
        forget_summary(proposal)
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


def leave_out_rows(
    proposal: Proposal,
    actor: User,
    rows: Collection[int],
    *,
    left_out: bool = True,
    job: ProposalJob | None = None,
) -> None:
    """Leave rows out of a proposal, or put them back in. What remains must still be a sound proposal."""

    def planning() -> tuple[Collection[int], Plan, PlanNotes]:
        draft, classification, before = (
            whole_draft(proposal),
            proposal.classification,
            left_out_rows(proposal),
        )
        chosen = _with_effects(draft, rows, left_out=left_out) if proposal.is_comparison else set(rows)
        policy.insist(
            policy.why_not_leave_out(
                Rights(actor), plan_draft(draft, classification, with_advice=False), chosen
            )
        )
        after = before | chosen & {row.row for row in draft.operations()} if left_out else before - chosen
        if after == before:
            raise Refusal(f"Choose the rows to {'leave out' if left_out else 'put back'}.")
        plan = plan_without(draft, classification, after, with_advice=job is not None)
        if plan.errors:
            raise InvalidDraft("The other rows would not stand.", plan.errors)
        if plan.changes_nothing:
            raise Refusal("Nothing would be left. Reject the proposal instead.")
        return chosen, plan, PlanNotes.of(plan)

    with locked_after(planning, proposal, actor, policy.why_not_review, job) as (
        (chosen, plan, notes),
        basis,
    ):
        proposal.rows.filter(number__in=chosen).update(is_left_out=left_out)
        # Rows that are left out may come back, so their editors must still see the proposal.
        note_plan(proposal, notes._replace(scopes=sorted({*proposal.scopes, *notes.scopes})))
        text = f"Row {listed([str(number) for number in sorted(chosen)], most=30)}."
        tell_participants(log(proposal, actor, Kind.LEFT_OUT if left_out else Kind.PUT_BACK, text))
    if job:
        keep_summary_after_change(proposal, plan, basis)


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
