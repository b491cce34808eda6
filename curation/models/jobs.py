"""Stores the work on large proposals that is left to the worker, and how it ended."""

from django.db import models

from curation.models.proposals import Proposal
from ledger.jobs.queue import MAX_ATTEMPTS
from ledger.models import Job, User


class ProposalJob(models.Model):
    """A proposal job holds what somebody asked to have done to a proposal, and its outcome."""

    class Action(models.TextChoices):
        SUMMARISE = "summarise", "Working out the effects"
        SUBMIT = "submit", "Submitting"
        APPROVE = "approve", "Approving"
        LEAVE_OUT = "leave-out", "Changing which rows are left out"
        PAIR = "pair", "Pairing the taxa"

    class Outcome(models.TextChoices):
        DONE = "done"
        REFUSED = "refused"
        FAILED = "failed"

    job = models.OneToOneField(Job, models.PROTECT, primary_key=True, related_name="+")
    proposal = models.ForeignKey(Proposal, models.CASCADE, related_name="jobs")
    # A summary is for everyone who may see the proposal, so its job has no actor.
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    action = models.CharField(max_length=20, choices=Action)
    arguments = models.JSONField(default=dict)
    # The proposal's edition when this was asked for. An action is refused on any other.
    edition = models.PositiveIntegerField()
    # It is empty until the work has ended. “Done” is written in the same transaction as the work.
    outcome = models.CharField(max_length=10, choices=Outcome, blank=True)
    # Why it was refused or failed, and the errors that a refusal names.
    reason = models.TextField(blank=True)
    findings = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"{self.action} job {self.pk}"

    def get_absolute_url(self) -> str:
        return f"/proposals/jobs/{self.pk}"

    @property
    def is_given_up(self) -> bool:
        """Tell whether the job has used up its attempts without being able to write an outcome."""
        has_failed = self.job.state in (Job.State.FAILED, Job.State.CRASHED)
        return not self.outcome and has_failed and self.job.attempts >= MAX_ATTEMPTS

    @property
    def is_over(self) -> bool:
        return bool(self.outcome) or self.is_given_up

    @property
    def state(self) -> str:
        """Return “waiting”, “running” or the outcome."""
        if self.is_over:
            return self.outcome or self.Outcome.FAILED.value
        return "running" if self.job.state == Job.State.RUNNING else "waiting"

    @property
    def went_wrong(self) -> bool:
        return self.is_over and self.outcome != self.Outcome.DONE

    @property
    def headline(self) -> str:
        """Say what was not done, for a job that went wrong."""
        return _NOT_DONE[self.action]

    @property
    def why_not_done(self) -> str:
        return GIVEN_UP if self.is_given_up else self.reason


# The kinds of job that read files or plan proposals.
HARVEST, READ_UPLOAD, WORK_ON_PROPOSAL = "harvest", "read-upload", "work-on-proposal"
GIVEN_UP = (
    "The worker failed each time that it tried. It may lack memory or disk space; tell an administrator."
)
_NOT_DONE: dict[str, str] = {
    ProposalJob.Action.SUMMARISE: "The effects could not be worked out.",
    ProposalJob.Action.SUBMIT: "It was not submitted.",
    ProposalJob.Action.APPROVE: "Your approval was not recorded.",
    ProposalJob.Action.LEAVE_OUT: "The rows are as they were.",
    ProposalJob.Action.PAIR: "The taxa are paired as they were.",
}
