"""Finds the rows that lines had in the tables that were uploaded, and chooses the layout to write them in."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import product, takewhile

from exports.sheet.records import RecordedLine
from taxonomy.history.merged_names import survivors_by_identity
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
    a short list of additions or corrections does not. Nor does an edited download.
    """
    unlisted = {line for line in lines if not line.is_synonym}
    tables: list[UploadedTable] = []
    most, count_to_best = -1, 0
    for table in _tables(_layout_events(classification, day), lines):
        tables.append(table)
        if table.layout.is_edit:
            continue
        # A table that is too long for its rows to be remembered is taken to list everything.
        listed = unlisted & table.places.keys() if table.layout.rows else set(unlisted)
        unlisted -= listed
        if len(listed) > most:
            most, count_to_best = len(listed), len(tables)
        if most >= len(unlisted):
            break
    return _with_added_columns(tables[:count_to_best])


def tables_since(
    event_id: int, classification: Classification, day: date, lines: list[RecordedLine]
) -> list[UploadedTable]:
    """Return the tables as if this event's layout were in force on that day, even if it has been retracted."""
    newer = takewhile(event_id.__ne__, _layout_events(classification, day))
    return _with_added_columns(list(_tables([*newer, event_id], lines)))


def _with_added_columns(tables: list[UploadedTable]) -> list[UploadedTable]:
    """Give the layout in force the columns that edited downloads have added, or have been the first to fill."""
    for edit in (table.layout for table in reversed(tables) if table.layout.is_edit):
        columns = tables[-1].layout.columns
        for added in (column for column in edit.columns if column.role):
            if all(column.content != added.content for column in columns):
                empty = (
                    index
                    for index, column in enumerate(columns)
                    if column.heading == added.heading and not column.role
                )
                place = next(empty, len(columns))
                columns[place : place + 1] = [replace(added, takes_new_values=True)]
    return tables


def _layout_events(classification: Classification, day: date) -> list[int]:
    stored = EventLayout.objects.filter(
        event__classification=classification, event__retraction=None, event__day__lte=day
    )
    return list(stored.order_by("-event__day", "-event").values_list("event", flat=True))


def _tables(event_ids: list[int], lines: list[RecordedLine]) -> Iterator[UploadedTable]:
    finder = _Finder(lines)
    for event_id in event_ids:
        layout = Layout.from_json(EventLayout.objects.get(event=event_id).layout)
        yield UploadedTable(event_id, layout, finder.places(layout.rows))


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
        self._survivors = survivors_by_identity()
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
        """Pair rows with lines. A renamed taxon takes its predecessor's row.

        A name that has no row of its own takes that of a duplicate which was merged into it.
        """
        places: dict[RecordedLine, int] = {}
        as_written, as_merged = {}, {}
        for place, row in enumerate(rows):
            self._index(is_synonym=row.is_synonym)
            as_written[place] = [*_clues(*row[:4]), (row.key, row.rank)]
            if survivor := self._survivors.get(row[:3]):
                as_merged[place] = [
                    *_clues(*survivor.identity, row.holder_key),
                    (survivor.key, survivor.rank),
                ]
        for sureness, waiting in product(range(self._FORMER_NAME + 1), (as_written, as_merged)):
            for place, clues in list(waiting.items()):
                candidates = self._lines.get((rows[place].is_synonym, sureness, clues[sureness]), ())
                if line := next((line for line in candidates if line not in places), None):
                    places[line] = place
                    del as_written[place]
                    as_merged.pop(place, None)
        return places
