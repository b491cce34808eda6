"""Lays a checklist's facts out in the columns and tables of one standard."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from django.conf import settings

from exports.checklists.entries import ACCEPTED, ChecklistEdition, Entry
from taxonomy.models import Attribute, FactState, load_fact_kinds
from taxonomy.queries.facts import FactsByKind, facts_in
from taxonomy.queries.former_names import own_fields_on
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.fact_columns import MAIN_TABLE, Column
from taxonomy.vocabulary.fact_kinds import OWN_FIELD, PROPERTY_KINDS, FactKind, Subject, exported_property
from taxonomy.vocabulary.fact_values import FactValue
from taxonomy.vocabulary.package_cells import (
    EXACT_FACTS,
    TO_BE_CHECKED,
    Cells,
    ListedLabels,
    Standard,
    cells_for,
    keyed_cell,
)

OUTSIDE_IDENTIFIER = "outsideIdentifier"


def in_order(cells: Cells, headings: Iterable[str]) -> list[str]:
    return [cells.get(heading, "") for heading in headings]


class ExportedFacts:
    """Holds the cells that say a checklist's facts. What is still to be checked stands only in a column that says so."""

    def __init__(
        self,
        edition: ChecklistEdition,
        entries: list[Entry],
        standard: Standard,
        *,
        with_private: bool = False,
    ) -> None:
        self._edition, self._entries, self._with_private = edition, entries, with_private
        self._kinds = load_fact_kinds(edition.classification.pk)
        # A later version's own fields add no empty columns to an earlier checklist.
        known = {OWN_FIELD + field.word for field in own_fields_on(edition.classification, edition.day)}
        self._writers = {
            kind: cells_for(kind, standard)
            for kind in self._kinds
            if (with_private or kind.is_public) and not kind.row_cell
            if kind.key in known or not kind.key.startswith(OWN_FIELD)
        }
        self._own_headings = [TO_BE_CHECKED] if standard is Standard.NONE else [TO_BE_CHECKED, EXACT_FACTS]
        self._columns: dict[str, dict[str, Column]] = defaultdict(dict)
        for table in (writer.table for writer in self._writers.values()):
            self._columns[table.name] |= {
                column.heading: column for column in table.columns if column.is_written
            }
        self._main: dict[str, Cells] = {}
        # The rows of each further table that has any, by its name.
        self.tables: dict[str, list[tuple[Entry, Cells]]] = defaultdict(list)
        described_names: set[str] = set()
        for entry, facts in self.facts_of_entries():
            self._add(entry, facts, is_first_of_its_name=entry.name.path not in described_names)
            described_names.add(entry.name.path)

    def main_cells(self, entry: Entry) -> Cells:
        return self._main.get(entry.id, {})

    def main_headings(self) -> list[str]:
        """Return the headings that facts have in the table of taxa and synonyms, with the own fields last."""
        return [*self._own_headings, *self.columns(MAIN_TABLE)]

    def columns(self, table_name: str) -> dict[str, Column]:
        """Return the columns that facts have in a table, by heading."""
        return self._columns[table_name]

    def subject_of(self, table_name: str) -> Subject:
        return next(kind.subject for kind, writer in self._writers.items() if writer.table.name == table_name)

    def id_of_name(self, label: str) -> str:
        """Return the identifier of the first row of a name that is given with its authorship."""
        return self._ids_by_name[label]

    def outside_identifiers(self, entry: Entry) -> list[str]:
        return self._outside_identifiers.get(entry.id, [])

    @cached_property
    def _names(self) -> ListedLabels:
        return ListedLabels((entry.whole_name, entry.name.canonical) for entry in self._entries)

    @cached_property
    def _ids_by_name(self) -> dict[str, str]:
        return {entry.whole_name: entry.id for entry in reversed(self._entries)}

    @cached_property
    def _outside_identifiers(self) -> dict[str, list[str]]:
        attributes = Attribute.objects.on(self._edition.day).filter(
            concept__classification=self._edition.classification, relation=properties.OUTSIDE_IDENTIFIER
        )
        found = defaultdict(list)
        for path, value in attributes.order_by("value").values_list("concept__path", "value").iterator():
            found[settings.BASE_URL + path].append(value)
        return found

    def facts_of_entries(self) -> Iterator[tuple[Entry, FactsByKind]]:
        """Yield each entry that has facts. A taxon has its own and its name's, and a synonym only its name's."""
        states = FactState.objects.on(self._edition.day).filter(classification=self._edition.classification)
        rows = states.values_list("concept__path", "name__path", "facts").iterator()
        stored = {concept_path or name_path: facts for concept_path, name_path, facts in rows}
        of_names = {kind.key for kind in self._kinds if kind.subject is Subject.NAME}
        self._add_properties(stored)
        for entry in self._entries if stored else ():
            facts = stored.get(entry.name.path, {})
            if entry.status == ACCEPTED:
                facts = {key: held for key, held in facts.items() if key in of_names}
                facts |= stored.get(entry.id.removeprefix(settings.BASE_URL), {})
            if facts:
                held = facts_in(facts, self._kinds, with_private=self._with_private)
                yield entry, {kind: values for kind, values in held.items() if kind in self._writers}

    def _add_properties(self, stored: dict[str, dict[str, list]]) -> None:
        """Add the properties that are exported as facts, such as a picture among the media."""
        attributes = Attribute.objects.on(self._edition.day).filter(
            concept__classification=self._edition.classification
        )
        words = "|".join(kind.key for kind in PROPERTY_KINDS if kind.exported_as)
        found = attributes.filter(relation__regex=f"^({words})(@|$)").order_by("relation", "pk")
        for path, relation, text, event_id in found.values_list(
            "concept__path", "relation", "value", "operation__event"
        ):
            if exported := exported_property(relation, text):
                key, value = exported
                held = stored.setdefault(path, {}).setdefault(key, [])
                if all(self._kinds[key].value_of(other) != value for other, _, _ in held):
                    held.append([value.as_json(), event_id, False])

    def _add(self, entry: Entry, facts: FactsByKind, *, is_first_of_its_name: bool) -> None:
        by_table: dict[str, Cells] = defaultdict(dict)
        exact: list[tuple[FactKind, FactValue]] = []
        for kind, held in facts.items():
            writer = self._writers[kind]
            if kind.subject is Subject.NAME and not is_first_of_its_name and not writer.table.has_one_row:
                continue
            values = [fact.value for fact in held if not fact.is_unchecked]
            rows = writer.rows(values, self._names)
            for cells in rows:
                if writer.table.has_one_row:
                    by_table[writer.table.name] |= cells
                else:
                    self.tables[writer.table.name].append((entry, cells))
            if EXACT_FACTS in self._own_headings:
                exact += [(kind, value) for value in writer.inexact(values, rows, self._names)]
        unchecked = ((kind, fact.value) for kind, held in facts.items() for fact in held if fact.is_unchecked)
        own_cells = {EXACT_FACTS: keyed_cell(exact), TO_BE_CHECKED: keyed_cell(unchecked)}
        self._main[entry.id] = by_table.pop(MAIN_TABLE, {}) | own_cells
        for name, cells in by_table.items():
            self.tables[name].append((entry, cells))
