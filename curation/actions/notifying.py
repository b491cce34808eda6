"""Notifies people, in the portal and by e-mail, and keeps track of the clades that they watch."""

import smtplib
from collections.abc import Iterable

from django.conf import settings
from django.core.mail import send_mail

from curation.models import Notification, Watch
from ledger.database.batches import batches
from ledger.jobs.queue import queue_job
from ledger.models import Job, User
from ledger.storage.locks import installation_lock
from ledger.text import clean_line
from taxonomy.models import Concept
from taxonomy.planning.scopes import Scope, concept_ids

SEND_EMAIL = "send-email"


def notify(users: Iterable[User], text: str, path: str, *, actor: User | None) -> None:
    """Notify the active users other than the actor, and queue e-mail for those who want it."""
    notifications = [
        Notification(
            user=user, text=clean_line(text), path=path, awaits_email=bool(user.email and user.wants_email)
        )
        for user in dict.fromkeys(users)
        if user != actor and user.is_active
    ]
    Notification.objects.bulk_create(notifications)
    if any(notification.awaits_email for notification in notifications):
        queue_job(SEND_EMAIL)


def watchers_at(reach: Iterable[Scope]) -> list[User]:
    watches = Watch.objects.select_related("user")
    return [watch.user for batch in batches(concept_ids(reach)) for watch in watches.filter(clade__in=batch)]


def set_watch(user: User, clade: Concept, *, watching: bool) -> None:
    if watching:
        Watch.objects.get_or_create(user=user, clade=clade)
    else:
        Watch.objects.filter(user=user, clade=clade).delete()


def mark_read(user: User) -> None:
    user.notifications.filter(is_read=False).update(is_read=True)


def send_waiting_email(job: Job) -> str:
    """Send the notifications that await e-mail. Each goes to one person, so that nobody sees another's address."""
    sent = 0
    with installation_lock("email"):
        for notification in (
            Notification.objects.filter(awaits_email=True).select_related("user").order_by("pk")
        ):
            body = (
                f"{notification.text}\n\n{settings.BASE_URL}{notification.path}\n\n"
                f"You can turn these messages off at {settings.BASE_URL}/account/\n"
            )
            try:
                sent += send_mail(
                    f"[Secundum] {notification.text[:150]}", body, None, [notification.user.email]
                )
            except smtplib.SMTPRecipientsRefused:
                notification.user.notifications.update(
                    awaits_email=False
                )  # One bad address must not hold up the rest.
            Notification.objects.filter(pk=notification.pk).update(awaits_email=False)
    return f"Messages sent: {sent}."
