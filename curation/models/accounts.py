"""Stores invitations, watches and notifications."""

from django.db import models

from ledger.models import User
from taxonomy.models import Classification, Concept


class Invitation(models.Model):
    # Only a digest is stored, so that a copy of the database lets nobody in.
    token_digest = models.CharField(max_length=64, unique=True)
    email = models.EmailField()
    role = models.CharField(max_length=20)
    classification = models.ForeignKey(Classification, models.CASCADE, related_name="+")
    clade = models.ForeignKey(Concept, models.CASCADE, null=True, related_name="+")
    inviter = models.ForeignKey(User, models.CASCADE, related_name="invitations")
    expires = models.DateTimeField()

    def __str__(self) -> str:
        return f"invitation {self.pk}"


class Watch(models.Model):
    """A watch asks that a user be notified of approved changes in a clade."""

    user = models.ForeignKey(User, models.CASCADE, related_name="watches", db_index=False)
    clade = models.ForeignKey(Concept, models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(name="watched_once", fields=["user", "clade"])]

    def __str__(self) -> str:
        return f"{self.user} watches {self.clade}"


class Notification(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="notifications")
    text = models.TextField()
    path = models.TextField()
    created = models.DateTimeField(auto_now_add=True)
    is_read = models.BooleanField(default=False)
    awaits_email = models.BooleanField(default=False, db_index=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.text
