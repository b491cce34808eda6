"""Closes an account, and makes it anonymous. What it proposed and decided stays on record, under a number."""

from axes.models import AccessAttempt, AccessFailureLog, AccessLog
from django.contrib.admin.models import LogEntry
from django.contrib.contenttypes.models import ContentType
from django.db import transaction
from django.db.models import Q, Value
from django.db.models.functions import Concat, Substr
from guardian.models import UserObjectPermission
from rest_framework.authtoken.models import Token

from curation.models import Invitation, Notification
from ledger.actions import OPERATOR
from ledger.errors import NotAllowed, Refusal
from ledger.masking import Masker
from ledger.models import User
from secundum.redaction.search import Search
from secundum.redaction.stored_files import search_mail


def close_account(account: User, actor: User) -> None:
    """Take an account's names, address, password, roles and messages. Its owner or an administrator may do that."""
    if actor != account and not actor.is_superuser:
        raise NotAllowed("Only its owner or an administrator of the installation can close an account.")
    if account.username == OPERATOR:
        raise Refusal("The operator's account belongs to no person, and cannot be closed.")
    names, address = {str(account), account.username}, account.email
    with transaction.atomic():
        _forget_access(account)
        # No other account can have this name, because account names may not hold spaces.
        account.username = f"closed account {account.pk}"
        account.first_name, account.last_name, account.email = "Closed account", str(account.pk), ""
        account.is_active = account.is_staff = account.is_superuser = account.wants_email = False
        account.last_login = None
        account.set_unusable_password()  # That also ends its sessions.
        account.save()
        for name in sorted(names, key=len, reverse=True):
            # A notification begins with the name of whoever caused it.
            Notification.objects.filter(text__startswith=f"{name} ").update(
                text=Concat(Value(str(account)), Substr("text", len(name) + 1))
            )
        LogEntry.objects.filter(
            content_type=ContentType.objects.get_for_model(User), object_id=str(account.pk)
        ).update(object_repr=str(account))
    for text in filter(None, [*names, address]):
        search_mail(Search(Masker(text, "-"), removes=True))


def _forget_access(account: User) -> None:
    account.groups.clear()
    account.user_permissions.clear()
    for model in (UserObjectPermission, Token):
        model.objects.filter(user=account).delete()
    for rows in (account.watches, account.notifications):
        rows.all().delete()
    Invitation.objects.filter(Q(inviter=account) | Q(email__iexact=account.email)).delete()
    for log in (AccessAttempt, AccessFailureLog, AccessLog):
        log.objects.filter(username__iexact=account.username).delete()
