"""Merges three states of each row, cell by cell: as it was downloaded, as it was returned, and as it is now."""

from dataclasses import dataclass, field
from functools import cached_property

from curation.comparison.edits.cells import is_unedited, plain, says_the_same
from curation.comparison.edits.columns import Columns
from curation.comparison.edits.conflicts import Conflicts
from curation.comparison.edits.marks import ReturnedRow
from curation.comparison.edits.successors import Fate, Successors
from curation.readers.mapping import NOW, YOURS
from taxonomy.layouts.downloads import Sheet, SheetLine
from taxonomy.vocabulary.findings import Code, Finding, listed

_DELETED, _NO_ROW = "(row deleted)", "(no row)"
_ADDRESSES = ("taxonID", "scientificNameID")


@dataclass(slots=True, eq=False)
class MergedRow:
    """A merged row is a row as it is now, before and after its edits."""

    # Its number in the returned sheet, or 0 if that does not have it.
    number: int
    # Its place in the download, and in today's sheet.
    given_at: int | None
    now_at: int | None
    # An added row has nothing before, and a deleted one nothing after.
    before: list[str] | None
    after: list[str] | None
    edited: set[int] = field(default_factory=set)

    @property
    def is_touched(self) -> bool:
        return bool(self.edited) or self.before is None or self.after is None


class RowMerger:
    def __init__(
        self, download: Sheet, now: Sheet, columns: Columns, successors: Successors, conflicts: Conflicts
    ) -> None:
        self.download, self.columns, self.successors, self.conflicts = (
            download,
            columns,
            successors,
            conflicts,
        )
        self.findings: list[Finding] = []
        self._now_places, self._blank = columns.places_in(now), columns.padded([])
        self._paths = {line.path for line in download.lines}
        self._followed = {place for fate in successors.fates for place in fate.places}
        # The standard checklist gives out its own identifiers, and only repeats itself in columns without a role.
        self._idle = {*columns.numbering, *(set(range(len(columns.all))) - columns.roles.keys())}
        if not download.layout_event:
            self._idle |= {index for index, column in enumerate(columns.all) if column.heading in _ADDRESSES}

    def merged(self, returned: list[ReturnedRow]) -> list[MergedRow]:
        """Return the returned rows in their order, and then the deleted ones."""
        rows = {row: self._kept(row, row.place) for row in returned if row.place is not None}
        rows |= {row: self._added(row) for row in returned if row.place is None}
        present = {row.place for row in returned}
        missing = [place for place in range(len(self.download.lines)) if place not in present]
        deleted = [row for place in missing for row in self._deleted(place)]
        return [*(found for row in returned if (found := rows[row])), *deleted]

    def now_cells(self, place: int, given: list[str] | None = None) -> list[str]:
        """Return a row of today's sheet. A column that it lacks, and the running number, stay as they were given."""
        cells, given = self.successors.lines[place].cells, given or self._blank
        return [
            cells[self._now_places[index]]
            if index in self._now_places and index not in self.columns.numbering
            else cell
            for index, cell in enumerate(given)
        ]

    @cached_property
    def _given_lineages(self) -> set[str]:
        return {
            self._texts(self.columns.padded(line.cells), self.columns.lineage) for line in self.download.lines
        }

    def _differing(self, given: list[str], other: list[str]) -> set[int]:
        cells = enumerate(zip(given, other, self.columns.all, strict=True))
        return set() if given == other else {index for index, found in cells if not is_unedited(*found)}

    def _changed_since(self, line: SheetLine, given: list[str], now: list[str]) -> set[int]:
        """Return the columns that others have changed. A clade's top row did not point at its parent, but now does."""
        unsaid = (
            ()
            if line.holder in self._paths
            else (index for index in self.columns.pointers if not given[index])
        )
        differing = {index for index, cell in enumerate(given) if cell != now[index]}.difference(unsaid)
        return {
            index
            for index in differing
            if not says_the_same(
                given[index], now[index], self.columns.all[index], is_list=self.columns.is_list(index)
            )
        }

    def _kept(self, row: ReturnedRow, given_at: int) -> MergedRow | None:
        line, fate = self.download.lines[given_at], self.successors.fates[given_at]
        given = self.columns.padded(line.cells)
        edited, place = self._differing(given, row.cells), self._place_for(row, line, fate)
        if place is None:
            return self._without_a_place(row, line, fate, given, edited - self._idle)
        self.successors.taken.add(place)
        merged = MergedRow(row.number, given_at, place, now := self.now_cells(place, given), list(now))
        changed = self._changed_since(line, given, now) if edited else set()
        is_renamed = self.successors.lines[place].key != line.key

        def objection(index: int) -> tuple[str, str]:
            """Return why an edit cannot simply be made, and what to add to the value that it meets."""
            if fate.doubt:
                return "it is no longer the taxon or synonym that you edited.", fate.doubt
            if index in changed:
                return "this cell has been changed on record too.", ""
            if is_renamed and index in self.columns.naming:
                return (
                    "it has been renamed since the download.",
                    f"renamed {self.successors.lines[place].label}",
                )
            lower = (
                self.columns.lineage[self.columns.lineage.index(index) :]
                if index in self.columns.lineage
                else ()
            )
            if moved := [now[other] for other in lower if other in changed]:
                return "it has been moved since the download.", f"moved to {moved[-1]}"
            return "", ""

        self._make_edits(
            merged,
            row,
            self.successors.lines[place],
            given,
            {index: objection(index) for index in sorted(edited)},
        )
        if (
            row.key
            and row.key != (False, line.key)
            and not row.key[0]
            and merged.edited & self.columns.naming
        ):
            self._check_name_is_free(merged, row)
        return merged

    def _place_for(self, row: ReturnedRow, line: SheetLine, fate: Fate) -> int | None:
        """Return today's row for a returned one. Where its taxon has not simply gone on, the name decides."""
        lines, free = (
            self.successors.lines,
            [place for place in fate.places if place not in self.successors.taken],
        )
        if not fate.doubt:
            return next(iter(free), None)
        for key in (row.key, (line.is_synonym, line.key)):
            heirs = [place for place in free if (lines[place].is_synonym, lines[place].key) == key]
            if found := heirs or self.successors.named(key):
                return found[0]
        return None

    def _make_edits(
        self,
        merged: MergedRow,
        row: ReturnedRow,
        line: SheetLine,
        given: list[str] | None,
        objections: dict[int, tuple[str, str]],
    ) -> None:
        """Write the edited cells into a row. While one of them is in conflict, none is written."""
        assert merged.before
        assert merged.after
        sides: dict[int, str] = {}
        for index, (explanation, remark) in objections.items():
            now, yours, column = merged.before[index], row.cells[index], self.columns.all[index]
            if is_unedited(now, yours, column):
                sides[index] = NOW
            elif index in self._idle or not explanation:
                sides[index] = YOURS
            elif not says_the_same(now, yours, column, is_list=self.columns.is_list(index)):
                was = plain(given[index], column) if given else _NO_ROW
                values = was, plain(yours, column), _remarked(plain(now, column), remark)
                labels = [self.columns.labels[index]]
                sides[index] = self.conflicts.side(row.number, labels, line, values, explanation)
        if all(sides.values()):
            merged.edited = {index for index, side in sides.items() if side == YOURS}
            for index in merged.edited:
                merged.after[index] = row.cells[index]

    def _check_name_is_free(self, merged: MergedRow, row: ReturnedRow) -> None:
        assert row.name
        assert merged.before
        lines = (self.successors.lines[place] for place in self.successors.named(row.key))
        if rival := next((line for line in lines if line.rank == (row.name.rank or line.rank)), None):
            message = f"{rival.label} is accepted already, and is not a row of your sheet."
            column = self.columns.labels[min(merged.edited & self.columns.naming)]
            self.findings.append(
                Finding(Code.ALREADY_EXISTS, message, row.number, column, self.conflicts.table)
            )
            merged.after, merged.edited = list(merged.before), set()

    def _without_a_place(
        self, row: ReturnedRow, line: SheetLine, fate: Fate, given: list[str], edited: set[int]
    ) -> MergedRow | None:
        """Drop a row whose taxon is gone. If it was edited, its author may choose to bring it back."""
        if not edited:
            return None
        indexes, doubt = sorted(edited), fate.doubt or "part of another row"
        values = self._texts(given, indexes), self._texts(row.cells, indexes), f"({doubt})"
        explanation = "the record no longer has the row that you edited. Yours adds it again."
        labels = [self.columns.labels[index] for index in indexes]
        side = self.conflicts.side(row.number, labels, line, values, explanation)
        return MergedRow(row.number, row.place, None, None, list(row.cells)) if side == YOURS else None

    def _added(self, row: ReturnedRow) -> MergedRow:
        """Add a row. If the record has its name already, its filled cells are edits of that row."""
        lines, name = self.successors.lines, row.name
        places = [
            place
            for place in self.successors.named(row.key)
            if name
            and (name.rank or lines[place].rank) == lines[place].rank
            and (name.is_accepted or lines[place].label == name.parsed.label)
        ]
        if not places:
            return MergedRow(row.number, None, None, None, list(row.cells))
        self.successors.taken.add(place := places[0])
        merged = MergedRow(row.number, None, place, now := self.now_cells(place, row.cells), list(now))
        for index in self.columns.roles.keys() - self._now_places.keys():
            now[index] = ""
        filled = self._differing(self._blank, row.cells) - self._idle
        # Higher taxa that were copied from the download say nothing against a move since.
        if self._texts(row.cells, self.columns.lineage) in self._given_lineages:
            filled -= set(self.columns.lineage)
        # A name beside an identifier only repeats it.
        for role in ("parent", "accepted"):
            filled -= self.columns.with_role(role) if filled & self.columns.with_role(f"{role}-id") else set()
        explanation = "your row adds it, but the record has it already, with another value."
        objections = {
            index: (explanation * bool(plain(now[index], self.columns.all[index])), "")
            for index in sorted(filled)
        }
        self._make_edits(merged, row, lines[place], None, objections)
        return merged

    def _deleted(self, given_at: int) -> list[MergedRow]:
        """Return the rows that go with a deleted one, or that stay since others have changed it."""
        line, fate, successors = (
            self.download.lines[given_at],
            self.successors.fates[given_at],
            self.successors,
        )
        places = [place for place in fate.places if place not in successors.taken]
        if fate.is_merged:
            places = [place for place in places if successors.lines[place].key == line.key]
        if not places:
            return []
        given = self.columns.padded(line.cells)
        newcomers = [
            place
            for place in self._rows_below(places)
            if place not in self._followed and place not in successors.taken
        ]
        if self._side_on_deleting(given_at, places[0], newcomers) == YOURS:
            successors.taken.update(places := [*places, *newcomers])
            return [MergedRow(0, given_at, place, self.now_cells(place, given), None) for place in places]
        successors.taken.update(places)
        return [
            MergedRow(0, given_at, place, cells := self.now_cells(place, given), cells) for place in places
        ]

    def _side_on_deleting(self, given_at: int, place: int, newcomers: list[int]) -> str:
        line, lines = self.download.lines[given_at], self.successors.lines
        now = self.now_cells(place, given := self.columns.padded(line.cells))
        doubt, held = (
            self.successors.fates[given_at].doubt,
            listed([lines[found].label for found in newcomers]),
        )
        changed = [] if doubt else sorted(self._changed_since(line, given, now) - self._idle)
        remark = "; ".join(filter(None, [doubt, held and f"holds {held}"]))
        if not changed and not remark:
            if line.path not in self.successors.changed:
                return YOURS
            remark = "changed, though in no column of your sheet"
        was = self._texts(given, changed) if changed else line.label
        values = was, _DELETED, _remarked(self._texts(now, changed), remark)
        number = given_at + 1 + self.download.has_header
        explanation = (
            f"you deleted row {number} of the download, but it does not show all that is now on record."
        )
        labels = [self.columns.labels[index] for index in changed]
        return self.conflicts.side(None, labels, lines[place], values, explanation)

    def _texts(self, cells: list[str], indexes: list[int]) -> str:
        return "; ".join(plain(cells[index], self.columns.all[index]) for index in indexes)

    def _rows_below(self, places: list[int]) -> list[int]:
        found = list(places)
        for place in found:
            if not (line := self.successors.lines[place]).is_synonym:
                found += self.successors.below.get(line.path, ())
        return found[len(places) :]


def _remarked(text: str, remark: str) -> str:
    return f"{text} ({remark})".strip() if remark else text
