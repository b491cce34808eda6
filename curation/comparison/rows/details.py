"""Writes a comparison's rows about synonyms and attributes, where the rules of succession do not give the new version."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from curation.comparison.evidence.changes import Change, Comparison
from curation.comparison.rows.pointers import Pointers
from curation.comparison.versions.from_checklist import as_written
from curation.comparison.versions.version import SYNONYMS, Entry, Identity, Synonym
from taxonomy.draft import DraftOperation
from taxonomy.history import succession
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.amendment_types import CORRECT_NAME
from taxonomy.vocabulary.operation_types import (
    ADD_SYNONYM,
    BUILT_IN,
    COMPLEX,
    REMOVE_SYNONYM,
    SET,
)

_TYPES = {kind.word: kind for kind in BUILT_IN}


@dataclass(repr=False)
class DetailRows:
    """Makes the rows that respell, remove and add synonyms, and those that set attributes."""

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
            entry for pair in self.comparison.kept.items() if self._is_unchanged(*pair) for entry in pair
        }
        self._old, self._new = (
            [entry for entry in version.entries if entry not in unchanged]
            for version in (self.comparison.old, self.comparison.new)
        )

    def _is_unchanged(self, before: Entry, after: Entry) -> bool:
        """Say whether a kept entry needs no row here. Most need none, and this passes over them quickly."""
        if before.values != after.values or before.synonyms.keys() != after.synonyms.keys():
            return False
        for identity, synonym in before.synonyms.items():
            listed = after.synonyms[identity]
            differs = (synonym.kind, synonym.parsed.label) != (listed.kind, listed.parsed.label)
            if differs or identity[0] in self._entering:
                return False
        return before.parsed.label == after.parsed.label

    def _results(self, before: Entry) -> list[Entry]:
        if change := self.enders.get(before):
            return [change.species] if change.species else change.after
        return [self.comparison.kept[before]]

    def _about(self, word: str, synonym: Synonym, evidence: str, **cells: object) -> DraftOperation:
        text, authorship = as_written(synonym.parsed, synonym.row)
        side = "before" if word == REMOVE_SYNONYM.word else "after"
        cells |= {side: (text,), "authorship": authorship, "rank": (synonym.parsed.rank,)}
        return self.new_row(word, synonym.row if side == "after" else None, evidence, **cells)

    def respellings(self) -> Iterator[DraftOperation]:
        """Yield corrections of names that change only in accents or punctuation, unless a kept entry's own correction
        does it.
        """
        spellings: dict[Identity, Entry | Synonym] = {
            named.parsed.identity: named for entry in self._new for named in entry.with_synonyms()
        }
        for before, after in self.comparison.kept.items():
            if before.parsed.identity == after.parsed.identity and before.parsed.label != after.parsed.label:
                spellings.pop(after.parsed.identity, None)
        for entry in self._old:
            for named in entry.with_synonyms():
                respelled = spellings.get(named.parsed.identity)
                if (
                    respelled
                    and respelled.parsed.label != named.parsed.label
                    and (named is not entry or entry in self.enders)
                ):
                    del spellings[named.parsed.identity]
                    evidence = f"{named.parsed.label} is now written {respelled.parsed.label}."
                    row = self._about(
                        CORRECT_NAME.word, Synonym(respelled.parsed, "", respelled.row), evidence
                    )
                    pointer = self.pointers.old(entry)
                    row.taxon, row.before = (
                        ("", (pointer,)) if named is entry else (pointer, (named.parsed.label,))
                    )
                    yield row

    def removals(self) -> Iterator[DraftOperation]:
        """Yield rows that take from the old entries what they would otherwise keep or pass on against the new version."""
        for entry in self._old:
            detail_of = (self.ids[self.enders[entry]],) if entry in self.enders else ()
            for identity, synonym in entry.synonyms.items() if self._has_synonyms else ():
                if self._is_unwanted(entry, identity, synonym):
                    yield self._removal(entry, synonym, detail_of)
            heir = self.heirs[entry]
            if heir is None or not detail_of:
                continue
            for relation in self._relations:
                if relation not in heir.values and self._passed_on(entry, relation, held=()):
                    evidence = f"The new version gives {heir} no {relation}."
                    cells = {
                        "taxon": self.pointers.old(entry),
                        "property": relation,
                        "before": entry.values[relation],
                    }
                    yield self.new_row(SET.word, None, evidence, detail_of=detail_of, **cells)

    def _is_unwanted(self, before: Entry, identity: Identity, synonym: Synonym) -> bool:
        """Say whether a synonym would, without a row, end up under an entry that does not list it."""
        if synonym.is_superseded and identity not in self._new_holders:
            return False
        results = self._results(before)
        if before in self.enders and succession.is_accepted_again(synonym.parsed, synonym.kind, results):
            return False
        is_listed = any(identity in result.synonyms for result in results)
        holders = self._next_holders(before, synonym, is_assigned=is_listed)
        return any(identity not in holder.synonyms for holder in holders)

    def _removal(self, before: Entry, synonym: Synonym, detail_of: tuple[str, ...]) -> DraftOperation:
        holder = self._new_holders.get(synonym.parsed.identity)
        where = f"lists it under {holder}" if holder else "does not list it"
        respelled = [
            listed.parsed
            for result in self._results(before)
            for identity, listed in result.synonyms.items()
            if identity[0] == synonym.parsed.key and identity not in before.synonyms
        ]
        where = f"writes it {respelled[0].label}" if respelled and not holder else where
        evidence = f"{synonym.parsed.label} was under {before}; the new version {where}."
        return self._about(
            REMOVE_SYNONYM.word, synonym, evidence, taxon=self.pointers.old(before), detail_of=detail_of
        )

    def additions(self) -> Iterator[DraftOperation]:
        """Yield rows that give the new entries the synonyms and attributes that they would not keep or inherit."""
        for entry in self._new:
            detail_of = (self.ids[self.pointers.makers[entry]],) if entry in self.pointers.makers else ()
            for identity, synonym in entry.synonyms.items() if self._has_synonyms else ():
                if not self._comes_by_itself(entry, identity, synonym):
                    yield self._addition(entry, synonym, detail_of)
            for relation in self._relations:
                values, present = entry.values.get(relation, ()), self._values_without_a_row(entry, relation)
                if set(values) != set(present) and (values or not detail_of):
                    evidence = f"The new version gives {entry} {'this' if values else 'no'} {relation}."
                    cells = {
                        "taxon": self.pointers.new(entry),
                        "before": () if detail_of else present,
                        "after": values,
                    }
                    yield self.new_row(
                        SET.word, entry.row, evidence, property=relation, detail_of=detail_of, **cells
                    )

    def values_of_raised_taxa(self) -> Iterator[DraftOperation]:
        """Yield rows that give a new species the attributes of the lower taxon that it was, where the version has none."""
        for lower, species in self.comparison.raised_alone():
            for relation, values in lower.values.items():
                if (
                    relation not in (*self._relations, *properties.NOT_INHERITED, properties.SPELLING)
                    and values
                ):
                    cells = {"taxon": self.pointers.new(species), "property": relation, "after": values}
                    detail_of = (self.ids[self.pointers.makers[species]],)
                    evidence = f"{species} keeps the {relation} of {lower}."
                    yield self.new_row(SET.word, species.row, evidence, detail_of=detail_of, **cells)

    def _addition(self, entry: Entry, synonym: Synonym, detail_of: tuple[str, ...]) -> DraftOperation:
        former = self._old_holders.get(synonym.parsed.identity)
        was = f", which the old one had under {former}" if former and str(former) != str(entry) else ""
        evidence = f"Under {entry}, the new version lists {synonym.parsed.label}{was}."
        row = self._about(
            ADD_SYNONYM.word, synonym, evidence, taxon=self.pointers.new(entry), detail_of=detail_of
        )
        row.property = synonym.kind
        if source := synonym.row:
            row.id, row.note, row.code, row.basionym = source.id, source.note, source.code, source.basionym
            row.published_in, row.cited_in = source.published_in, source.cited_in
        return row

    def _comes_by_itself(self, entry: Entry, identity: Identity, synonym: Synonym) -> bool:
        """Say whether an entry keeps or inherits a synonym just as the new version lists it."""
        ancestry = self._ancestry.get(entry, ())
        # The listing of a name that this comparison ends or brings in is always stated.
        if (synonym.parsed.key in self._entering and not synonym.is_superseded) or any(
            before in self.enders and before.parsed.identity == identity for before in ancestry
        ):
            return False
        givers = [before for before in ancestry if identity in before.synonyms]
        for giver in givers:
            is_assigned = any(
                result is not entry and identity in result.synonyms for result in self._results(giver)
            )
            if self._next_holders(giver, giver.synonyms[identity], is_assigned=is_assigned) != {
                entry: synonym.kind
            }:
                return False
        return bool(givers)

    def _next_holders(self, before: Entry, synonym: Synonym, *, is_assigned: bool) -> dict[Entry, str]:
        """Return the entries that keep or inherit an old entry's synonym, each with the kind that it has there."""
        if before not in self.enders:
            return {self.comparison.kept[before]: synonym.kind}
        return succession.synonym_heirs(
            synonym.kind, self._results(before), self.heirs[before], is_assigned=is_assigned
        )

    def _values_without_a_row(self, entry: Entry, relation: str) -> tuple[str, ...]:
        if before := self.pointers.kept_from.get(entry):
            return before.values.get(relation, ())
        values: tuple[str, ...] = ()
        for ended in self._ancestry.get(entry, ()):
            values = self._passed_on(ended, relation, held=values)
        return values

    def _passed_on(self, ended: Entry, relation: str, held: tuple[str, ...]) -> tuple[str, ...]:
        # An edited sheet may use an added type, which says no more of its results than a complex change does.
        ending = _TYPES.get(self.enders[ended].word, COMPLEX)
        return succession.inherited_values(ending, relation, held, ended.values.get(relation, ()))
