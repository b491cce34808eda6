"""Submitting, approving and rejecting. Pages and commands both come through here."""

import uuid

from django.contrib.auth.models import Group, Permission
from django.core.files.base import ContentFile
from django.db import transaction
from django.utils import timezone

from curation import policy
from curation.drafts import load_draft, outline_of, store_rows
from curation.models import Proposal
from curation.submission import Examination
from ledger.database import ledger_lock
from ledger.errors import Refusal
from ledger.models import Revision, User
from ledger.text import clean_paragraphs
from taxonomy.actions import record_plan
from taxonomy.findings import listed
from taxonomy.models import Classification
from taxonomy.planning import plan_draft

CONTRIBUTOR, EDITOR, ADMINISTRATOR = ROLES = ("contributor", "editor", "administrator")


def submit_proposal(examination: Examination, author: User) -> Proposal:
    if examination.is_refused or examination.changes_nothing:
        raise Refusal("A proposal must change something, and be free of errors.")
    submission, classification = examination.submission, examination.plan.classification
    with transaction.atomic():
        if classification.pk is None:
            defaults = {"title": classification.title}
            classification = Classification.objects.get_or_create(
                slug=classification.slug, defaults=defaults
            )[0]
        proposal = Proposal(
            classification=classification,
            author=author,
            title=submission.title,
            upload_name=submission.file_name,
            outline=outline_of(examination.draft),
            source_findings=[finding.as_json() for finding in examination.source_findings],
            counts=examination.plan.counts(),
        )
        if submission.content:
            proposal.upload.save(f"uploads/{uuid.uuid4().hex}", ContentFile(submission.content), save=False)
        proposal.save()
        store_rows(proposal, examination.draft)
    return proposal


def approve_proposal(
    proposal: Proposal, actor: User, *, fingerprint: str = "", comment: str = ""
) -> Revision:
    """With the `fingerprint` of the plan that the editor saw, refuses if the effects are now different."""
    with ledger_lock():
        proposal.refresh_from_db()
        if reason := policy.why_not_approve(actor, proposal):
            raise Refusal(reason)
        plan = plan_draft(load_draft(proposal), proposal.classification)
        if plan.errors:
            causes = listed([error.message for error in plan.errors], most=3)
            raise Refusal(f"{proposal} no longer fits the approved history. {causes}")
        if not plan.occasions:
            raise Refusal(f"All that {str(proposal).lower()} says is already on record.")
        if fingerprint and fingerprint != plan.fingerprint():
            raise Refusal("Another approval has changed this proposal's effects. Look at them again.")
        proposal.revision = revision = record_plan(plan, actor, proposal.title)
        proposal.counts = plan.counts()
        _decide(proposal, Proposal.State.APPROVED, actor, comment)
    return revision


def reject_proposal(proposal: Proposal, actor: User, comment: str = "") -> None:
    with ledger_lock():
        proposal.refresh_from_db()
        if reason := policy.why_not_reject(actor, proposal):
            raise Refusal(reason)
        _decide(proposal, Proposal.State.REJECTED, actor, comment)


def _decide(proposal: Proposal, state: Proposal.State, actor: User, comment: str) -> None:
    proposal.state, proposal.decided_by, proposal.decided = state, actor, timezone.now()
    proposal.comment = clean_paragraphs(comment)
    proposal.save()


def add_account(account: User, password: str, role: str) -> User:
    with transaction.atomic():
        account.is_staff = account.is_superuser = role == ADMINISTRATOR
        account.set_password(password)
        account.save()
        editors = Group.objects.get_or_create(name="Editors")[0]
        editors.permissions.add(
            Permission.objects.get(content_type__app_label="curation", codename="review_proposal")
        )
        if role == EDITOR:
            account.groups.add(editors)
    return account
