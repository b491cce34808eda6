"""Stores the names that a classification's checklists have listed without giving them a taxon."""

from django.db import models

from publishing.models import Retractable
from taxonomy.models.events import Event
from taxonomy.names.parsing import ParsedName, parse_name


class UnplacedName(Retractable):
    """An unplaced name is one row of a checklist that is no part of the tree. It is dated and retracted with its event."""

    event = models.ForeignKey(Event, models.PROTECT, related_name="unplaced_names")
    canonical = models.TextField()
    key = models.TextField(db_index=True)
    authorship = models.TextField(blank=True)
    rank = models.TextField(blank=True)
    code = models.CharField(max_length=12, blank=True)
    source_id = models.TextField(blank=True)
    # As it was written, and why that left the name unplaced.
    status = models.TextField(blank=True)
    reason = models.TextField(blank=True)
    # The filled cells of its row, as pairs of a label and a text. They may be private.
    cells = models.JSONField(default=list)
    # What it has once it is placed: its facts as a row of listed facts gives them, and pairs of a property and a value.
    facts = models.JSONField(default=dict)
    properties = models.JSONField(default=list)
    # The key of its genus, or of the parent that its row gives. That only says which clade's exports have it.
    holder_key = models.TextField(blank=True)
    # The keys of the name and the authorship in the nearest row above it that was placed, and the key of its holder.
    above = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"{self.canonical} {self.authorship}".strip()

    @property
    def path(self) -> str:
        return f"/unplaced/{self.pk}"

    @property
    def parsed(self) -> ParsedName:
        name = parse_name(self.canonical, self.authorship)
        return name.with_rank(self.rank) if self.rank else name


class UnplacedEnding(models.Model):
    """An ending takes an unplaced name off the list from the date of its event, for as long as that event stands."""

    class Kind(models.TextChoices):
        PLACED = "placed"
        RESTATED = "restated"
        REMOVED = "removed"

    name = models.ForeignKey(UnplacedName, models.PROTECT, related_name="endings", db_index=False)
    event = models.ForeignKey(Event, models.PROTECT, related_name="unplaced_endings")
    kind = models.CharField(max_length=8, choices=Kind)

    class Meta:
        constraints = [models.UniqueConstraint(name="unplaced_name_ends_once", fields=["name", "event"])]

    def __str__(self) -> str:
        return f"{self.name} is {self.kind}"
