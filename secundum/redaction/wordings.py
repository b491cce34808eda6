"""Keeps the keepers' own wording of cells in use through a redaction.

A kept wording is used only while a digest says that the records still mean it, and a mark in the records changes that digest.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from django.utils import timezone

from exports.checklists.entries import ChecklistEdition
from exports.sheet.contents import kept_wordings
from taxonomy.layouts.layout import Row
from taxonomy.models import Classification, EventLayout

_WORDINGS = Row._fields.index("wordings")


@contextmanager
def wordings_kept_in_use() -> Iterator[None]:
    """Let each wording that fitted its record before the block fit it afterwards too."""
    fitting = {
        (classification, day): {
            place
            for place, meant, means in kept_wordings(ChecklistEdition(classification, day))
            if meant == means
        }
        for classification in Classification.objects.all()
        for day in _days_to_check(classification)
    }
    yield
    digests: dict[int, dict[tuple[int, str], str]] = defaultdict(dict)
    for (classification, day), places in fitting.items():
        for place, meant, means in kept_wordings(ChecklistEdition(classification, day)) if places else ():
            if meant != means and place in places:
                digests[place[0]][place[1:]] = means
    for stored in EventLayout.objects.filter(event__in=digests):
        for (row, column), digest in digests[stored.event_id].items():
            stored.layout["rows"][row][_WORDINGS][column][1] = digest
        stored.save()


def _days_to_check(classification: Classification) -> list[date]:
    """Return the day of each uploaded version, and today, which covers the edited downloads that are still in force."""
    layouts = EventLayout.objects.filter(event__classification=classification, event__retraction=None)
    days = {day for day, is_edit in layouts.values_list("event__day", "layout__is_edit") if not is_edit}
    return sorted({*days, timezone.localdate()}) if days else []
