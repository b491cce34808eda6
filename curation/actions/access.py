"""Adds accounts, grants roles and handles invitations."""

import hashlib
import secrets
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth.models import Group, Permission
from django.core.mail import send_mail
from django.db import transaction
from django.utils import timezone
from guardian.models import UserObjectPermission
from guardian.shortcuts import assign_perm, remove_perm

from curation.access import policy
from curation.access.grants import EVERYWHERE, ROLES, Rights, Role, all_grants, scope_and_role
from curation.models import Invitation, Watch
from ledger.errors import Refusal
from ledger.models import User
from taxonomy.actions import save_classification
from taxonomy.history.planned_records import PlannedConcept
from taxonomy.models import Classification, Concept
from taxonomy.planning import Plan
from taxonomy.planning.scopes import clade

INVITATION_LASTS = timedelta(days=14)


def add_account(account: User, password: str, role: Role) -> User:
    """Save a new account, with a role that holds in every classification."""
    with transaction.atomic():
        account.is_staff = account.is_superuser = role is Role.ADMINISTRATOR
        account.set_password(password)
        account.save()
        if role in EVERYWHERE:
            group = Group.objects.get_or_create(name=f"{str(role).title()}s")[0]
            group.permissions.add(
                Permission.objects.get(content_type__app_label="curation", codename=EVERYWHERE[role])
            )
            account.groups.add(group)
    return account


def set_role(holder: User | Group, role: Role, record: Classification | Concept, actor: User) -> None:
    """Give the holder this role on the record, in place of any earlier role there. `Role.NONE` revokes it."""
    policy.insist(policy.why_not_administer(Rights(actor), record))
    with transaction.atomic():
        for name in ROLES:
            remove_perm(f"{record._meta.model_name}_{name}", holder, record)
        if role:
            assign_perm(f"{record._meta.model_name}_{role}", holder, record)


def move_grants_to_origins(plan: Plan) -> None:
    """Move the roles and watches on each concept that a retraction removes to the concepts that it came from."""
    origins = plan.removed_concepts
    if not origins:
        return
    by_scope = {clade(concept.pk): concept for concept in origins}

    def heirs(concept: PlannedConcept) -> list[int | None]:
        return (
            [pk for origin in origins[concept] for pk in heirs(origin)]
            if concept in origins
            else [concept.pk]
        )

    grants: list[Any] = [
        grant for queryset in all_grants() for grant in queryset.select_related("permission")
    ]
    for grant in grants:
        if removed := by_scope.get(scope_and_role(grant)[0]):
            holder = grant.user if isinstance(grant, UserObjectPermission) else grant.group
            for concept in Concept.objects.filter(pk__in=filter(None, heirs(removed))):
                assign_perm(grant.permission, holder, concept)
            grant.delete()
    for watch in Watch.objects.filter(clade__retraction__isnull=False):
        if removed := by_scope.get(clade(watch.clade_id)):
            for pk in heirs(removed):
                Watch.objects.get_or_create(user_id=watch.user_id, clade_id=pk)
            watch.delete()


def change_settings(classification: Classification, actor: User) -> None:
    policy.insist(policy.why_not_administer(Rights(actor), classification))
    save_classification(classification, actor)


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def invite(email: str, role: Role, record: Classification | Concept, actor: User) -> tuple[str, bool]:
    """Make an invitation, and return its link and whether it was e-mailed. If not, the inviter must pass it on."""
    policy.insist(policy.why_not_administer(Rights(actor), record))
    token = secrets.token_urlsafe(32)
    concept = record if isinstance(record, Concept) else None
    invitation = Invitation.objects.create(
        token_digest=_digest(token),
        email=email,
        role=str(role),
        classification=record.classification if isinstance(record, Concept) else record,
        clade=concept,
        inviter=actor,
        expires=timezone.now() + INVITATION_LASTS,
    )
    link = f"{settings.BASE_URL}/invitation/{token}"
    where = f"{concept.name} in {invitation.classification}" if concept else str(invitation.classification)
    body = f"{actor} invites you to Secundum, as {role} for {where}.\n\n{link}\n\n"
    body += f"The link works once, for {INVITATION_LASTS.days} days.\n"
    was_sent = send_mail("[Secundum] An invitation", body, None, [email], fail_silently=True)
    return link, bool(was_sent) and settings.SENDS_EMAIL


def open_invitation(token: str) -> Invitation:
    """Return the invitation that the token belongs to, or refuse if it is no longer valid."""
    invitation = Invitation.objects.filter(token_digest=_digest(token), expires__gt=timezone.now()).first()
    if invitation is None:
        raise Refusal("This invitation has been used, withdrawn or has expired. Ask for a new one.")
    return invitation


def accept_invitation(invitation: Invitation, account: User) -> None:
    """Use the invitation up, and give its role to the account, which may be new.

    The inviter must still be allowed to give the role. An account that has a higher role keeps that.
    """
    record, role = invitation.clade or invitation.classification, ROLES[invitation.role]
    with transaction.atomic():
        if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
            raise Refusal("This invitation has already been used.")
        if policy.why_not_administer(Rights(invitation.inviter), record):
            raise Refusal(
                "Whoever invited you is no longer an administrator there. Ask for a new invitation."
            )
        account.email = account.email or invitation.email
        account.save()
        if policy.role_on(Rights(account), record) < role:
            set_role(account, role, record, invitation.inviter)


def withdraw_invitation(invitation_id: int, actor: User) -> None:
    actor.invitations.filter(pk=invitation_id).delete()
