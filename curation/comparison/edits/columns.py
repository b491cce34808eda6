"""Matches the columns of a returned sheet with those of its download, and knows what each of them is for."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import cycle

from curation.readers.cells.grids import ListedGrid
from curation.readers.cells.tables import Table, is_blank
from curation.readers.detection.fact_columns import is_our_own
from curation.readers.detection.mark_columns import is_mark_heading
from curation.readers.detection.table_finding import column_meant_by
from curation.readers.mapping import Mapping
from curation.readers.returned_sheets import SheetReader
from curation.readers.roles import FACT, IGNORE, LIST_ROLES, find_role
from curation.readers.sources import IncomingFile
from curation.submission import ReturnedSheet
from ledger.errors import Refusal
from ledger.formats.spreadsheets import as_it_was, column_letters
from ledger.text import clean_line
from taxonomy.layouts.cells import AUTHORSHIPS, OWN_NAME, POINTERS, is_rank
from taxonomy.layouts.downloads import Sheet
from taxonomy.layouts.layout import NUMBERING, Column
from taxonomy.layouts.row_marks import MARK_HEADING, looks_like_a_mark
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.fact_kinds import FactKinds

_NAMING = (
    *OWN_NAME,
    *AUTHORSHIPS,
    "generic-name",
    "year",
    "brackets",
    "rank",
    ranks.SPECIES,
    *ranks.BELOW_SPECIES,
)


def _keys(headings: Iterable[str], *, any_case: bool = False) -> dict[tuple[str, int], int]:
    """Index columns by their heading, and by how often that heading has stood before."""
    seen, keys = Counter[str](), {}
    for index, heading in enumerate(headings):
        text = as_it_was(clean_line(heading.casefold() if any_case else heading))
        seen[text] += 1
        keys[text, seen[text]] = index
    return keys


class Columns:
    """The columns are those of the download in its order, and then those that the editor added."""

    def __init__(
        self, download: Sheet, returned: ReturnedSheet, mapping: Mapping, details: IncomingFile
    ) -> None:
        self.all = list(download.columns)
        self._headings = download.headings
        self.header_row = _header_row(download, returned)
        width = max(map(len, returned.rows))
        headings = returned.rows[self.header_row - 1] if self.header_row else []
        self.file_width = len(headings) if returned.is_text and headings else width
        headings = [clean_line(cell) for cell in headings] + [""] * (self.file_width - len(headings))
        table = Table(ListedGrid("", returned.rows), self.header_row, self.header_row + 1, headings, {})
        # Where each column stands in the returned sheet. One that was deleted has no place.
        self.places = self._known_places(table, returned.mark_column)
        mapped = self._add_new(table, returned, mapping)
        self.labels = [
            table.label(self.places[index])
            if index in self.places
            else column.heading or column_letters(index)
            for index, column in enumerate(self.all)
        ]
        # A deleted column is judged by the cells that it had.
        pairs = zip(map(self.cells_in, table.sample()), cycle(download.lines))
        sample = [self.completed(cells, self.padded(line.cells)) for cells, line in pairs]
        self.reader = SheetReader(returned.name, self.all, sample, replace(mapping, columns=mapped), details)
        self.roles = self.reader.roles
        self.numbering = {index for index, column in enumerate(self.all) if column.role == NUMBERING}
        self.naming, self.pointers = self.with_role(*_NAMING), self.with_role(*POINTERS)
        higher = (index for index, role in self.roles.items() if is_rank(role) and role not in _NAMING)
        # The columns of higher taxa, from the highest down.
        self.lineage = sorted(higher, key=lambda index: ranks.rank_level(self.roles[index]))

    def _known_places(self, table: Table, mark_column: int) -> dict[int, int]:
        if self.header_row:
            headings = [
                MARK_HEADING if place == mark_column else text for place, text in enumerate(table.headings)
            ]
            places: dict[int, int] = {}
            for any_case in (False, True):
                ours, theirs = (_keys(found, any_case=any_case) for found in (self._headings, headings))
                for key in ours.keys() & theirs.keys():
                    if theirs[key] not in places.values():
                        places.setdefault(ours[key], theirs[key])
            return places
        if mark_column != len(self.all):
            raise Refusal("Without its headings, a sheet's columns must all stay where they were.")
        return {index: index for index in range(mark_column)}

    def _add_new(self, table: Table, returned: ReturnedSheet, mapping: Mapping) -> dict[str, str]:
        """Add the editor's own columns, and return the roles that the mapping gives them."""
        asked = {column_meant_by(reference, table): role for reference, role in mapping.columns.items()}
        taken = {returned.mark_column, *self.places.values()}
        mapped: dict[str, str] = {}
        for place, heading in enumerate(table.headings):
            is_filled = any(
                "".join(cells[place : place + 1]).strip() for cells in returned.rows[self.header_row :]
            )
            is_dropped = find_role(asked.get(place, "")) == IGNORE
            if place not in taken and is_filled and not is_dropped and not is_our_own(table, place):
                self.places[len(self.all)] = place
                self.all.append(Column(heading or f"Column {column_letters(place)}"))
                self._headings = [*self._headings, self.all[-1].heading]
                mapped |= {self.all[-1].heading: asked[place]} if place in asked else {}
        return mapped

    def with_role(self, *roles: str) -> set[int]:
        return {index for index, role in self.roles.items() if role in roles}

    def is_list(self, index: int) -> bool:
        role, column = self.roles.get(index, ""), self.all[index]
        kind = FactKinds().by_key.get(role.removeprefix(FACT))
        return role.partition("@")[0] in LIST_ROLES or bool(kind and kind.is_many) or not column.role

    def padded(self, cells: list[str]) -> list[str]:
        return cells + [""] * (len(self.all) - len(cells))

    def cells_in(self, row: list[str]) -> list[str]:
        """Return the cells of a row of the returned sheet, in the order of the columns."""
        places = (self.places.get(index, len(row)) for index in range(len(self.all)))
        return [row[place] if place < len(row) else "" for place in places]

    def completed(self, cells: list[str], given: list[str]) -> list[str]:
        """Put the cells of deleted columns back, since deleting a column says nothing."""
        return [cell if index in self.places else given[index] for index, cell in enumerate(cells)]

    def places_in(self, sheet: Sheet) -> dict[int, int]:
        """Return where the columns stand in a later sheet of the same layout."""
        theirs = _keys(sheet.headings)
        return {index: theirs[key] for key, index in _keys(self._headings).items() if key in theirs}


def _header_row(download: Sheet, returned: ReturnedSheet) -> int:
    """Return the number of the row of headings, or 0 if there is none."""
    known = {heading for heading, _ in _keys(download.headings)} - {""}
    for number, cells in enumerate(returned.rows, 1):
        mark = "".join(cells[returned.mark_column : returned.mark_column + 1])
        if looks_like_a_mark(mark):
            break
        if is_mark_heading(mark) or (not is_blank(cells) and 2 * len(known.intersection(cells)) > len(known)):
            return number
    return 0
