"""Reads the facts in a checklist's further columns, and gives them to the name that their row is about."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from curation.readers.cells.name_cells import without_entities
from curation.readers.cells.tables import Table
from curation.readers.cells.workbook_survey import NO_VALUE
from curation.readers.checklists.row_shortcuts import has_entities
from curation.readers.checklists.usages import Checklist, Usage
from curation.readers.detection.fact_columns import FactColumn, fact_columns
from taxonomy.draft import fact_column
from taxonomy.identifiers import is_own_address
from taxonomy.vocabulary.fact_kinds import BUILT_IN, OWN_FIELD, FactKinds
from taxonomy.vocabulary.findings import Code, Finding, row_list


class FactCells:
    """Turns the cells that a table has set aside into facts, and tells the checklist which kinds it states."""

    def __init__(self, table: Table, checklist: Checklist) -> None:
        self.table, self.checklist, self.kinds = table, checklist, FactKinds()
        self.columns = fact_columns(table) if table.keeps_facts else []
        # Our own tables give addresses there. An identifier to keep is what an earlier file once said.
        has_identifiers = table.keeps_facts and table.has("id", "source-id") and not table.is_own_export
        self._identifier_keys = [
            kind.key for kind in BUILT_IN if has_identifiers and kind.column_role == "id"
        ]
        self._texts_by_cell: list[dict[str, list[str]]] = [{} for _ in self.columns]
        self._has_entities = bool(self.columns) and has_entities(table)
        self._used: set[str] = set()
        self._without_value: dict[int, list[int]] = defaultdict(list)
        self._retired = {OWN_FIELD + word for word, field in table.known_fields.items() if field.is_retired}

    def take(self, number: int) -> list[str]:
        """Return a row's cells as the file has them, and let the table forget them."""
        return self.table.whole_rows.pop(number, [])

    def give(self, usage: Usage, number: int, cells: list[str]) -> None:
        """Give a usage the facts in the cells of row `number`."""
        details: dict[str, dict[str, str]] = defaultdict(dict)
        facts: dict[str, list[Any]] = {}
        for column, known in zip(self.columns, self._texts_by_cell, strict=True):
            if column.column >= len(cells) or not (cell := cells[column.column]):
                continue
            if (texts := known.get(cell)) is None:
                texts = known[cell] = column.texts_in(without_entities(cell) if self._has_entities else cell)
            if cell == NO_VALUE:
                self._without_value[column.column].append(number)
            elif not texts:
                continue
            elif column.synonym_key and usage.is_synonym:
                facts[column.synonym_key] = [column.separator.join(texts)]
            elif column.field:
                details[column.key][column.field] = texts[0]
            else:
                facts[column.key] = facts[column.key] + texts if column.key in facts else texts
        if usage.is_accepted and usage.kept_id and not is_own_address(usage.kept_id):
            facts = {key: [usage.kept_id] for key in self._identifier_keys} | facts
        for key, fields in details.items():
            facts[key] = [{self.kinds[key].fields[0].name: text, **fields} for text in facts.get(key, [""])]
        self._used.update(facts)
        if facts:
            # Rows with the same cell share its list, which `add_fact` never alters.
            usage.facts = (usage.facts or {}) | {key: facts[key] for key in facts if key not in self._retired}

    def finish(self) -> None:
        """State the kinds that the table has columns for, and report the cells that could not be kept."""
        self.checklist.stated_facts += filter(self._used.__contains__, self._identifier_keys)
        for column in self.columns:
            self.checklist.fact_headings[fact_column(column.key, column.field)] = self.table.label(
                column.column
            )
            has_heading = any(self.table.headings[column.column : column.column + 1])
            self._state(
                column, [column.key], even_if_empty=has_heading or not column.key.startswith(OWN_FIELD)
            )
            self._state(column, filter(None, [column.synonym_key]), even_if_empty=False)
        for number, rows in self._without_value.items():
            message = f"The formula has no saved value in rows {row_list(rows)}. Open the workbook and save it again."
            self._report(number, message)

    def _state(self, column: FactColumn, keys: Iterable[str], *, even_if_empty: bool) -> None:
        for key in keys:
            word = key.removeprefix(OWN_FIELD)
            if key in self._retired:
                if key in self._used:
                    self._report(
                        column.column, f"The field “{column.label}” is retired, and takes no new values."
                    )
            elif even_if_empty or key in self._used or word in self.table.known_fields:
                self.checklist.stated_facts.append(key)
                if word != key:
                    field = {"label": column.label, "type": column.type}
                    # A note is public with its operation, so its field must not claim to hide it.
                    is_note = column.column in self.table.further_roles
                    self.checklist.new_fields.setdefault(
                        word, field | ({"is_public": True} if is_note else {})
                    )

    def _report(self, column: int, message: str) -> None:
        finding = Finding(Code.IGNORED_VALUE, message, None, self.table.label(column), self.table.name)
        self.table.findings.append(finding)
