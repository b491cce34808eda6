"""Turns an examined submission into a proposal that waits for review."""

from django.db import transaction

from curation.actions.proposing import check_submission, edit_proposal, put_in_queue, start_proposal
from curation.intake.examination import Examination
from curation.models import Proposal
from curation.proposals.review import InvalidDraft
from ledger.models import User
from taxonomy.models import Classification


def refuse_errors(examination: Examination) -> None:
    if examination.is_refused:
        raise InvalidDraft(
            "The proposal has errors.", [finding for finding in examination.findings if finding.is_error]
        )


def propose(examination: Examination, author: User, *, replacing: Proposal | None = None) -> Proposal:
    """Save and submit the examined submission in one transaction, so that both happen or neither does."""
    plan = examination.plan
    refuse_errors(examination)
    with transaction.atomic():
        if plan.classification.pk is None:
            unsaved = plan.classification
            defaults = {"title": unsaved.title, "licence": unsaved.licence}
            plan.classification = Classification.objects.get_or_create(slug=unsaved.slug, defaults=defaults)[
                0
            ]
        check_submission(plan, author)
        if replacing:
            edit_proposal(replacing, examination.kept(), author)
        proposal = replacing or start_proposal(examination.kept(), plan.classification, author)
        put_in_queue(proposal, plan, "")
    return proposal
