"""Lets edited and added rows find the taxa that they name or point at, and puts all rows in an order for reading."""

from collections import defaultdict
from collections.abc import Iterator

from curation.comparison.edits.cells import plain
from curation.comparison.edits.marks import ReturnedRow
from curation.comparison.edits.merging import MergedRow, RowMerger
from curation.readers.mapping import YOURS
from taxonomy.layouts.downloads import SheetLine
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary.findings import Code, Finding


class RowPlacer:
    """A row's author named its higher taxa as the download had them, and others may have changed those since."""

    def __init__(self, merger: RowMerger, returned: list[ReturnedRow], rows: list[MergedRow]) -> None:
        self.merger, self.columns, self.successors = merger, merger.columns, merger.successors
        self._returned, self.rows = {row.number: row.cells for row in returned}, rows

    def placed(self) -> list[MergedRow]:
        """Return the rows, and those of today's sheet that they point at."""
        self._follow_pointers()
        self._follow_lineages()
        self._add_rows_pointed_at()
        return self._in_reading_order()

    def _text(self, cells: list[str], index: int) -> str:
        return plain(cells[index], self.columns.all[index])

    def _written(self, row: MergedRow, indexes: set[int] | list[int]) -> list[int]:
        """Return those of these columns in which a row has a value from its author."""
        after = row.after or []
        return [
            index
            for index in indexes
            if after and (row.before is None or index in row.edited) and self._text(after, index)
        ]

    def _follow_pointers(self) -> None:
        """Point at the identifier that a row has now. An edited name counts for more than the identifier beside it."""
        identifiers = {
            self._text(self._returned[row.number], index): row.after[index]
            for row in self.rows
            for index in self.columns.with_role("id")
            if row.number and row.after and row.after[index]
        }
        for row in self.rows:
            for role in ("parent", "accepted") if row.after and row.is_touched else ():
                assert row.after
                by_id = self.columns.with_role(f"{role}-id")
                for index in self._written(row, by_id):
                    row.after[index] = identifiers.get(self._text(row.after, index), row.after[index])
                for index in by_id - row.edited if row.edited & self.columns.with_role(role) else ():
                    row.after[index] = ""

    def _follow_lineages(self) -> None:
        lineage, download = self.columns.lineage, self.merger.download
        # By a lineage in the returned sheet, down to any rank: what that is after the merging.
        merged: dict[tuple[str, ...], list[str]] = {}
        for row in (row for row in self.rows if row.number and row.before and row.after):
            assert row.after
            texts = [self._text(self._returned[row.number], index) for index in lineage]
            for depth, index in enumerate(lineage, 1):
                if texts[depth - 1] and texts[depth - 1] == self._text(row.after, index):
                    merged.setdefault(tuple(texts[:depth]), row.after)
        today = (
            [self.merger.now_cells(place) for place in range(len(self.successors.lines))] if lineage else []
        )
        gone = {
            index: {self._text(self.columns.padded(line.cells), index) for line in download.lines}
            - {self._text(cells, index) for cells in today}
            for index in lineage
        }
        for row in [row for row in self.rows if self._written(row, lineage)]:
            assert row.after
            texts = [self._text(row.after, index) for index in lineage]
            for depth in range(len(lineage), 0, -1) if row.before is None else ():
                if texts[depth - 1] and (model := merged.get(tuple(texts[:depth]))):
                    for index in lineage[:depth]:
                        row.after[index] = model[index]
                    break
            stale = [
                index for index in self._written(row, lineage) if self._text(row.after, index) in gone[index]
            ]
            if stale and self._side_on(row, stale[-1]) != YOURS:
                self._leave_out(row)

    def _side_on(self, row: MergedRow, index: int) -> str:
        """Ask about a row that would bring back a higher taxon which has ended or been renamed."""
        assert row.after
        name = self._text(row.after, index)
        explanation = "your row is in this taxon, which the record no longer accepts. Yours brings it back."
        values = name, name, "(no longer accepted)"
        line = SheetLine(name, "", False, name, "", "", [])
        return self.merger.conflicts.side(row.number, [self.columns.labels[index]], line, values, explanation)

    def _leave_out(self, row: MergedRow) -> None:
        if row.before is None:
            self.rows.remove(row)
        row.after, row.edited = row.before, set()

    def _add_rows_pointed_at(self) -> None:
        present = {row.now_at for row in self.rows}
        wanted = [*(place for place in present if place is not None), *self._targets()]
        for place in wanted:
            if place not in present:
                present.add(place)
                self.rows.append(MergedRow(0, None, place, cells := self.merger.now_cells(place), cells))
            if (holder := self.successors.holder_of(place)) is not None and holder not in present:
                wanted.append(holder)

    def _targets(self) -> Iterator[int]:
        """Yield the rows of today's sheet that an edited cell points at, by identifier or by name."""
        by_id, by_name = (
            self.columns.with_role("parent-id", "accepted-id"),
            self.columns.with_role("parent", "accepted"),
        )
        texts = [
            (index, self._text(row.after, index))
            for row in self.rows
            for index in self._written(row, self.columns.pointers)
            if row.after
        ]
        identifiers = {text for index, text in texts if index in by_id}
        keys = {parse_name(text).key for index, text in texts if index in by_name}
        for place, line in enumerate(self.successors.lines if texts else ()):
            cells = self.merger.now_cells(place)
            has_id = any(self._text(cells, index) in identifiers for index in self.columns.with_role("id"))
            if not line.is_synonym and (has_id or line.key in keys):
                yield place

    @property
    def leans_on_order(self) -> bool:
        """Say whether rows belong to those above them, as in an outline, or where synonyms name no taxon."""
        has_synonyms = any(line.is_synonym and not line.is_unplaced for line in self.merger.download.lines)
        return self.columns.reader.is_outline or (has_synonyms and not self.columns.pointers)

    def _in_reading_order(self) -> list[MergedRow]:
        """Where the order of rows has a meaning, undo any sorting. An added row stays below the row above it."""
        if not self.leans_on_order:
            return self.rows
        followers: dict[MergedRow | None, list[MergedRow]] = defaultdict(list)
        above = None
        for row in self.rows:
            if row.now_at is None:
                followers[above].append(row)
            else:
                above = row
        given = [row.given_at for row in self.rows if row.number and row.given_at is not None]
        if given != sorted(given) and any(line.holder for line in self.merger.download.lines):
            message = "The rows were put in another order. That moves no taxon and no synonym."
            self.merger.findings.append(Finding(Code.COMPARED, message, table=self.merger.conflicts.table))
        known = sorted((row for row in self.rows if row.now_at is not None), key=lambda row: row.now_at or 0)
        return [*followers[None], *(found for row in known for found in (row, *followers[row]))]
