"""Turns the values of one kind of fact into the cells of an export, and back. Readers and writers share it.

A standard's columns cannot always hold a value as it was written: “f” goes out as “false”. Such a value also stands in a
column of ours, which counts on reading for as long as the standard's columns still agree with it.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import Enum

from ledger.formats.spreadsheets import joined, several
from ledger.text import clean_line
from taxonomy.vocabulary.fact_columns import MAIN_TABLE, Column, FactTable, Target, Written
from taxonomy.vocabulary.fact_kinds import OWN_FIELD, FactKind
from taxonomy.vocabulary.fact_values import FactValue

# Our own columns. Each lists values as in “distribution: Peru | extinct: f”.
EXACT_FACTS, TO_BE_CHECKED = "exactFacts", "toBeChecked"

# A row's filled cells, by heading. A cell that points at a reference or a name holds its text.
Cells = dict[str, str]


class Standard(Enum):
    COLDP = "ColDP"
    DARWIN_CORE = "Darwin Core"
    # One table, in which every kind has a column of ours.
    NONE = "none"


class ListedLabels:
    """Finds a name of the checklist by its text, with or without its authorship."""

    def __init__(self, names: Iterable[tuple[str, str]]) -> None:
        """`names` are pairs of a name with its authorship, and without."""
        self._labels: dict[str, str] = {}
        labels = dict(names)
        for label, canonical in labels.items():
            self._labels[canonical] = "" if canonical in self._labels else label
        self._labels.update((label, label) for label in labels)

    def find(self, text: str) -> str:
        """Return the name with its authorship, or '' if the text means none or several."""
        return self._labels.get(text, "")


class KindCells:
    """Writes and reads one kind of fact in the tables that its entry gives for a standard."""

    def __init__(self, kind: FactKind, tables: tuple[FactTable, ...]) -> None:
        self.kind, self.tables, self.table = kind, tables, tables[0]

    def rows(self, values: Sequence[FactValue], names: ListedLabels) -> list[Cells]:
        """Return the rows that say as much of these values as the table can."""
        table = self.table
        rows = [cells for value in values if (cells := self._cells(value, names))]
        if not rows or not table.has_one_row:
            return rows
        if table.separator:
            heading = table.columns[0].heading
            texts = [cells[heading] for cells in rows]
            if table.separator == "|":
                return [{heading: joined(texts)}]
            return [{heading: table.separator.join(text for text in texts if not re.search("[,;]", text))}]
        return (
            [{heading: cell for cells in rows for heading, cell in cells.items()}]
            if table.has_flags
            else rows[:1]
        )

    def _cells(self, value: FactValue, names: ListedLabels) -> Cells:
        cells, written = dict(self.table.constants), self._written(value)
        for column in self.table.columns:
            cell = clean_line(column.write(written)) if column.is_written else ""
            if column.target is Target.NAME and not (cell := names.find(cell)):
                return {}
            if cell:
                cells.setdefault(
                    column.heading, joined(several(cell)) if column.target is Target.REFERENCE else cell
                )
        return cells if self.values_in(cells, self.table) else {}

    def _written(self, value: FactValue) -> Written:
        kind = self.kind
        texts = {kind.fields[0].name: value.text, **dict(value.details)}
        misfits = {field.name for field, _ in kind.misfits(value)}
        return Written(texts, kind.meanings(value), misfits, kind.area(value) if value.text else None)

    def takes(self, cells: Mapping[str, str], table: FactTable) -> bool:
        """Tell whether a row is of this kind, where a table holds rows of several."""
        return not table.only or bool(re.search(table.only[1], cells.get(table.only[0], ""), re.IGNORECASE))

    def values_in(self, cells: Mapping[str, str], table: FactTable) -> list[FactValue]:
        """Return the values that a row of one of the kind's tables gives."""
        texts = [
            (column, text)
            for column in table.columns
            if (cell := cells.get(column.heading)) and (text := column.read(cell))
        ]
        if not texts or not self.takes(cells, table):
            return []
        if table.has_flags:
            return [FactValue(text) for _, text in texts]
        if table.separator:
            cell = texts[0][1]
            pieces = several(cell) if table.separator == "|" else map(str.strip, re.split("[,;]", cell))
            return [FactValue(piece) for piece in pieces if piece]
        value = self._value_from(texts)
        return [value] if value.text or table.may_lack_main else []

    def _value_from(self, texts: list[tuple[Column, str]]) -> FactValue:
        fields: dict[str, str] = {}
        further = []
        for column, text in texts:
            if column.field_name not in fields:
                fields[column.field_name] = text
            elif column.otherwise:
                further.append((column, text))
        value = self.kind.value_of(fields)
        if not further:
            return value
        # A cell that only spells out another, as “Peru” does for “PE”, adds nothing.
        written = self._written(value)
        return self.kind.value_of(
            {column.otherwise: text for column, text in further if column.write(written) != text} | fields
        )

    def _read(self, rows: list[Cells]) -> list[FactValue]:
        return [value for cells in rows for value in self.values_in(cells, self.table)]

    def inexact(self, values: list[FactValue], rows: list[Cells], names: ListedLabels) -> list[FactValue]:
        """Return the values that `restored` needs besides the rows that were written for them."""
        if (read := self._read(rows)) == values:
            return []
        differing = [value for value in values if value not in read]
        is_enough = len(differing) < len(values) and self.restored(read, differing, names) == values
        return differing if is_enough else values

    def restored(self, read: list[FactValue], exact: list[FactValue], names: ListedLabels) -> list[FactValue]:
        """Put exact values in the place of what was read of them. One whose cells have been edited since is left out."""
        if self._read(self.rows(exact, names)) == read:
            return exact
        values, position = list(read), 0
        unmatched: list[FactValue | None] = list(read)
        for value in exact:
            as_read = self._read(self.rows([value], names))
            if as_read and as_read[0] in unmatched:
                index = unmatched.index(as_read[0])
                values[index], unmatched[index], position = value, None, index + 1
            elif not as_read and (self.kind.is_many or not values):
                values.insert(position, value)
                unmatched.insert(position, None)
                position += 1
        return values


class OwnColumnCells(KindCells):
    """Writes and reads a kind that a standard has no place for, in one column of ours, as a change sheet does."""

    def __init__(self, kind: FactKind) -> None:
        first, *others = kind.key.replace("'", "").split()
        self.heading = kind.key if kind.key.startswith(OWN_FIELD) else first + "".join(map(str.title, others))
        super().__init__(kind, (FactTable(MAIN_TABLE, (Column(self.heading, kind.fields[0].name),)),))

    def rows(self, values: Sequence[FactValue], names: ListedLabels) -> list[Cells]:
        return [{self.heading: joined(map(self.kind.write_on_one_line, values))}] if values else []

    def values_in(self, cells: Mapping[str, str], table: FactTable) -> list[FactValue]:
        return [self.kind.parse(text) for text in several(cells.get(self.heading, ""))]


def cells_for(kind: FactKind, standard: Standard) -> KindCells:
    by_standard = {Standard.COLDP: kind.packages.coldp, Standard.DARWIN_CORE: kind.packages.darwin_core}
    return KindCells(kind, tables) if (tables := by_standard.get(standard)) else OwnColumnCells(kind)


def keyed_cell(values: Iterable[tuple[FactKind, FactValue]]) -> str:
    """Write values of several kinds into one cell."""
    return joined(f"{kind.key}: {kind.write_on_one_line(value)}" for kind, value in values)


def keyed_texts(cell: str) -> Iterator[tuple[str, str]]:
    """Yield the kind's key and the written value for each entry of such a cell."""
    for entry in several(cell):
        key, _, text = entry.partition(": ")
        yield key, text
