"""Makes the rows of a keeper's sheet from the records, in the conventions and the wording of the uploaded tables."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from exports.sheet.matching import UploadedTable
from exports.sheet.ordering import SheetOrder
from exports.sheet.records import RecordedLine
from ledger.text import guard_cell
from taxonomy.identifiers import is_own_address
from taxonomy.layouts.cells import STATED_ONCE, SUBSPECIES, SYNONYMS, VERNACULAR, CellMaker, guarded
from taxonomy.layouts.layout import NUMBERING, Column
from taxonomy.vocabulary import ranks

# A cell as it was written, and whether the records still mean what it did.
Wording = tuple[str, bool]


class SheetRows:
    def __init__(self, roots: list[RecordedLine], tables: list[UploadedTable]) -> None:
        self.tables, self.table, self.layout = tables, tables[-1], tables[-1].layout
        # For each table, the index and the maker of each of its columns that the sheet has too.
        self._makers = {table: self._counterparts(table) for table in tables}
        self._sharers: dict[tuple[str, str], list[Column]] = defaultdict(list)
        for column in self.layout.columns:
            self._sharers[column.content].append(column)
        self._row_ranks = {row.rank for row in self.layout.rows if not row.is_implied and not row.is_synonym}
        self._has_synonym_rows = any(row.is_synonym for row in self.layout.rows)
        order = SheetOrder(roots, tables)
        listed = {line for line in order.lines if self._has_row(line)}
        self.lines = [line for line in order.lines if line in listed]
        for line in order.lines:
            self._list_the_rest(line, listed)
        self._give_identifiers()
        # The keeper's running numbers serve until a row is added or moved.
        by_tree = () if listed <= order.in_place else (line for line in order.by_tree if line in listed)
        self._numbers = {line: str(number) for number, line in enumerate(by_tree, 1)}

    def rows(self, columns: list[Column], hidden_for_synonyms: Collection[Column]) -> Iterator[list[str]]:
        for line in self.lines:
            hidden = hidden_for_synonyms if line.is_synonym else ()
            yield [column.nothing if column in hidden else self._cell(line, column) for column in columns]

    def kept_wordings(self) -> Iterator[tuple[tuple[int, int, str], str, str]]:
        """Yield where each kept wording is, as its table's event, its row and its column.

        With it come the digest of what it meant, and the digest of what the records mean now.
        """
        for table, makers in self._makers.items():
            for line, place in table.places.items():
                wordings = table.layout.rows[place].wordings
                for index, maker in makers.values() if wordings else ():
                    if index in wordings:
                        yield (table.event_id, place, index), wordings[index][1], maker.meaning(line)

    def _counterparts(self, table: UploadedTable) -> dict[Column, tuple[str, CellMaker]]:
        by_heading = {
            (column.heading, column.content, column.synonym_fact): column for column in self.layout.columns
        }
        counterparts = {}
        for index, column in enumerate(table.layout.columns):
            ours = (
                column
                if table is self.table
                else by_heading.get((column.heading, column.content, column.synonym_fact))
            )
            if ours and (table is self.table or column.role != NUMBERING):
                counterparts[ours] = str(index), CellMaker(table.layout, column)
        return counterparts

    def _has_row(self, line: RecordedLine) -> bool:
        layout, row = self.layout, self.table.row_of(line)
        if row and not row.is_implied:
            return True
        if line.is_synonym:
            can_be_told = layout.has("status", "accepted", "accepted-id") or self._has_synonym_rows
            return can_be_told and not layout.has(SYNONYMS) and not line.is_superseded
        if layout.has(SUBSPECIES) and line.name.rank in ranks.BELOW_SPECIES and line.holder:
            return False
        is_usual = line.name.rank in self._row_ranks or layout.has("parent-id", "parent")
        return not line.children or (row is None and is_usual) or (row is None and bool(line.name.specific))

    def _list_the_rest(self, line: RecordedLine, listed: set[RecordedLine]) -> None:
        """Put the synonyms and subspecies that have no row into the line's cells."""
        line.subspecies = [
            child for child in line.children if child not in listed and child.name.infraspecific
        ]
        synonyms = [synonym for synonym in line.all_synonyms if synonym not in listed]
        if any(synonym.is_superseded for synonym in synonyms):
            # A superseded name is listed only if the keeper listed it.
            columns = (column for column in self.layout.columns if column.role in (SYNONYMS, "basionym"))
            written = [found[0] for column in columns if (found := self._wording(line, column))]
            original = line.basionym.key if line.basionym else ""
            synonyms = [
                synonym
                for synonym in synonyms
                if not synonym.is_superseded
                or synonym.name.key == original
                or any(_mentions(text, synonym.name.canonical) for text in written)
            ]
        line.synonyms = synonyms

    def _give_identifiers(self) -> None:
        """Give each line the keeper's identifier. Where rows point at each other, one without any gets its address."""
        facts = [column.fact for column in self.layout.columns if column.role == "id"]
        are_needed, taken = self.layout.has("parent-id", "accepted-id"), set[str]()
        for number, line in enumerate(self.lines, 1):
            stated = (value for key in facts for value in line.facts.get(key, ()) if isinstance(value, str))
            written = (row.id for table in self.tables if (row := table.row_of(line)))
            if facts and not line.is_synonym:
                # The facts say which taxon an identifier has followed. A row may be that of one which was merged away.
                written = (text for text in written if is_own_address(text))
            line.id = next(stated, "") or next(written, "")
            if are_needed and (line.id in taken or not (line.id or self._had_no_identifier(line))):
                address = line.path.rpartition("/")[2]
                line.id = f"{address}-{number}" if address in taken else address
            taken.update(filter(None, [line.id]))

    def _had_no_identifier(self, line: RecordedLine) -> bool:
        row = self.table.row_of(line)
        return row is not None and not row.id

    def _wording(self, line: RecordedLine, column: Column) -> Wording | None:
        """Return the line's cell in the latest table that had it, if the conventions do not give that cell."""
        for table in self.tables:
            if (row := table.row_of(line)) and not row.is_implied and column in self._makers[table]:
                index, maker = self._makers[table][column]
                kept = row.wordings.get(index)
                is_unchanged = (
                    row.key == line.name.key and line.stated_by.get(column.role, 0) < table.event_id
                )
                if column.role in STATED_ONCE and is_unchanged:
                    return kept[0] if kept else column.nothing, True
                return (kept[0], kept[1] == maker.meaning(line)) if kept else None
        return None

    def _cell(self, line: RecordedLine, column: Column) -> str:
        if column.role == NUMBERING and self._numbers:
            return self._numbers[line]
        if (wording := self._wording(line, column)) and wording[1]:
            return as_written(wording[0])
        maker = self._makers[self.table][column][1]
        values = maker.values(line)
        if values and len(sharers := self._sharers[column.content]) > 1:
            values = self._dealt(line, values, sharers)[column]
        return maker.joined(values)

    def _dealt(
        self, line: RecordedLine, values: Sequence[str], columns: list[Column]
    ) -> dict[Column, list[str]]:
        """Deal a list out to the columns that share it. A value stays in the column in which it was written."""
        written = {column: (self._wording(line, column) or ("",))[0] for column in columns}
        dealt = {column: [text for text in values if _mentions(written[column], text)] for column in columns}
        for text in [text for text in values if not any(text in held for held in dealt.values())]:
            # The first of several columns of vernacular names holds the main one.
            is_main = columns[0].role.startswith(VERNACULAR) and not dealt[columns[0]]
            dealt[next(column for column in columns if is_main or column.takes_new_values)].append(text)
        return dealt


def as_written(cell: str) -> str:
    """Return a cell of an uploaded table as it came, unless a spreadsheet program would run it."""
    return (
        cell if cell.startswith("'") or guard_cell(cell.lstrip()) == cell.lstrip() else guarded(cell.lstrip())
    )


def _mentions(cell: str, text: str) -> bool:
    """Tell whether one of the entries in a cell is this text, perhaps with an authorship or a remark."""
    pattern = rf"(?:^|[|;,\n]) *{re.escape(text.replace('_', ' '))}(?! ?[a-z-])"
    return bool(re.search(pattern, cell.replace("_", " ")))
