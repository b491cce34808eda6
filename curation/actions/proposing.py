"""Carries out what an author does: save a draft, submit it and withdraw it."""

import uuid
from typing import NamedTuple

from django.core.files.base import ContentFile, File
from django.core.files.storage import default_storage
from django.db import transaction
from django.utils import timezone

from curation.access import policy
from curation.access.grants import Rights, editors_at
from curation.access.scopes import reaching, scopes_of
from curation.actions.locking import locked, locked_after
from curation.actions.notifying import notify
from curation.models import Activity, Proposal, ProposalJob, Renumbering
from curation.proposals.basis import Basis
from curation.proposals.conflicts import baseline_of
from curation.proposals.kept_summaries import forget_summary, keep_summary_of
from curation.proposals.review import InvalidDraft, review_of
from curation.proposals.sizes import size_of
from curation.proposals.stored_drafts import outline_of, store_rows
from curation.submission import Submission
from ledger.errors import Refusal
from ledger.models import User
from ledger.text import clean_paragraphs
from taxonomy.models import Classification
from taxonomy.planning import Plan
from taxonomy.planning.premises import Premise
from taxonomy.planning.scopes import Scope

State, Kind = Proposal.State, Activity.Kind


class PlanNotes(NamedTuple):
    """These notes are what the queue and the policy need to know of a plan."""

    counts: dict[str, int]
    scopes: list[Scope]
    fingerprint: str
    size: int

    @classmethod
    def of(cls, plan: Plan) -> "PlanNotes":
        return cls(plan.counts(), scopes_of(plan), plan.fingerprint(), size_of(plan))


def log(proposal: Proposal, actor: User, kind: Activity.Kind, text: str = "") -> Activity:
    """Add an entry to the proposal's timeline."""
    return Activity.objects.create(proposal=proposal, actor=actor, kind=kind, text=clean_paragraphs(text))


def start_proposal(submission: Submission, classification: Classification, author: User) -> Proposal:
    """Save the submission as a new, private draft, even if it has errors."""
    policy.insist(policy.why_not_draft(Rights(author), classification))
    with transaction.atomic():
        proposal = Proposal(classification=classification, author=author)
        _store(proposal, submission)
    return proposal


def edit_proposal(proposal: Proposal, submission: Submission, actor: User) -> None:
    """Replace a proposal's draft. It loses its approvals, and is private until it is submitted again."""
    with locked(proposal):
        policy.insist(policy.why_not_edit(Rights(actor), proposal))
        proposal.approvals.all().delete()
        proposal.state, proposal.plan_size = State.DRAFT, 0
        _start_edition(proposal)
        _store(proposal, submission)
        if proposal.submitted:
            log(proposal, actor, Kind.EDITED)


def store_file(file: File) -> str:
    """Store the file under a random name, and return that name."""
    return default_storage.save(f"uploads/{uuid.uuid4().hex}", file)


def _store(proposal: Proposal, submission: Submission) -> None:
    proposal.title, proposal.outline = submission.title, outline_of(submission.draft)
    if submission.content or not proposal.pk:
        proposal.source_findings = [finding.as_json() for finding in submission.findings]
    if submission.content:
        proposal.upload_name, proposal.mapping = submission.file_name, submission.mapping
        proposal.upload.name = submission.stored_as or store_file(ContentFile(submission.content))
    proposal.save()
    store_rows(proposal, submission.draft, submission.left_out)
    if submission.content:
        Renumbering.objects.filter(proposal=proposal).delete()
    if submission.renumbered:
        Renumbering.objects.create(proposal=proposal, source_ids=submission.renumbered)


def submit_proposal(
    proposal: Proposal, actor: User, comment: str = "", *, job: ProposalJob | None = None
) -> None:
    """Check a proposal and put it in the queue.

    A submitted proposal may be submitted again, if its author stands by it after another approval has overtaken it.
    """

    def planning() -> tuple[Plan, PlanNotes, list[Premise]]:
        plan = review_of(proposal, with_advice=job is not None).plan
        check_submission(plan, actor)
        return plan, PlanNotes.of(plan), baseline_of(plan)

    with locked_after(planning, proposal, actor, policy.why_not_edit, job) as (
        (plan, notes, baseline),
        basis,
    ):
        _put_in_queue(proposal, notes, baseline, comment)
    if job:
        keep_summary_after_change(proposal, plan, basis)


def keep_summary_after_change(proposal: Proposal, plan: Plan, basis: Basis) -> None:
    """Keep the summary of the plan by which an action made the next edition, so that the page need not plan again."""
    keep_summary_of(proposal, plan, basis._replace(edition=basis.edition + 1))


def check_submission(plan: Plan, author: User) -> None:
    """Refuse a plan that has errors, changes nothing or lies outside the author's clades."""
    if plan.errors:
        raise InvalidDraft("The proposal has errors.", plan.errors)
    if plan.changes_nothing:
        raise Refusal("All of this is already on record, so there is nothing to propose.")
    policy.insist(policy.why_not_submit(Rights(author), plan))


def put_in_queue(proposal: Proposal, plan: Plan, comment: str) -> None:
    """Mark the proposal as submitted with this plan, and notify its editors."""
    _put_in_queue(proposal, PlanNotes.of(plan), baseline_of(plan), comment)


def _put_in_queue(proposal: Proposal, notes: PlanNotes, baseline: list[Premise], comment: str) -> None:
    proposal.state, proposal.submitted, proposal.baseline = State.SUBMITTED, timezone.now(), baseline
    note_plan(proposal, notes)
    log(proposal, proposal.author, Kind.SUBMITTED, comment)
    editors = editors_at(set().union(*reaching(proposal.scopes).values()))
    notify(
        editors,
        f"{proposal.author} submitted “{proposal.title}”",
        proposal.get_absolute_url(),
        actor=proposal.author,
    )


def note_plan(proposal: Proposal, notes: PlanNotes) -> None:
    """Save the notes as those of a new edition, and clear the approvals of any earlier plan."""
    proposal.counts, proposal.scopes, proposal.fingerprint, proposal.plan_size = notes
    proposal.approvals.all().delete()
    _start_edition(proposal)
    proposal.save()


def _start_edition(proposal: Proposal) -> None:
    proposal.edition += 1
    forget_summary(proposal)


def withdraw_proposal(proposal: Proposal, actor: User, comment: str = "") -> None:
    with locked(proposal):
        policy.insist(policy.why_not_edit(Rights(actor), proposal))
        if proposal.state == State.DRAFT:
            proposal.submitted = None  # Edits that were never submitted stay private.
        proposal.state = State.WITHDRAWN
        proposal.save()
        forget_summary(proposal)
        tell_participants(log(proposal, actor, Kind.WITHDRAWN, comment))


def tell_participants(activity: Activity) -> None:
    """Notify the author of the activity, and also the editors who have taken part and may still see the proposal."""
    proposal = activity.proposal
    earlier_actors = User.objects.filter(pk__in=proposal.activities.values("actor")).exclude(
        pk=activity.actor_id
    )
    recipients = [
        user for user in (proposal.author, *earlier_actors) if policy.may_see(Rights(user), proposal)
    ]
    notify(recipients, f"{activity}: “{proposal.title}”", proposal.get_absolute_url(), actor=activity.actor)
