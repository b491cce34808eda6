"""Writes the rows that lead from a comparison's old version exactly to its new one.

What the rules of succession pass to a concept's heir gets no row: its children, synonyms and attributes.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from curation.comparison.evidence.changes import Change, Comparison, sentence
from curation.comparison.evidence.links import HIGH, MEDIUM
from curation.comparison.rows.details import DetailRows
from curation.comparison.rows.pointers import Pointers
from curation.comparison.versions.from_checklist import as_written
from curation.comparison.versions.version import Entry
from ledger.formats.spreadsheets import joined
from taxonomy.draft import Draft, DraftOperation
from taxonomy.history import succession
from taxonomy.names import qualifiers
from taxonomy.names.combination import mentioned_prefix, prefix_of
from taxonomy.names.credit import are_by_other_people, credit_in, shared_origin
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.amendment_types import CORRECT_NAME
from taxonomy.vocabulary.bibliography import LISTED_REFERENCES
from taxonomy.vocabulary.built_in_facts import CITED_LITERATURE
from taxonomy.vocabulary.fact_rows import FACT
from taxonomy.vocabulary.operation_types import (
    LOWER,
    MERGE,
    MOVE,
    POSSIBLE_HEIR,
    RAISE,
    RECIRCUMSCRIBE,
    REPLACE,
    SPLIT,
)
from taxonomy.vocabulary.unplaced import LISTED_UNPLACED


def draft_from(comparison: Comparison, model: Draft) -> Draft:
    """Return the draft of a comparison. `model` gives the event's details, and the table and headings for findings.

    Its rows of references and of unplaced names, which are about no taxon, are taken over as they are.
    """
    event = replace(model.events[0], is_listing=False, is_comparison=True)
    event.subjects, event.operations = (
        tuple(sorted(comparison.new.subjects)),
        _Drafter(comparison, model.table).rows(),
    )
    for row in model.events[0].operations:
        if row.operation in (LISTED_REFERENCES.word, LISTED_UNPLACED.word):
            place = row.place or (model.table, row.row, "")
            event.operations.append(replace(row, row=len(event.operations) + 1, place=place))
    return replace(model, events=[event] if event.operations else [])


def _with_unplacings(comparison: Comparison) -> Comparison:
    """Return the comparison with a recircumscription for each kept entry that loses its parent.

    No operation takes a parent away, so such an entry begins anew without one.
    """
    unplaced = {
        before: after for before, after in comparison.kept.items() if before.parent and not after.parent
    }
    changes = [
        change
        for change in comparison.changes
        if not (change.word == CORRECT_NAME.word and change.before[0] in unplaced)
    ]
    for before, after in unplaced.items():
        evidence = f"The new version takes {before} out of {before.parent}, and puts it in no other taxon."
        changes.append(Change(RECIRCUMSCRIBE.word, [before], [after], MEDIUM, evidence))
    kept = {before: after for before, after in comparison.kept.items() if before not in unplaced}
    return replace(comparison, kept=kept, changes=changes)


class _Drafter:
    def __init__(self, comparison: Comparison, table: str) -> None:
        self.comparison = comparison = _with_unplacings(comparison)
        self.table = table
        self.is_new = set(comparison.new.entries)
        self.evolutions = sorted(
            (change for change in comparison.changes if change.word != CORRECT_NAME.word), key=self._order
        )
        self.ids = {change: f"c{number}" for number, change in enumerate(self.evolutions, 1)}
        self.enders = {
            entry: change for change in self.evolutions for entry in change.before if entry not in self.is_new
        }
        self.pointers = Pointers(comparison, self.ids)
        self.makers = self.pointers.makers
        self.splits = {
            entry: change for change in self.evolutions if change.word == SPLIT.word for entry in change.after
        }
        for change in self.splits.values():  # A cell cannot tell which of two alike results is meant.
            names = [entry.parsed.identity for entry in change.after]
            change.major = (
                change.major if change.major and names.count(change.major.parsed.identity) == 1 else None
            )
        self.heirs: dict[Entry, Entry | None] = {**comparison.kept}
        for entry, change in self.enders.items():
            major = change.major if change.word == SPLIT.word else None
            self.heirs[entry] = change.species or succession.heir_among(
                entry, change.after, major, ended_alone=len(change.before) == 1
            )

    def _order(self, change: Change) -> tuple[int, bool, int]:
        # A taxon is lowered from a species that has not yet ended, and raised to one that has entered.
        stage = {LOWER.word: 0, RAISE.word: 2}.get(change.word, 1)
        takes_a_part = not self.is_new.isdisjoint(change.before)
        return stage, takes_a_part, ranks.rank_level((change.after or change.before)[0].rank)

    def rows(self) -> list[DraftOperation]:
        details = DetailRows(self.comparison, self.pointers, self.heirs, self.enders, self.ids, self._row)
        rows = [
            *self._corrections(),
            *details.respellings(),
            *details.removals(),
            *map(self._evolution, self.evolutions),
            *self._moves(),
            *self._doubts(),
            *details.additions(),
            *details.values_of_raised_taxa(),
            *self._facts(),
            *self._citations(),
        ]
        for number, row in enumerate(rows, 1):
            row.row, row.handle = number, row.handle or f"r{number}"
        by_id = {row.handle: row.row for row in rows}
        for row in rows:
            row.part_of = by_id[row.detail_of[0]] if row.detail_of else 0
        return rows

    def _row(self, word: str, source: DraftOperation | None, evidence: str, **cells: Any) -> DraftOperation:
        """Return a new row whose findings point at `source`, the row of the file that it comes from."""
        place = (source.place or (self.table, source.row, "")) if source else (self.table, 0, "")
        cells.setdefault("confidence", HIGH)
        return DraftOperation(0, word, place=place, evidence=evidence, **cells)

    def _facts(self) -> Iterator[DraftOperation]:
        """Point each row of facts at its entry. A new concept's facts are a detail of the change that makes it."""
        for entry in self.comparison.new.entries:
            detail_of = (self.ids[self.makers[entry]],) if entry in self.makers else ()
            for row in entry.fact_rows:
                taxon = self.pointers.new(entry)
                yield replace(row, taxon=taxon, detail_of=detail_of, handle="", confidence=HIGH)

    def _citations(self) -> Iterator[DraftOperation]:
        """Add the works that the keepers cite for a change to its results' literature, unless the version lists that itself."""
        for change in self.evolutions if CITED_LITERATURE.key not in self.comparison.new.subjects else ():
            for entry in change.after if change.references else ():
                evidence = "The keepers' table of changes cites this."
                cells = {
                    "taxon": self.pointers.new(entry),
                    "property": CITED_LITERATURE.key,
                    "after": change.references,
                }
                yield self._row(
                    FACT.word, entry.row, evidence, detail_of=(self.ids[self.makers[entry]],), **cells
                )

    def _corrections(self) -> Iterator[DraftOperation]:
        reasons = {
            change.before[0]: change for change in self.comparison.changes if change.word == CORRECT_NAME.word
        }
        for before in self.comparison.old.entries:
            after = self.comparison.kept.get(before)
            if after is None or after.parsed.label == before.parsed.label:
                continue
            text, authorship = as_written(after.parsed, after.row)
            row = self._row(
                CORRECT_NAME.word, after.row, f"{before.parsed.label} is now written {after.parsed.label}."
            )
            row.before, row.after, row.authorship = (
                (self.pointers.old(before, is_corrected=False),),
                (text,),
                authorship,
            )
            row.rank = (after.rank,)
            if reason := reasons.get(before):
                row.confidence, row.evidence, row.note = reason.confidence, reason.evidence, reason.note
            elif doubt := _doubt_about(before.parsed.authorship, after.parsed.authorship):
                row.confidence, row.evidence = MEDIUM, f"{row.evidence[:-1]}; {doubt}."
            yield row

    def _evolution(self, change: Change) -> DraftOperation:
        source = next((entry.row for entry in change.after if entry.row and entry is not change.major), None)
        row = self._row(
            change.word, source, change.evidence, confidence=change.confidence, handle=self.ids[change]
        )
        row.before = tuple(map(self._before, change.before))
        row.candidates = tuple(
            self.pointers.new(candidate) if candidate in self.is_new else self.pointers.old(candidate)
            for candidate in change.candidates
        )
        if change.after:
            self._results(row, change.after)
        if change.species:
            self._link_to_species(row, change.species)
        if change.note not in row.note:
            row.note = "\n".join(filter(None, [row.note, change.note]))
        if change.major and change.word == MERGE.word:
            row.major = self._before(change.major)
        elif change.major:
            row.major = _shortest_name(change.major, change.after)
        if change.word == REPLACE.word or change.major:
            before, after = (
                change.major if change.major in side else side[0] for side in (change.before, change.after)
            )
            if any(prefix(before.parsed) != prefix(after.parsed) for prefix in (prefix_of, mentioned_prefix)):
                row.caused_by = self._cause(before, after)
        return row

    def _link_to_species(self, row: DraftOperation, species: Entry) -> None:
        """Complete the row of a change of rank with its species, whose own change is its cause."""
        if species in self.is_new:
            row.after, cause = (self.pointers.new(species),), self.makers.get(species)
        else:
            row.before, cause = (self.pointers.old(species),), self.enders.get(species)
        row.caused_by = (self.ids[cause],) if cause else ()

    def _doubts(self) -> Iterator[DraftOperation]:
        for link in self.comparison.doubts:
            row = self._row(
                POSSIBLE_HEIR.word, link.after.row, sentence([link.evidence]), confidence=link.confidence
            )
            row.before, row.after = (self.pointers.old(link.before),), (self.pointers.new(link.after),)
            yield row

    def _before(self, entry: Entry) -> str:
        if entry in self.is_new:
            return self.pointers.part(entry, self.splits[entry])
        return self.pointers.old(entry)

    def _results(self, row: DraftOperation, results: list[Entry]) -> None:
        """Fill in the cells of a row that describe its results: their names, ranks, parents and identifiers."""
        parents = [
            self.pointers.new(entry.parent) if entry.parent else qualifiers.NO_PARENT for entry in results
        ]
        row.parent = _one_or_each(parents) if set(parents) != {qualifiers.NO_PARENT} else ()
        row.rank = _one_or_each([entry.rank for entry in results])
        row.code = next((entry.row.code for entry in results if entry.row), "")
        if len(results) > 1:
            row.after = tuple(map(_whole_name, results))
            ids = [entry.source_id or qualifiers.NO_SOURCE_ID for entry in results]
            row.id = joined(ids) if any(entry.source_id for entry in results) else ""
            return
        entry = results[0]
        text, row.authorship = as_written(entry.parsed, entry.row)
        row.after, row.id = (text,), entry.source_id
        if source := entry.row:
            row.note, row.basionym = source.note, source.basionym
            row.published_in, row.cited_in = source.published_in, source.cited_in

    def _cause(self, before: Entry, after: Entry) -> tuple[str, ...]:
        """Return the handle of the nearest change above an entry that explains its new placement, if there is one."""
        above = set(after.ancestors())
        for holder in before.ancestors():
            if (change := self.enders.get(holder)) and not above.isdisjoint(change.after):
                is_named = holder.parsed.specific or holder.rank == ranks.GENUS
                if is_named or before.parsed.key == after.parsed.key:
                    return (self.ids[change],)
            # A subgenus may have gone with its species to another genus.
            if self.comparison.kept.get(holder) in above and before.parsed.key == after.parsed.key:
                break
        for holder in after.ancestors():
            if holder not in self.makers and (
                holder.rank == ranks.GENUS or before.parsed.key == after.parsed.key
            ):
                break
            if before.parsed.key == after.parsed.key or holder.rank == ranks.GENUS:
                return (self.ids[self.makers[holder]],)
        ending = self.enders.get(before.parent) if before.parent else None
        return (self.ids[ending],) if ending and not ending.after else ()

    def _moves(self) -> Iterator[DraftOperation]:
        for after in self.comparison.new.entries:
            before = self.pointers.kept_from.get(after)
            if (
                before is None
                or after.parent is None
                or (before.parent and self.heirs[before.parent] is after.parent)
            ):
                continue
            former = self.comparison.kept.get(before.parent, before.parent) if before.parent else None
            parent_names = [
                str(parent) if str(former) != str(after.parent) else f"the {parent.rank} {parent}"
                for parent in (after.parent, former)
                if parent
            ]
            was = f", where the old one had it in {parent_names[1]}" if former else ""
            row = self._row(MOVE.word, after.row, f"The new version has {after} in {parent_names[0]}{was}.")
            row.taxon, row.after = self.pointers.new(after), (self.pointers.new(after.parent),)
            row.before = (before.parent.path or str(former),) if before.parent else ()
            row.caused_by = self._cause(before, after)
            yield row


def _doubt_about(old_authorship: str, new_authorship: str) -> str:
    """Return a clause that says why a changed authorship may be more than a correction, or '' if there is none."""
    if shared_origin(old_authorship, new_authorship) < 0:
        return "with another author and year, it may be a homonym"
    if are_by_other_people(old_authorship, new_authorship):
        return "with another author, it may be a homonym"
    is_in_another_sense = credit_in(old_authorship).sense != credit_in(new_authorship).sense
    return "its limits may have changed" if is_in_another_sense else ""


def _one_or_each(values: list[str]) -> tuple[str, ...]:
    return tuple(values[:1] if len(set(values)) == 1 else values)


def _whole_name(entry: Entry) -> str:
    """Return a name with its authorship as a single text, from which the planner reads exactly that name."""
    name = entry.parsed
    parsed = parse_name(name.label)
    if (parsed.key, parsed.canonical, parsed.authorship) == (name.key, name.canonical, name.authorship):
        return name.label
    text, authorship = as_written(name, entry.row)
    return qualifiers.qualified(text, authorship) if authorship else text


def _shortest_name(entry: Entry, among: list[Entry]) -> str:
    if sum(result.parsed.key == entry.parsed.key for result in among) == 1:
        return str(entry)
    return qualifiers.qualified(str(entry), entry.qualifiers()[0])
