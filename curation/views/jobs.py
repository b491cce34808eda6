"""Shows on a large proposal's page how far the worker has come, and what became of a job."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from curation.access import policy
from curation.access.grants import Rights
from curation.access.requests import account, visible_job
from curation.actions.in_background import Action, progress_of, queue_summary, unfinished_jobs
from curation.models import Proposal, ProposalJob
from curation.proposals.kept_summaries import current_summary, kept_summary
from curation.proposals.sizes import is_large
from curation.proposals.summaries import Summary


def summary_and_jobs(request: HttpRequest, proposal: Proposal) -> tuple[Summary | None, dict[str, Any]]:
    """Return the summary that the page can show without a long wait, and the context that shows its jobs.

    If a large proposal's summary is missing or outdated, and no job is at work on the proposal, this queues one.
    """
    context = _refusal_to(request, proposal)
    if not proposal.is_open:
        return None, context
    if not is_large(proposal):
        return current_summary(proposal), context
    jobs, summary = unfinished_jobs(proposal), kept_summary(proposal)
    if not jobs and (summary is None or summary.is_outdated):
        latest = proposal.jobs.filter(actor=None, edition=proposal.edition).select_related("job").last()
        if latest and latest.went_wrong:
            return summary, {"not_done": latest} | context
        jobs = [queue_summary(proposal)]
    if not jobs:
        return summary, context
    own = [job for job in jobs if job.actor_id == request.user.pk]
    job = (own or jobs)[0]
    return summary, context | {
        "job": job,
        "progress": progress_of(job),
        # Otherwise the reader can go on reviewing, and a reload would lose what they have typed or ticked.
        "must_wait": bool(own) or summary is None,
        "is_submitting": any(job.action == Action.SUBMIT for job in own),
    }


def _refusal_to(request: HttpRequest, proposal: Proposal) -> dict[str, Any]:
    """Return the context that shows the user's latest job, with its comment, if it went wrong and is their last word."""
    job = proposal.jobs.filter(actor=account(request)).select_related("job").last()
    if job is None or not job.went_wrong:
        return {}
    if proposal.activities.filter(actor=account(request), created__gt=job.job.created).exists():
        return {}
    return {"not_done": job, "comment": job.arguments.get("comment", "")}


@login_required
@require_safe
def job_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Give htmx the job's progress. Send anyone else, and with `?wait` htmx too once it has ended, to the outcome."""
    job, is_poll, must_wait = visible_job(request, pk), "HX-Request" in request.headers, "wait" in request.GET
    if is_poll and not (job.is_over and must_wait):
        context = {"job": job, "progress": progress_of(job), "must_wait": must_wait}
        return render(request, "curation/job.html", context)
    address = _address_after(request, job)
    return HttpResponse(headers={"HX-Redirect": address}) if is_poll else redirect(address)


def _address_after(request: HttpRequest, job: ProposalJob) -> str:
    proposal = job.proposal
    if policy.may_see(Rights(account(request)), proposal):
        return proposal.get_absolute_url()
    # An edit has made the proposal private again.
    if job.went_wrong:
        messages.error(request, f"{proposal}: {job.headline} {job.why_not_done}")
    return reverse("queue")
