"""A comparison's rows about synonyms and attributes."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from curation.comparison.evidence.changes import Change, Comparison
from curation.comparison.rows.pointers import Pointers
from curation.comparison.versions.from_checklist import as_written
from curation.comparison.versions.version import SYNONYMS, Entry, Identity, Synonym
from taxonomy.draft import DraftOperation
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.amendment_types import CORRECT_NAME
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, REMOVE_SYNONYM, REPLACE, SET


@dataclass(repr=False)
class DetailRows:
    comparison: Comparison
    pointers: Pointers
    heirs: dict[Entry, Entry | None]
    enders: dict[Entry, Change]
    ids: dict[Change, str]
    new_row: Callable[..., DraftOperation]
    _ancestry: dict[Entry, list[Entry]] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        for before, heir in self.heirs.items():
            if heir:
                self._ancestry[heir].append(before)
        subjects = self.comparison.new.subjects
        self._has_synonyms, self._relations = SYNONYMS in subjects, sorted(subjects - {SYNONYMS})
        self._entering = {entry.parsed.key for entry in self.pointers.makers}
        self._old_holders, self._new_holders = (
            {identity: entry for entry in version.entries for identity in entry.synonyms}
            for version in (self.comparison.old, self.comparison.new)
        )
        unchanged = {
            one for pair in self.comparison.kept.items() if self._is_unchanged(*pair) for one in pair
        }
        self._old, self._new = (
            [entry for entry in version.entries if entry not in unchanged]
            for version in (self.comparison.old, self.comparison.new)
        )

    def _is_unchanged(self, before: Entry, after: Entry) -> bool:
        """Most taxa are, and this passes over them quickly."""
        if before.values != after.values or before.synonyms.keys() != after.synonyms.keys():
            return False
        for identity, synonym in before.synonyms.items():
            other = after.synonyms[identity]
            if (synonym.kind, synonym.parsed.label) != (other.kind, other.parsed.label) or identity[
                0
            ] in self._entering:
                return False
        return before.parsed.label == after.parsed.label

    def _results(self, before: Entry) -> list[Entry]:
        return self.enders[before].after if before in self.enders else [self.comparison.kept[before]]

    def _about(self, word: str, synonym: Synonym, evidence: str, **cells: object) -> DraftOperation:
        text, authorship = as_written(synonym.parsed, synonym.row)
        side = "before" if word == REMOVE_SYNONYM.word else "after"
        cells |= {side: (text,), "authorship": authorship, "rank": (synonym.parsed.rank,)}
        return self.new_row(word, synonym.row if side == "after" else None, evidence, **cells)

    def respellings(self) -> Iterator[DraftOperation]:
        """Of names that stay the same but for accents or punctuation, unless a taxon's correction does it."""
        spellings: dict[Identity, Entry | Synonym] = {
            one.parsed.identity: one for entry in self._new for one in entry.with_synonyms()
        }
        for before, after in self.comparison.kept.items():
            if before.parsed.identity == after.parsed.identity and before.parsed.label != after.parsed.label:
                spellings.pop(after.parsed.identity, None)
        for entry in self._old:
            for one in entry.with_synonyms():
                now = spellings.get(one.parsed.identity)
                if (
                    now
                    and now.parsed.label != one.parsed.label
                    and (one is not entry or entry in self.enders)
                ):
                    del spellings[one.parsed.identity]
                    evidence = f"{one.parsed.label} is now written {now.parsed.label}."
                    row = self._about(CORRECT_NAME.word, Synonym(now.parsed, "", now.row), evidence)
                    pointer = self.pointers.old(entry)
                    row.taxon, row.before = (
                        ("", (pointer,)) if one is entry else (pointer, (one.parsed.label,))
                    )
                    yield row

    def removals(self) -> Iterator[DraftOperation]:
        for entry in self._old:
            results = self._results(entry)
            whole = (self.ids[self.enders[entry]],) if entry in self.enders else ()
            for identity, synonym in entry.synonyms.items() if results and self._has_synonyms else ():
                holder = self._new_holders.get(identity)
                if any(identity in one.synonyms for one in results) or (synonym.is_superseded and not holder):
                    continue
                if (
                    synonym.kind != properties.MISAPPLIED
                    and whole
                    and any(synonym.parsed.could_be(one.parsed) for one in results)
                ):
                    continue  # It is accepted again, and so is not passed on.
                where = f"lists it under {holder}" if holder else "does not list it"
                respelled = [
                    one.parsed
                    for result in results
                    for key, one in result.synonyms.items()
                    if key[0] == identity[0] and key not in entry.synonyms
                ]
                where = f"writes it {respelled[0].label}" if respelled and not holder else where
                evidence = f"{synonym.parsed.label} was under {entry}; the new version {where}."
                yield self._about(
                    REMOVE_SYNONYM.word, synonym, evidence, taxon=self.pointers.old(entry), detail_of=whole
                )
            for relation in self._relations if whole and self.enders[entry].word == REPLACE.word else ():
                if relation in entry.values and relation not in (
                    *results[0].values,
                    *properties.NOT_INHERITED,
                ):
                    evidence = f"The new version gives {results[0]} no {relation}."
                    cells = {
                        "taxon": self.pointers.old(entry),
                        "property": relation,
                        "before": entry.values[relation],
                    }
                    yield self.new_row(SET.word, None, evidence, detail_of=whole, **cells)

    def additions(self) -> Iterator[DraftOperation]:
        for entry in self._new:
            whole = (self.ids[self.pointers.makers[entry]],) if entry in self.pointers.makers else ()
            for identity, synonym in entry.synonyms.items() if self._has_synonyms else ():
                if not self._comes_by_itself(entry, identity, synonym):
                    yield self._addition(entry, synonym, whole)
            for relation in self._relations:
                values, present = entry.values.get(relation, ()), self._inherited(entry, relation)
                if set(values) != set(present) and (values or not whole):
                    evidence = f"The new version gives {entry} {'this' if values else 'no'} {relation}."
                    cells = {
                        "taxon": self.pointers.new(entry),
                        "before": () if whole else present,
                        "after": values,
                    }
                    yield self.new_row(
                        SET.word, entry.row, evidence, property=relation, detail_of=whole, **cells
                    )

    def _addition(self, entry: Entry, synonym: Synonym, whole: tuple[str, ...]) -> DraftOperation:
        former = self._old_holders.get(synonym.parsed.identity)
        was = f", which the old one had under {former}" if former and str(former) != str(entry) else ""
        evidence = f"Under {entry}, the new version lists {synonym.parsed.label}{was}."
        row = self._about(
            ADD_SYNONYM.word, synonym, evidence, taxon=self.pointers.new(entry), detail_of=whole
        )
        row.property = synonym.kind
        if source := synonym.row:
            row.id, row.note, row.code, row.basionym = source.id, source.note, source.code, source.basionym
            row.published_in, row.cited_in = source.published_in, source.cited_in
        return row

    def _comes_by_itself(self, entry: Entry, identity: Identity, synonym: Synonym) -> bool:
        """The planner drops a synonym that is accepted again, or that a row gives to another result."""
        givers = [one for one in self._ancestry.get(entry, ()) if identity in one.synonyms]
        if not givers or (synonym.parsed.key in self._entering and not synonym.is_superseded):
            return False
        return all(
            one.synonyms[identity].kind == synonym.kind
            and all(other is entry or identity not in other.synonyms for other in self._results(one))
            for one in givers
        ) and not any(one.parsed.identity == identity for one in self._ancestry[entry] if one in self.enders)

    def _inherited(self, entry: Entry, relation: str) -> tuple[str, ...]:
        if before := self.pointers.kept_from.get(entry):
            return before.values.get(relation, ())
        givers = self._ancestry.get(entry, [])
        is_replaced = len(givers) == 1 and self.enders[givers[0]].word == REPLACE.word
        return (
            givers[0].values.get(relation, ())
            if is_replaced and relation not in properties.NOT_INHERITED
            else ()
        )
