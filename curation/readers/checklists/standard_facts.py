"""Reads the facts in a package's standard columns and side tables, and in the columns that our own exports add."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from curation.readers.cells.tables import Record, Table, column_key
from curation.readers.checklists.usages import Checklist, Origin, Usage
from curation.readers.checklists.values import owner_of
from curation.readers.detection import column_contents
from taxonomy.vocabulary.fact_columns import MAIN_TABLE, Column, FactTable, Target
from taxonomy.vocabulary.fact_kinds import BUILT_IN, LIST, OWN_FIELD, FactKind, Subject
from taxonomy.vocabulary.fact_values import FactField, FactValue
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.package_cells import (
    EXACT_FACTS,
    TO_BE_CHECKED,
    Cells,
    KindCells,
    ListedLabels,
    OwnColumnCells,
    Standard,
    cells_for,
    keyed_texts,
)

# The role of a column that is read here is this and its heading in the standard.
STANDARD = "standard:"
# A column with one of these roles keeps it, and gives its facts besides.
_SHARED_ROLES = {"status": ("status", "dwc:taxonomicStatus"), "note": ("remarks", "dwc:taxonRemarks")}
OUTSIDE_ID = "outside-id"


def has_our_facts(headings: Iterable[str]) -> bool:
    """Tell whether a table is an export of ours that has columns for facts."""
    return {column_key(TO_BE_CHECKED), "sourceidentifier"} <= set(map(column_key, headings))


def side_table_keys(standard: Standard) -> list[str]:
    """Return the keys of the names of the side tables in which a standard has facts."""
    names = (table.name for kind in BUILT_IN for table in cells_for(kind, standard).tables)
    return list(dict.fromkeys(column_key(name) for name in names if name != MAIN_TABLE))


class StandardFacts:
    """Gives a checklist's usages the facts that the registry finds in the columns and tables of one standard."""

    def __init__(self, standard: Standard, *, is_package: bool = True) -> None:
        self._readers = [cells_for(kind, standard) for kind in BUILT_IN]
        self._is_package = is_package
        # The side tables that were read, by the keys of their names.
        self._side_tables: set[str] = set()
        self._is_ours = False
        self._own_fields: dict[str, str] = {}
        # The cells of the main tables wait here until their rows have become usages.
        self._rows: dict[Table, dict[int, Cells]] = defaultdict(dict)
        self._values: dict[Usage, dict[KindCells, list[FactValue]]] = defaultdict(lambda: defaultdict(list))
        self._stated: set[KindCells] = set()

    def main_roles(self, headings: list[str], *, is_ours: bool) -> dict[int, str]:
        """Return the roles of the columns of facts in a table of taxa, synonyms or names."""
        self._is_ours |= is_ours
        known = {column_key(heading): heading for heading in (EXACT_FACTS, TO_BE_CHECKED) if is_ours}
        shared = {heading for headings in _SHARED_ROLES.values() for heading in headings}
        for reader, table in self._tables_named(MAIN_TABLE):
            # Elsewhere, a taxon's other identifiers are outside identifiers, whichever column has them.
            if is_ours or not (isinstance(reader, OwnColumnCells) or reader.kind.column_role == OUTSIDE_ID):
                known |= {column_key(column.heading): column.heading for column in table.columns}
        roles = {}
        for number, heading in enumerate(headings):
            if is_ours and heading.startswith(OWN_FIELD) and heading not in self._own_fields:
                self._own_fields[heading] = heading.removeprefix(OWN_FIELD)
                kind = FactKind(heading, heading, "", Subject.EITHER, (FactField("value"),))
                self._readers.append(OwnColumnCells(kind))
            if heading in self._own_fields:
                roles[number] = STANDARD + heading
            elif (found := known.get(column_key(heading))) and found not in shared:
                roles[number] = STANDARD + found
        return roles

    def side_roles(self, table_name: str, headings: list[str]) -> dict[int, str]:
        """Return the roles of the columns of facts in a side table."""
        known = {
            column_key(heading): heading
            for _, table in self._tables_named(table_name)
            for heading in (*table.constants, *(column.heading for column in table.columns))
        }
        keys = map(column_key, headings)
        return {number: STANDARD + known[key] for number, key in enumerate(keys) if key in known}

    def roles_pointing_at(self, target: Target, table_name: str) -> set[str]:
        columns = (column for _, table in self._tables_named(table_name) for column in table.columns)
        return {STANDARD + column.heading for column in columns if column.target is target}

    def _tables_named(self, name: str) -> list[tuple[KindCells, FactTable]]:
        key = column_key(name)
        return [
            (reader, table)
            for reader in self._readers
            for table in reader.tables
            if column_key(table.name) == key
        ]

    def set_aside(self, table: Table, records: Iterable[Record]) -> Iterator[Record]:
        """Yield a main table's records without the cells of facts, which are kept for `finish`."""
        for number, cells in records:
            taken = _take_facts(cells)
            # Most statuses say nothing more, and a large list should not have to keep them.
            if cells.get("status", "accepted").lower() not in ("accepted", "synonym"):
                taken |= dict.fromkeys(_SHARED_ROLES["status"], cells["status"])
            if "note" in cells and self._is_package:
                taken |= dict.fromkeys(_SHARED_ROLES["note"], cells["note"])
            if taken and table.keeps_facts:
                self._rows[table][number] = taken
            yield number, cells

    def read_side_table(
        self,
        table_name: str,
        table: Table,
        records: Iterable[Record],
        owners: Mapping[str, Usage],
        labels: Mapping[str, str],
    ) -> None:
        """Give each row's facts to its owner, or report the row. `labels` has each name by its identifier."""
        readers = self._tables_named(table_name)
        table.coded_roles = _coded_roles(table, [column for _, found in readers for column in found.columns])
        self._side_tables.add(column_key(table_name))
        others: Counter[str] = Counter()
        for number, record in records:
            cells = _take_facts(record)
            taking = [(reader, found) for reader, found in readers if reader.takes(cells, found)]
            if not taking:
                heading = next(found.only[0] for _, found in readers if found.only)
                others[f"{heading.rpartition(':')[2]} is “{cells.get(heading, '')}”"] += 1
            elif (usage := owner_of(table, number, record, owners)) and (
                problem := self._read_side_row(usage, cells, taking, labels)
            ):
                table.report(Code.SKIPPED_ROW, problem, number)
        for condition, count in others.items():
            table.report(Code.UNUSED_PART, f"Rows whose {condition} are not imported: {count:,}.")

    def _read_side_row(
        self,
        usage: Usage,
        cells: Cells,
        readers: list[tuple[KindCells, FactTable]],
        labels: Mapping[str, str],
    ) -> str:
        """Keep a row's values, or return why it gives none."""
        if usage.is_synonym and readers[0][0].kind.subject is Subject.TAXON:
            return f"{usage} is a synonym, and this table is about taxa."
        columns = (column for _, table in readers for column in table.columns)
        for heading in {column.heading for column in columns if column.target is Target.NAME} & cells.keys():
            if cells[heading] not in labels:
                return f"No name has the identifier “{cells[heading]}”."
            cells[heading] = labels[cells[heading]]
        found = [(reader, values) for reader, table in readers if (values := reader.values_in(cells, table))]
        for reader, values in found:
            self._values[usage][reader] += values
        reader, table = readers[0]
        return "" if found or table.is_shared else f"The row gives no {reader.kind.fields[0].name}."

    def finish(self, checklist: Checklist, tables: list[Table]) -> None:
        """Give the usages their facts, and tell the checklist which kinds are stated. `tables` are the main ones."""
        self._checklist = checklist
        readers = self._tables_named(MAIN_TABLE)
        for usage in checklist.usages:
            cells = self._rows[usage.table].get(usage.row, {}) if usage.origin is Origin.ROW else {}
            for reader, table in readers if cells else ():
                if values := reader.values_in(cells, table):
                    self._take(usage, reader, table, values, cells)
            if EXACT_FACTS in cells:
                self._restore(usage, cells[EXACT_FACTS])
            if TO_BE_CHECKED in cells:
                usage.unchecked_kinds = tuple(dict(keyed_texts(cells[TO_BE_CHECKED])))
        self._declare_own_fields(tables[0])
        for usage, by_reader in self._values.items():
            for reader, values in by_reader.items():
                main = reader.kind.fields[0].name
                for value in values if reader in self._readers else ():
                    written = {main: value.text, **dict(value.details)} if value.details else value.text
                    usage.add_fact(reader.kind.key, written)
                    self._stated.add(reader)
        self._values.clear()
        self._rows.clear()
        if self._stated or checklist.stated_facts:
            self._stated |= set(self._with_a_column(tables))
        checklist.stated_facts += [reader.kind.key for reader in self._readers if reader in self._stated]
        if count := sum(bool(usage.unchecked_kinds) for usage in checklist.usages):
            message = (
                f"What is to be checked is not imported, and stays so where it is on record. Rows: {count:,}."
            )
            tables[0].report(Code.IGNORED_VALUE, message, None, STANDARD + TO_BE_CHECKED)

    def _take(
        self, usage: Usage, reader: KindCells, table: FactTable, values: list[FactValue], cells: Cells
    ) -> None:
        """Keep a main row's values. What only a taxon can have is kept for a synonym in another way."""
        if not usage.is_synonym or reader.kind.subject is not Subject.TAXON:
            self._values[usage][reader] += values
        elif table.kind_for_synonyms:
            self._values[usage][self._by_key[table.kind_for_synonyms]] += values
        else:
            for column in table.columns:
                if column.heading in cells and column.heading not in _SHARED_ROLES["status"]:
                    word = f"{column_key(column.heading)}-of-a-synonym"
                    label = f"{column.heading.rpartition(':')[2]} (of a synonym)"
                    usage.add_fact(OWN_FIELD + word, cells[column.heading])
                    if word not in self._checklist.new_fields:
                        self._checklist.new_fields[word] = {"label": label, "type": "text"}
                        self._checklist.stated_facts.append(OWN_FIELD + word)

    @cached_property
    def _by_key(self) -> dict[str, KindCells]:
        return {reader.kind.key: reader for reader in self._readers}

    @cached_property
    def _names(self) -> ListedLabels:
        """Return the names that an export's side tables point at. It writes a relation to any other as text."""
        placed = (usage for usage in self._checklist.usages if not usage.is_unplaced)
        return ListedLabels((str(usage), usage.parsed.canonical) for usage in placed)

    def _restore(self, usage: Usage, cell: str) -> None:
        exact = defaultdict(list)
        for key, text in keyed_texts(cell):
            if reader := self._by_key.get(key):
                exact[reader].append(reader.kind.parse(text))
            else:
                usage.report(Code.IGNORED_VALUE, f"“{key[:80]}” is no kind of fact.", STANDARD + EXACT_FACTS)
        for reader, values in exact.items():
            self._values[usage][reader] = reader.restored(self._values[usage][reader], values, self._names)

    def _declare_own_fields(self, table: Table) -> None:
        for key, word in self._own_fields.items():
            reader, known = self._by_key[key], table.known_fields.get(word)
            cells = [by_reader[reader] for by_reader in self._values.values() if reader in by_reader]
            if known and known.is_retired:
                self._readers.remove(reader)
                message = f"The field “{known.label}” is retired, and takes no new values."
                table.report(Code.UNUSED_COLUMN, message, None, STANDARD + key)
            elif not known and table.has(STANDARD + key):
                texts = Counter(values[0].text for values in cells)
                is_list = any(len(values) > 1 for values in cells)
                guess = column_contents.type_of(texts)
                field_type = LIST if is_list else "text" if guess == LIST else guess
                self._checklist.new_fields[word] = {"label": word, "type": field_type}

    def _with_a_column(self, tables: list[Table]) -> Iterator[KindCells]:
        """Yield the kinds of which the file says that there are none, where it gives none.

        Other programs write every column of the standard, and leave empty those that they know nothing of.
        """
        roles = {role for table in tables for role in table.roles.values()}
        headings = {
            role.removeprefix(STANDARD) for role in roles if self._is_ours and role.startswith(STANDARD)
        }
        headings.update(_SHARED_ROLES["status"] if "status" in roles and self._is_package else ())
        headings.update(_SHARED_ROLES["note"] if "note" in roles and self._is_ours else ())
        for reader in self._readers:
            if reader.table.name == MAIN_TABLE:
                yield from [reader] if reader.table.columns[0].heading in headings else []
            elif self._is_ours and column_key(reader.table.name) in self._side_tables:
                yield reader


def _take_facts(record: dict[str, str]) -> Cells:
    roles = [role for role in record if role.startswith(STANDARD)]
    return {role.removeprefix(STANDARD): record.pop(role) for role in roles}


def _coded_roles(table: Table, columns: list[Column]) -> set[str]:
    """Return the roles in which “NA” is Namibia. There are none if the table may write that for an empty cell."""
    has_empty_cells = any("" in cells for cells in table.sample())
    return {STANDARD + column.heading for column in columns if column.is_coded and has_empty_cells}
