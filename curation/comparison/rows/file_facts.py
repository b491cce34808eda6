"""Compares the facts of two files, and writes what differs as the `fact` rows of a change sheet."""

from collections.abc import Iterator
from dataclasses import replace

from curation.comparison.evidence.changes import Comparison
from curation.comparison.rows.facts import HeldFacts, Stored, synonyms_meant_by
from curation.comparison.versions.version import Entry, Identity, Synonym, Version
from taxonomy.draft import DraftEvent, DraftOperation
from taxonomy.names.parsing import parse_name
from taxonomy.planning.facts.own_fields import new_own_fields
from taxonomy.vocabulary.fact_kinds import OWN_FIELD, FactKinds, Subject, order_keys
from taxonomy.vocabulary.fact_rows import ALL_VALUES, FACT, LISTED_FACTS, ONLY_CHANGES


def _synonym_of(row: DraftOperation, entry: Entry) -> Synonym | None:
    return next(map(entry.synonyms.get, synonyms_meant_by(row, entry)), None)


class FileFacts(HeldFacts):
    """Holds the facts that importing the old file would record."""

    def __init__(self, old: Version, event: DraftEvent) -> None:
        super().__init__(FactKinds(field.as_kind() for field in new_own_fields([event], [])), event)
        self._orders = order_keys()
        self._own_rows = {entry: row for entry in old.entries for row in entry.fact_rows if not row.after}
        self._name_rows = {entry.parsed.identity: row for entry, row in self._own_rows.items()}
        for entry in old.entries:
            for row in entry.fact_rows:
                if row.after and (synonym := _synonym_of(row, entry)):
                    self._name_rows[synonym.parsed.identity] = row

    def _of_entry(self, entry: Entry) -> Stored:
        return self._stored(self._own_rows.get(entry), of_name=False)

    def _of_name(self, name: Identity) -> Stored:
        return self._stored(self._name_rows.get(name), of_name=True)

    def _stored(self, row: DraftOperation | None, *, of_name: bool) -> Stored:
        if row is None:
            return {}
        return {
            key: [[value.as_json(), 0, False] for value in dict.fromkeys(map(kind.value_of, written))]
            for key, written in row.record.items()
            if (kind := self._kinds.by_key.get(key))
            and (row.after or (kind.subject is Subject.NAME) is of_name)
        }

    def _reduced(self, row: DraftOperation, entry: Entry, before: Entry | None) -> DraftOperation | None:
        """Pass quickly over a row that is just as it was, as most are."""
        earlier = self._own_rows.get(before) if before and not row.after else None
        is_kept = (
            before and before.parsed.identity == entry.parsed.identity and (entry.parent or not before.parent)
        )
        compared = (key for key in (*self._stated, *row.record) if key not in self._orders)
        if is_kept and earlier and all(row.record.get(key) == earlier.record.get(key) for key in compared):
            return None
        return super()._reduced(row, entry, before)

    def name_their_changes(self, comparison: Comparison) -> None:
        """Make each whole row list its kinds: those that it has, and those that its taxon must not inherit."""
        givers = {after: [before] for before, after in comparison.kept.items()}
        for change in comparison.changes:
            # An entry may be both a part of a split and the result of the merger that takes that part in.
            givers |= {entry: [*givers.get(entry, ()), *change.before] for entry in change.after}
        for entry in comparison.new.entries:
            entry.fact_rows = tuple(
                self._with_kinds_named(row, entry, givers.get(entry, [])) for row in entry.fact_rows
            )

    def _with_kinds_named(self, row: DraftOperation, entry: Entry, givers: list[Entry]) -> DraftOperation:
        if row.after:
            synonym = _synonym_of(row, entry)
            name = synonym.parsed if synonym else parse_name(row.after[0], row.authorship)
            return replace(row, after=(name.canonical,), authorship=name.authorship, rank=(name.rank,))
        if row.property == ONLY_CHANGES:
            return row
        held = {key for giver in givers if giver in self._own_rows for key in self._own_rows[giver].record}
        held = held.union(self._of_name(entry.parsed.identity))
        emptied = (key for key in self._stated if key in held and key not in self._orders)
        return replace(row, record={**dict.fromkeys(emptied, ()), **row.record})

    def as_fact_rows(self, event: DraftEvent) -> None:
        """Put a `fact` row for each kind in the place of an event's rows of listed facts, which a sheet cannot hold."""
        event.operations = [written for row in event.operations for written in self._written(row)]
        for number, row in enumerate(event.operations, 1):
            row.row, row.handle = number, row.handle or f"f{number}"
        used = {row.property for row in event.operations if row.operation == FACT.word}
        event.new_fields = {
            word: field for word, field in event.new_fields.items() if OWN_FIELD + word in used
        }

    def _written(self, row: DraftOperation) -> Iterator[DraftOperation]:
        if row.operation != LISTED_FACTS.word:
            yield row
            return
        for kind in (kind for kind in self._kinds if kind.key in row.record):
            verb = "gives" if row.record[kind.key] else "has nothing for"
            yield replace(
                row,
                operation=FACT.word,
                taxon=row.after[0] if row.after else row.taxon,
                property=kind.key,
                before=(ALL_VALUES,),
                after=tuple(kind.write_on_one_line(kind.value_of(value)) for value in row.record[kind.key]),
                evidence=row.evidence if kind.is_order else f"The new version {verb}: {kind.label}.",
                handle="",
                record={},
            )
