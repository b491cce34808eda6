"""Gives the entries of an edited tree the rows for the facts, and the places in the sequence, that were edited."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any

from curation.comparison.edits.columns import Columns
from curation.comparison.edits.details import edited_by_column, with_unseen_details
from curation.comparison.edits.tree import EditedTree
from curation.comparison.evidence.changes import Comparison
from curation.comparison.versions.version import Entry
from taxonomy.draft import DraftOperation
from taxonomy.models import Classification, FactState, load_fact_kinds
from taxonomy.names.parsing import ParsedName, parse_name
from taxonomy.vocabulary.amendment_types import CORRECT_NAME
from taxonomy.vocabulary.fact_kinds import FactKind, Subject, order_keys
from taxonomy.vocabulary.fact_rows import LISTED_FACTS, ONLY_CHANGES
from taxonomy.vocabulary.operation_types import CREATE, REPLACE
from taxonomy.vocabulary.sequence import place_number, renumbered, sequence_key

# Values as a reader gives them, by the key of their kind.
Record = dict[str, list[Any]]


def _rows_by_subject(entry: Entry | None) -> dict[tuple[str, str] | None, DraftOperation]:
    """Return an entry's rows of facts: its own under None, and those of its synonyms by their names."""
    rows = entry.fact_rows if entry else ()
    return {parse_name(row.after[0], row.authorship).identity[:2] if row.after else None: row for row in rows}


class EditedFacts:
    def __init__(
        self, tree: EditedTree, classification: Classification, day: date, *, columns: Columns
    ) -> None:
        self.tree, self._kinds = tree, load_fact_kinds(classification.pk)
        self._states = FactState.objects.on(day).filter(classification=classification)
        self._originals = {copy: entry for entry, copy in tree.copies.items()}
        # Running numbers are compared as an order, and not one by one.
        self._order_keys: Collection[str] = order_keys() if any(column.role for column in columns.all) else ()
        self._numbering = columns.numbering
        self._with_detail_columns = {column.fact for column in columns.all if column.detail}

    def add_rows(self, comparison: Comparison, stated: Collection[str]) -> None:
        """Add the rows. The result of a split or a merger gets all the `stated` kinds, so that it is as its row says."""
        simple = (CREATE.word, REPLACE.word, CORRECT_NAME.word)
        changes = (change for change in comparison.changes if change.word not in simple)
        anew = {entry: change.before for change in changes for entry in change.after}
        unedited_synonyms = {
            subject: row
            for entry in self.tree.before.version.entries
            for subject, row in _rows_by_subject(entry).items()
            if subject
        }
        for entry, target in self.tree.targets.items():
            unedited, source = self.tree.unedited.get(entry), self.tree.after.row_of(entry.row)
            earlier = _rows_by_subject(unedited)
            for subject, row in _rows_by_subject(entry).items():
                if row.is_implied or not (target in anew or self._is_touched(row)):
                    continue
                shown = earlier.get(subject) or (unedited_synonyms.get(subject) if subject else None)
                restated: Collection[str] = ()
                if subject is None and target in anew and source:
                    restated = [key for key in stated if key not in order_keys()]
                elif subject is None and unedited and unedited.parsed.identity != entry.parsed.identity:
                    restated = [key for key in row.record if self._is_of_a_name(key)]
                if record := self._changes(
                    row, shown.record if shown else {}, restated, target, anew.get(target, ())
                ):
                    evidence = f"The sheet changes: {', '.join(map(self._label, record))}."
                    # Cells that were not edited are copies from the record, which their author may not have seen.
                    is_copied = (
                        (restated or not shown) and (found := self.tree.after.row_of(row)) and found.before
                    )
                    row.is_drafted = bool(is_copied)
                    target.fact_rows += (
                        replace(row, property=ONLY_CHANGES, record=record, evidence=evidence),
                    )
        for key in self._order_keys:
            self._add_places(key)

    def _is_touched(self, row: DraftOperation) -> bool:
        source = self.tree.after.row_of(row)
        return bool(source and source.is_touched)

    def _is_of_a_name(self, key: str) -> bool:
        return key in self._kinds.by_key and self._kinds[key].subject is Subject.NAME

    def _label(self, key: str) -> str:
        return self._kinds[key].label if key in self._kinds.by_key else key.partition(":")[2]

    def _changes(
        self,
        row: DraftOperation,
        shown: Mapping[str, Any],
        restated: Collection[str],
        target: Entry,
        sources: Collection[Entry],
    ) -> Record:
        keys = dict.fromkeys([*row.record, *shown, *restated])
        changed = [
            key
            for key in keys
            if key not in self._order_keys
            and (key in restated or row.record.get(key, []) != shown.get(key, []))
        ]
        original, held = self._originals.get(target), {}
        if changed and row.after:
            held = self._of_name(parse_name(row.after[0], row.authorship))
        elif changed and original:
            held = self._of_name(original.parsed) | self._of_concept(original)
        # A value that comes from a predecessor brings the details that it has there.
        for source in sources if changed and not row.after else ():
            for key, facts in self._of_concept(source).items():
                if key not in self._with_detail_columns:
                    held[key] = _joined(self._kinds[key], held.get(key, []), facts)
        return {
            key: self._values(key, held.get(key, []), shown.get(key, []), row.record.get(key, []))
            for key in changed
        }

    def _values(self, key: str, held: list[list[Any]], shown: list[Any], wanted: list[Any]) -> list[Any]:
        if not held and key not in self._with_detail_columns:
            return wanted
        kind = self._kinds[key]
        edit = edited_by_column if key in self._with_detail_columns else with_unseen_details
        return list(edit(kind, [kind.value_of(value) for value, _, _ in held], shown, wanted))

    @cached_property
    def _of_concepts(self) -> dict[str, Record]:
        return dict(self._states.filter(name=None).values_list("concept__path", "facts"))

    @cached_property
    def _of_names(self) -> dict[tuple[str, str], Record]:
        rows = (
            self._states.filter(concept=None)
            .order_by("pk")
            .values_list("name__key", "name__authorship_key", "facts")
        )
        return {(key, authorship): facts for key, authorship, facts in rows}

    def _of_concept(self, entry: Entry) -> Record:
        return self._of_concepts.get(entry.path, {})

    def _of_name(self, name: ParsedName) -> Record:
        return self._of_names.get(name.identity[:2], {})

    def _add_places(self, key: str) -> None:
        """Put each taxon that the sheet has reordered, or brought in, after the sibling that it now follows there."""
        tree = self.tree
        edited = (entry for entry, row in tree.after.subjects.items() if row.edited & self._numbering)
        with_new_numbers = {found for entry in edited for found in (entry, *entry.ancestors())}
        for group in (tree.after.version.roots, *(entry.children for entry in tree.after.version.entries)):
            numbers = {entry: number for entry in group if (number := _number(entry, key)) is not None}
            members = {
                tree.targets[entry]: _number(tree.unedited[entry], key) if tree.has_stayed(entry) else None
                for entry in sorted(numbers, key=numbers.__getitem__)
                if entry in tree.targets
            }
            # One edited cell of a column that numbers only the groups does not give their members an order.
            if not self._numbering and not any(members.values()):
                continue
            moved = [list(members)[index] for index in renumbered(list(members.values()))]
            if self._numbering and with_new_numbers.isdisjoint(group):
                # A row that has gone to another genus with its old number does not take that genus along.
                moved = [entry for entry, number in members.items() if number is None]
            if moved:
                siblings = moved[0].parent.children if moved[0].parent else tree.new.roots
                in_sheet = [entry for entry in members if entry in siblings]
                self._reorder(
                    key, siblings, in_sheet, [in_sheet.index(entry) for entry in moved if entry in siblings]
                )

    def _reorder(
        self, key: str, siblings: list[Entry], in_sheet: list[Entry], moved: Collection[int]
    ) -> None:
        places = {}
        for entry in siblings:
            held = self._of_concept(self._originals[entry]).get(key) if entry in self._originals else None
            number = place_number(str(held[0][0])) if held else None
            places[entry] = (number, held[0][1]) if held and number is not None else None
        present = sorted(siblings, key=lambda entry: (sequence_key(places[entry]), entry.parsed.identity))
        movers = {in_sheet[index] for index in moved}
        wanted = [entry for entry in present if entry not in movers]
        for index in sorted(moved):
            first = next((wanted.index(entry) for entry in in_sheet if entry in wanted), len(wanted))
            wanted.insert(wanted.index(in_sheet[index - 1]) + 1 if index else first, in_sheet[index])
        if wanted == present and all(places[entry] for entry in movers):
            return
        numbers = [None if entry in movers or not (found := places[entry]) else found[0] for entry in wanted]
        last = max(wanted.index(entry) for entry in movers)
        for index, text in renumbered(numbers).items():
            entry = wanted[index]
            if index <= last or places[entry]:
                evidence = f"The sheet has {entry} " + (f"after {wanted[index - 1]}." if index else "first.")
                place = (entry.row.place or ("", entry.row.row, "")) if entry.row else ("", 0, "")
                row = DraftOperation(
                    0, LISTED_FACTS.word, property=ONLY_CHANGES, place=place, evidence=evidence
                )
                entry.fact_rows += (replace(row, record={key: [text]}),)


def _joined(kind: FactKind, own: list[list[Any]], others: list[list[Any]]) -> list[list[Any]]:
    texts = {kind.value_of(value).text for value, _, _ in own}
    return own + [fact for fact in others if kind.value_of(fact[0]).text not in texts]


def _number(entry: Entry | None, key: str) -> float | None:
    row = _rows_by_subject(entry).get(None)
    return place_number(str(row.record[key][0])) if row and key in row.record else None
