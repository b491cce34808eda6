"""Hands the planning and approval of large proposals to the worker, and carries them out there."""

import json
from collections.abc import Callable, Iterable
from typing import Any

from django.db import OperationalError, transaction

from curation.access import policy
from curation.access.grants import Rights
from curation.actions.comparing import pair_taxa
from curation.actions.deciding import approve_proposal, leave_out_rows, reject_proposal, request_changes
from curation.actions.locking import WhyNot, locked
from curation.actions.notifying import notify
from curation.actions.proposing import submit_proposal
from curation.comparison.pairing import Pairing
from curation.models import Proposal, ProposalJob
from curation.models.jobs import GIVEN_UP, WORK_ON_PROPOSAL
from curation.proposals.kept_summaries import current_summary
from curation.proposals.sizes import is_large
from ledger.errors import Refusal
from ledger.jobs.progress import Progress
from ledger.jobs.progress_files import progress_in, progress_kept_in
from ledger.jobs.queue import MAX_ATTEMPTS, queue_job
from ledger.models import Job, User

Action, Outcome = ProposalJob.Action, ProposalJob.Outcome


def _pair(proposal: Proposal, actor: User, row: int, pairing: dict[str, Any], **options: Any) -> None:
    sides: dict[str, Any] = {side: tuple(pairing.get(side, ())) for side in ("before", "after")}
    pair_taxa(proposal, actor, row, Pairing(**pairing | sides), **options)


# Each action that plans, with who may ask for it. Its arguments are stored, so they are JSON and keep their names.
_ACTIONS: dict[str, tuple[Callable[..., object], WhyNot]] = {
    Action.SUBMIT: (submit_proposal, policy.why_not_edit),
    Action.APPROVE: (approve_proposal, policy.why_not_approve),
    Action.LEAVE_OUT: (leave_out_rows, policy.why_not_review),
    Action.PAIR: (_pair, policy.why_not_pair),
}


def do_or_queue(
    action: str, proposal: Proposal, actor: User, *, may_queue: bool = True, **arguments: Any
) -> ProposalJob | None:
    """Carry out the action at once and return None, or if the proposal is large return the job that will.

    Asking again for the same, as by a double click, gives the same job.
    """
    write, why_not = _ACTIONS[action]
    if not (may_queue and is_large(proposal)):
        write(proposal, actor, **arguments)
        return None
    policy.insist(why_not(Rights(actor), proposal))
    return _queued(proposal, actor, action, json.loads(json.dumps(arguments)))


def queue_summary(proposal: Proposal) -> ProposalJob:
    """Return the job that brings the proposal's summary up to date, and queue it if there is none."""
    return _queued(proposal, None, Action.SUMMARISE, {})


def decide_or_queue(
    proposals: Iterable[Proposal],
    actor: User,
    decision: str,
    comment: str = "",
    seen: dict[int, str] | None = None,
    *,
    may_queue: bool = True,
) -> tuple[dict[Proposal, str], dict[Proposal, ProposalJob]]:
    """Decide on each proposal in a transaction of its own. Return the reason for each refusal, and the jobs queued.

    `seen` gives, by proposal, the fingerprint of the plan that the editor saw.
    """
    refused, jobs = {}, {}
    for proposal in proposals:
        try:
            fingerprint = (seen or {}).get(proposal.pk, "")
            if job := decide(proposal, actor, decision, comment, fingerprint, may_queue=may_queue):
                jobs[proposal] = job
        except Refusal as refusal:
            refused[proposal] = str(refusal)
    return refused, jobs


def decide(
    proposal: Proposal, actor: User, decision: str, comment: str, fingerprint: str, *, may_queue: bool = True
) -> ProposalJob | None:
    """Approve, reject or request changes, as `decision` says. Return the job, if an approval is left to one."""
    if decision == "approve":
        return do_or_queue(
            Action.APPROVE, proposal, actor, may_queue=may_queue, fingerprint=fingerprint, comment=comment
        )
    if decision == "reject":
        reject_proposal(proposal, actor, comment=comment)
    elif decision == "request-changes":
        request_changes(proposal, actor, comment=comment)
    else:
        raise Refusal("The decision is one of: approve, reject, request-changes.")
    return None


def unfinished_jobs(proposal: Proposal) -> list[ProposalJob]:
    """Return the jobs on the proposal as it is now that are waiting or running, the oldest first."""
    jobs = proposal.jobs.filter(outcome="", edition=proposal.edition).select_related("job", "actor")
    return [job for job in jobs.order_by("pk") if not job.is_over]


def progress_of(job: ProposalJob) -> Progress | None:
    return progress_in(f"job-{job.pk}") if job.state == "running" else None


def _queued(proposal: Proposal, actor: User | None, action: str, arguments: dict[str, Any]) -> ProposalJob:
    edition = proposal.edition

    def twin() -> ProposalJob | None:
        jobs = unfinished_jobs(proposal)
        return next(
            (job for job in jobs if (job.actor, job.action, job.arguments) == (actor, action, arguments)),
            None,
        )

    # The first look needs no lock, which the twin itself may be holding.
    if job := twin():
        return job
    with locked(proposal):
        return twin() or ProposalJob.objects.create(
            job=queue_job(WORK_ON_PROPOSAL),
            proposal=proposal,
            actor=actor,
            action=action,
            arguments=arguments,
            edition=edition,
        )


def work_on_proposal(job: Job) -> str:
    """Do what the job was queued for or record why it was not done, and return a line for the job's log."""
    asked = ProposalJob.objects.select_related("proposal__classification", "actor").get(job=job)
    if asked.outcome:
        return "It had ended already."
    try:
        if job.attempts > MAX_ATTEMPTS:
            _end(asked, Outcome.FAILED, GIVEN_UP)
        else:
            with progress_kept_in(f"job-{job.pk}"):
                _carry_out(asked)
    except Refusal as refusal:
        _end(asked, Outcome.REFUSED, str(refusal), refusal.details().get("findings", []))
    except (OperationalError, OSError):
        raise  # As when the disk is full. The job is tried again.
    except Exception:
        _end(asked, Outcome.FAILED, "It failed through a fault of the portal. Tell an administrator.")
        raise
    asked.refresh_from_db(fields=["outcome"])
    return f"{asked.proposal}, {asked.action}: {asked.outcome}."


def _carry_out(job: ProposalJob) -> None:
    if job.actor:
        _ACTIONS[job.action][0](job.proposal, job.actor, **job.arguments, job=job)
        return
    if job.proposal.is_open:
        current_summary(job.proposal)
    _end(job, Outcome.DONE)


def _end(job: ProposalJob, outcome: str, reason: str = "", findings: object = ()) -> None:
    """Write the outcome unless there is one, and tell the actor, who may have left the page."""
    with transaction.atomic():
        unfinished = ProposalJob.objects.filter(pk=job.pk, outcome="")
        if unfinished.update(outcome=outcome, reason=reason, findings=findings) and job.actor:
            notify(
                [job.actor], f"{job.proposal}: {job.headline} {reason}", job.get_absolute_url(), actor=None
            )
