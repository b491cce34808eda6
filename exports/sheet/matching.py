"""Finds the rows that lines had in the tables that were uploaded, and chooses the layout to write them in."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from exports.sheet.records import RecordedLine
from taxonomy.layouts.layout import Layout, Row
from taxonomy.models import Classification, EventLayout


@dataclass(slots=True, eq=False)
class UploadedTable:
    event_id: int
    layout: Layout
    # The index of each line's row among those of the layout.
    places: dict[RecordedLine, int]

    def row_of(self, line: RecordedLine) -> Row | None:
        return self.layout.rows[self.places[line]] if line in self.places else None


def tables_for(classification: Classification, day: date, lines: list[RecordedLine]) -> list[UploadedTable]:
    """Return the tables that matter on that day, the newest first. The last is the one whose layout is in force.

    That is the table which was the latest to list the most of these taxa. So a new version brings its own layout, and
    a short list of additions or corrections does not.
    """
    stored = EventLayout.objects.filter(
        event__classification=classification, event__retraction=None, event__day__lte=day
    )
    finder = _Finder(lines)
    unlisted = {line for line in lines if not line.is_synonym}
    tables: list[UploadedTable] = []
    most, count_to_best = -1, 0
    for event_id in stored.order_by("-event__day", "-event").values_list("event", flat=True):
        layout = Layout.from_json(stored.get(event=event_id).layout)
        tables.append(table := UploadedTable(event_id, layout, finder.places(layout.rows)))
        # A table that is too long for its rows to be remembered is taken to list everything.
        listed = unlisted & table.places.keys() if layout.rows else set(unlisted)
        unlisted -= listed
        if len(listed) > most:
            most, count_to_best = len(listed), len(tables)
        if most >= len(unlisted):
            break
    return tables[:count_to_best]


def _clues(key: str, authorship_key: str, rank: str, holder_key: str) -> Iterator[tuple[str, ...]]:
    """Yield the ways of recognising a name, from the surest to the least sure."""
    yield key, authorship_key, rank, holder_key
    yield key, authorship_key, rank
    yield key, holder_key
    yield key, rank


class _Finder:
    _FORMER_NAME = 4

    def __init__(self, lines: list[RecordedLine]) -> None:
        self._lines: dict[tuple, list[RecordedLine]] = defaultdict(list)
        self._pending = {False: [line for line in lines if not line.is_synonym]}
        self._pending[True] = [line for line in lines if line.is_synonym]

    def _index(self, *, is_synonym: bool) -> None:
        """Index the taxa or the synonyms when they are first needed, since most tables have no rows for synonyms."""
        for line in self._pending.pop(is_synonym, ()):
            holder_key = line.holder.name.key if line.holder else ""
            for sureness, clue in enumerate(_clues(*line.name.identity, holder_key)):
                self._lines[is_synonym, sureness, clue].append(line)
            for clue in line.former_names:
                self._lines[is_synonym, self._FORMER_NAME, clue].append(line)

    def places(self, rows: list[Row]) -> dict[RecordedLine, int]:
        """Pair rows with lines. A renamed taxon takes its predecessor's row."""
        places: dict[RecordedLine, int] = {}
        waiting = {}
        for place, row in enumerate(rows):
            self._index(is_synonym=row.is_synonym)
            waiting[place] = [*_clues(*row[:4]), (row.key, row.rank)]
        for sureness in range(self._FORMER_NAME + 1):
            for place, clues in list(waiting.items()):
                candidates = self._lines.get((rows[place].is_synonym, sureness, clues[sureness]), ())
                if line := next((line for line in candidates if line not in places), None):
                    places[line] = place
                    del waiting[place]
        return places
