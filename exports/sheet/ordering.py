"""Puts the lines of a keeper's sheet in order: as the table had them, with later changes where the tree has them."""

import math
from collections import defaultdict

from exports.sheet.matching import UploadedTable
from exports.sheet.records import RecordedLine
from taxonomy.layouts.lines import Line
from taxonomy.vocabulary.sequence import sequence_key


class SheetOrder:
    """A line keeps its row's place, unless it or a taxon above it has since been moved or given another number."""

    def __init__(self, roots: list[RecordedLine], tables: list[UploadedTable]) -> None:
        self.table = tables[-1]
        # By their parents: the lines of edited downloads, the oldest first, each with the sibling that stood above it.
        self._edited: dict[Line | None, dict[RecordedLine, str]] = defaultdict(dict)
        for table in (table for table in reversed(tables) if table.layout.is_edit):
            for line in sorted(
                (line for line in table.places if not line.is_synonym), key=table.places.__getitem__
            ):
                self._edited[line.holder].setdefault(line, table.layout.rows_above[table.places[line]])
        # One line above all the roots lets them be treated as any other siblings.
        top = RecordedLine(roots[0].name, children=list(roots))
        self._moved = {line for line in top.subtree() if line not in roots and self._has_moved(line)}
        # The first and the last place of the rows of each line and of those that have stayed below it.
        self._spans: dict[RecordedLine, tuple[int, int]] = {}
        for line in reversed(list(top.subtree())):
            self._sort_and_measure(line)
        self.by_tree = list(top.subtree())[1:]
        # The lines that still stand where the table had them.
        self.in_place: set[RecordedLine] = set()
        self._keys: dict[RecordedLine, tuple[float, ...]] = {}
        pending = [top]
        while pending:
            pending += self._place_below(pending.pop())
        self.lines = sorted(self.by_tree, key=lambda line: self._keys.get(line, ()))

    def _has_moved(self, line: RecordedLine) -> bool:
        row, holder = self.table.row_of(line), line.holder
        if row is None or not row.holder_key or not isinstance(holder, RecordedLine):
            return False
        return row.holder_key not in (holder.name.key, *(key for key, _ in holder.former_names))

    def _own_place(self, line: RecordedLine) -> int | None:
        row = self.table.row_of(line)
        return self.table.places[line] if row and not row.is_implied else None

    def _has_stayed(self, line: RecordedLine) -> bool:
        is_renumbered = line.sequence is not None and line.sequence[1] > self.table.event_id
        return line in self._spans and line not in self._moved and not is_renumbered

    def _sort_and_measure(self, line: RecordedLine) -> None:
        def first_place(child: RecordedLine) -> float:
            return self._spans[child][0] if child in self._spans and child not in self._moved else math.inf

        line.children.sort(key=lambda child: child.name.identity)
        known = [place for place in map(first_place, line.children) if place != math.inf]
        # Among siblings that the keeper has in alphabetical order, a new one goes by the alphabet, and otherwise last.
        if known != sorted(known):
            line.children.sort(key=first_place)
        # One that was added in an edited download stays below the sibling that it followed there.
        for child, above in self._edited.get(line, {}).items():
            keys = ["", *(other.name.key for other in line.children if other is not child)]
            if first_place(child) == math.inf and above in keys:
                line.children.remove(child)
                line.children.insert(keys.index(above), child)
        line.children.sort(key=lambda child: sequence_key(child.sequence))
        below = (*line.all_synonyms, *line.children)
        places = [place for found in below if self._has_stayed(found) for place in self._spans[found]]
        places += [] if (own := self._own_place(line)) is None else [own]
        if places:
            self._spans[line] = min(places), max(places)

    def _place_below(self, line: RecordedLine) -> list[RecordedLine]:
        """Give a sort key to each line that has come below one that stayed, and return those that stayed too."""
        cursor: float = self._spans.get(line, (0, 0))[0] - 0.25
        if (own := self._own_place(line)) is not None:
            self._keys[line], cursor = (own,), own + 0.25
            self.in_place.add(line)
        stayed = []
        depth = len(self._keys)
        for found in (*line.all_synonyms, *line.children):
            if self._has_stayed(found):
                stayed.append(found)
                cursor = self._spans[found][1] + 0.25
            else:
                # After a row the lower taxon's newcomers stand first, and before a row the higher one's do.
                nearness = -depth if cursor % 1 < 0.5 else depth
                self._keys |= dict.fromkeys(found.subtree(), (cursor, nearness))
        return stayed
