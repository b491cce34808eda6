"""Stores editors' verdicts that a warning about a name is no problem."""

from django.db import models
from django.db.models import Q

from ledger.models import User
from taxonomy.models import Classification


class Dismissal(models.Model):
    """A dismissal keeps one warning from being given again. One that is taken back stays on record."""

    classification = models.ForeignKey(Classification, models.PROTECT, related_name="dismissals")
    # That of the warning's concern. It is no reference to a name, since the name may not be approved yet.
    key = models.CharField(max_length=64)
    # The warning as the editor saw it.
    code = models.CharField(max_length=40)
    name = models.TextField()
    message = models.TextField()
    # Where the name stood. The editors of this scope see the dismissal, and may take it back.
    scope = models.CharField(max_length=40)
    # The scope of the editor's role. The same warning outside it is still given.
    holds_in = models.CharField(max_length=40)

    editor = models.ForeignKey(User, models.PROTECT, related_name="+")
    created = models.DateTimeField(auto_now_add=True)
    reason = models.TextField()
    taken_back_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    taken_back = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(
                name="a_warning_is_dismissed_once",
                fields=["classification", "key", "holds_in"],
                condition=Q(taken_back=None),
            ),
            models.CheckConstraint(
                name="taking_back_is_signed",
                condition=Q(taken_back=None, taken_back_by=None)
                | Q(taken_back__isnull=False, taken_back_by__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"Dismissal {self.pk}"
