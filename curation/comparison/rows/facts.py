"""Cuts a version's rows of facts down to what differs from the record, so that its proposal stays small."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any

from curation.comparison.evidence.changes import Comparison
from curation.comparison.rows.sequence import take_sequence
from curation.comparison.rows.unsaid_details import UnsaidDetails
from curation.comparison.versions.version import Entry, Identity
from taxonomy.draft import DraftEvent, DraftOperation
from taxonomy.models import Classification, FactState, load_fact_kinds
from taxonomy.names.combination import same_epithet
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary.fact_kinds import OWN_FIELD, FactKinds, Subject, exported_property, order_keys
from taxonomy.vocabulary.fact_rows import LISTED_FACTS, ONLY_CHANGES

# As in a `FactState`: by the kind's key, each fact's value, its event, and whether it is unchecked.
Stored = dict[str, list[list[Any]]]


def synonyms_meant_by(row: DraftOperation, entry: Entry) -> list[Identity]:
    """Return those of an entry's synonyms that a row of facts may be about. Its rank tells a form from a variety."""
    wanted = parse_name(row.after[0], row.authorship).identity[:2]
    alike = [identity for identity in entry.synonyms if identity[:2] == wanted]
    return [identity for identity in alike if identity[2] in row.rank] or alike


class HeldFacts(ABC):
    """Holds the facts of an old version, and compares a new one's rows with them in the kinds that it states."""

    def __init__(self, kinds: FactKinds, event: DraftEvent) -> None:
        self._kinds, self._stated, self._new_fields = kinds, event.stated_facts, event.new_fields
        # A package, or the standard checklist, has no layout and can say every detail.
        self._unsaid = UnsaidDetails(event.layout) if event.layout else None

    @abstractmethod
    def _of_entry(self, entry: Entry) -> Stored: ...

    @abstractmethod
    def _of_name(self, name: Identity) -> Stored: ...

    def texts_of(self, entry: Entry) -> dict[str, list[str]]:
        """Return the main texts of an old entry's facts and of its name's, leaving out those that are to be checked."""
        held = self._of_name(entry.parsed.identity) | self._of_entry(entry)
        return {
            key: [
                value if isinstance(value, str) else value[0]
                for value, _, is_unchecked in facts
                if not is_unchecked
            ]
            for key, facts in held.items()
        }

    def carry_to_raised_taxa(self, comparison: Comparison) -> None:
        """Give a new species the facts of the lower taxon that it was, in the kinds that the new version does not state."""
        for lower, species in comparison.raised_alone():
            held = self._of_entry(lower).items()
            unsaid = ((key, facts) for key, facts in held if key not in (*self._stated, *order_keys()))
            record = {
                key: self._as_listed(key, facts)
                for key, facts in unsaid
                if not any(fact[2] for fact in facts)
            }
            if record:
                evidence = f"{species} keeps the facts of {lower} that the new version does not speak of."
                cells: dict[str, Any] = {"property": ONLY_CHANGES, "record": record, "evidence": evidence}
                species.fact_rows += (DraftOperation(0, LISTED_FACTS.word, place=("", 0, ""), **cells),)

    def keep_only_changes(self, comparison: Comparison) -> None:
        """Leave each entry only the facts that change.

        A new or corrected entry keeps its whole row, since what it would inherit depends on how it is paired.
        """
        kept_from = {after: before for before, after in comparison.kept.items()}
        renumberings = [take_sequence(comparison, key, self._of_entry) for key in order_keys()]
        sources = {after: change.before for change in comparison.changes for after in change.after}
        for entry in comparison.new.entries:
            before = kept_from.get(entry)
            earlier = [before] if before else sources.get(entry, [])
            completed = (self._with_unsaid_details(row, entry, earlier) for row in entry.fact_rows)
            rows = (self._reduced(row, entry, before) for row in completed)
            entry.fact_rows = (
                *filter(None, rows),
                *(found[entry] for found in renumberings if entry in found),
            )

    def _with_unsaid_details(self, row: DraftOperation, entry: Entry, earlier: list[Entry]) -> DraftOperation:
        if self._unsaid is None:
            return row
        if row.after:
            holders = list(map(self._of_name, synonyms_meant_by(row, entry)))
        else:
            # A type goes with its epithet, so only a new combination has the details of an earlier name.
            names = (entry, *(found for found in earlier if same_epithet(found.parsed, entry.parsed)))
            of_names = (self._of_name(named.parsed.identity) for named in names)
            holders = [next(filter(None, of_names), {}), *map(self._of_entry, earlier)]
        completed = {
            key: self._unsaid.added_to(self._kinds[key], written, held)
            for key, written in row.record.items()
            if not key.startswith(OWN_FIELD)
            and (held := [value for stored in holders for value, _, _ in stored.get(key, ())])
        }
        is_same = all(row.record[key] == values for key, values in completed.items())
        return row if is_same else replace(row, record={**row.record, **completed})

    def follow_pairing(self, earlier: Comparison, paired: Comparison) -> None:
        """Give a whole row to each entry that was kept and is now paired otherwise, since it begins anew."""
        for before, after in earlier.kept.items():
            if self._stated and paired.kept.get(before) is not after:
                self._restate(before, after)

    def _restate(self, before: Entry, after: Entry) -> None:
        own_row = next((row for row in after.fact_rows if not row.after), None)
        if own_row is None or own_row.property == ONLY_CHANGES:
            row = own_row or DraftOperation(0, LISTED_FACTS.word, place=("", 0, ""))
            record = {key: self._as_listed(key, facts) for key, facts in self._held_by(before) if facts}
            whole = replace(row, property="", is_drafted=True, record={**record, **row.record})
            after.fact_rows = (whole, *(other for other in after.fact_rows if other is not own_row))

    def _as_listed(self, key: str, facts: list[list[Any]]) -> list[str | dict[str, str]]:
        kind = self._kinds[key]
        values = (kind.value_of(value) for value, _, _ in facts)
        return [
            {kind.fields[0].name: value.text, **dict(value.details)} if value.details else value.text
            for value in values
        ]

    def _held_by(self, before: Entry, marked: Iterable[str] = ()) -> Iterator[tuple[str, list[list[Any]]]]:
        """Yield an entry's facts of the stated kinds, and of those that only the marks on its name give."""
        of_concept, of_name = self._of_entry(before), self._of_name(before.parsed.identity)
        for key in (*self._stated, *marked):
            kind = self._kinds.by_key.get(key)
            yield key, (of_name if kind and kind.subject is Subject.NAME else of_concept).get(key, [])

    def _reduced(self, row: DraftOperation, entry: Entry, before: Entry | None) -> DraftOperation | None:
        """Return the row with only the kinds that it changes, or None if it changes none."""
        if row.after:
            identities = synonyms_meant_by(row, entry)
            if len(identities) != 1:
                return row
            stored = self._of_name(identities[0])
            held = {key: stored.get(key, []) for key in (*self._stated, *row.record)}
        elif (
            before and before.parsed.identity == entry.parsed.identity and (entry.parent or not before.parent)
        ):
            held = dict(self._held_by(before, row.record))
            row = self._without_properties(row, before, held)
        else:
            return row
        for key in held.keys() & row.before:
            held[key] = [fact for fact in held[key] if not fact[2]]
        changes = {
            key: row.record.get(key, [])
            for key, facts in held.items()
            if self._differs(key, row.record.get(key, []), facts)
        }
        evidence = f"The new version changes: {', '.join(map(self._label, changes))}."
        return replace(row, property=ONLY_CHANGES, record=changes, evidence=evidence) if changes else None

    def _without_properties(self, row: DraftOperation, before: Entry, held: Stored) -> DraftOperation:
        """Leave out the values that only repeat a property, as a picture among an exported package's media does."""
        for relation, texts in before.values.items():
            for key, value in filter(None, (exported_property(relation, text) for text in texts)):
                value_of = self._kinds[key].value_of
                if key in row.record and all(value_of(other) != value for other, _, _ in held.get(key, ())):
                    others = [written for written in row.record[key] if value_of(written) != value]
                    row = replace(row, record={**row.record, key: others})
        return row

    def _label(self, key: str) -> str:
        kind = self._kinds.by_key.get(key)
        return kind.label if kind else str(self._new_fields[key.removeprefix(OWN_FIELD)]["label"])

    def _differs(self, key: str, written: list[Any], facts: list[list[Any]]) -> bool:
        if not facts or not written:
            return bool(facts or written)
        values = dict.fromkeys(map(self._kinds[key].value_of, written))
        return [(value.as_json(), False) for value in values] != [
            (value, is_unchecked) for value, _, is_unchecked in facts
        ]


class RecordedFacts(HeldFacts):
    """Holds a classification's facts on one day."""

    def __init__(self, classification: Classification, day: date, event: DraftEvent) -> None:
        self._states = FactState.objects.on(day).filter(classification=classification)
        super().__init__(load_fact_kinds(classification.pk), event)

    @cached_property
    def _of_concepts(self) -> dict[str, Stored]:
        return dict(self._states.filter(name=None).values_list("concept__path", "facts"))

    @cached_property
    def _of_names(self) -> dict[Identity, Stored]:
        rows = self._states.filter(concept=None).values_list(
            "name__key", "name__authorship_key", "name__rank", "facts"
        )
        return {(key, authorship, rank): facts for key, authorship, rank, facts in rows}

    def _of_entry(self, entry: Entry) -> Stored:
        return self._of_concepts.get(entry.path, {})

    def _of_name(self, name: Identity) -> Stored:
        return self._of_names.get(name, {})
