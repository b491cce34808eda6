"""Stores the layouts of the tables that approved checklists came in."""

from django.db import models

from taxonomy.models.events import Event


class EventLayout(models.Model):
    """An event's layout is that of the table which it was read from. It is dated and retracted with the event."""

    event = models.OneToOneField(Event, models.PROTECT, primary_key=True, related_name="layout")
    # As `taxonomy.layouts.layout.Layout.from_json` reads it.
    layout = models.JSONField()

    def __str__(self) -> str:
        return f"layout of event {self.event_id}"
