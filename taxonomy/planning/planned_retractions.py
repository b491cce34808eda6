"""Holds a retraction while it is planned, whatever kind of record it takes back."""

from dataclasses import dataclass

from django.db.models import QuerySet

from taxonomy.planning.scopes import Scope


@dataclass(slots=True, kw_only=True, repr=False)
class PlannedRetraction:
    row: int
    path: str
    # What readers are told the record was, and why it went.
    label: str
    reason: str
    # The editors of each of these must approve.
    scopes: set[Scope]
    # The `Retractable` rows that go: the record itself, and all that exist only through it.
    records: list[QuerySet]
    # What else a reviewer should know, as in “Its 3 operations go with it.”
    consequence: str = ""
