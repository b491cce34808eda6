"""Writes the rows by which a version changes a name's original combination, its place of publication or its literature."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date

from django.db.models.functions import Coalesce

from curation.comparison.evidence.changes import Comparison
from curation.comparison.versions.from_checklist import as_written
from curation.comparison.versions.version import Entry, Identity, Synonym, Version
from ledger.database.batches import batches
from taxonomy.draft import DraftOperation
from taxonomy.models import Amendment, Name
from taxonomy.names.parsing import MAX_NAME_LENGTH, parse_name
from taxonomy.planning.operations.shape import cell
from taxonomy.queries.publications import Publications
from taxonomy.vocabulary.built_in_facts import ORIGINAL_COMBINATION, PUBLICATION_KINDS, PUBLISHED_IN
from taxonomy.vocabulary.fact_kinds import FactKind
from taxonomy.vocabulary.fact_rows import LISTED_FACTS, ONLY_CHANGES

# Gives the old version's values of a kind for a name, and for the taxon with that path if it bears the name.
Held = Callable[[FactKind, Identity, str], list[str]]


def on_record(classification_id: int, day: date) -> Held:
    publications, name_ids = Publications(classification_id, day), dict[Identity, int]()
    for batch in batches(publications.name_ids()):
        rows = Name.objects.filter(pk__in=batch).values_list("key", "authorship_key", "rank", "pk")
        name_ids |= {(key, authorship, rank): pk for key, authorship, rank, pk in rows}
    return lambda kind, name, path: [
        found.text for found in publications.of(kind, name_ids.get(name, 0), path)
    ]


def corrected_citations() -> dict[str, str]:
    """Return each corrected or merged citation as it reads now. A list that still has the old text does not undo that."""
    present = Coalesce("reference__same_as__citation", "reference__citation")
    return dict(Amendment.objects.exclude(reference=None).values_list("before", present))


def as_listed_in(version: Version) -> Held:
    """Return what a file's rows give. A name that has several rows has the values of them all."""
    values: dict[tuple[FactKind, Identity], dict[str, None]] = defaultdict(dict)
    kinds = [kind for kind in PUBLICATION_KINDS if kind.key in version.subjects]
    for named in (named for entry in version.entries for named in entry.with_synonyms()) if kinds else ():
        for kind in kinds:
            if named.row and (texts := cell(named.row, kind.row_cell)):
                values[kind, named.parsed.identity].update(dict.fromkeys(texts))
    return lambda kind, name, path: list(values.get((kind, name), ()))


class PublicationRows:
    """Compares what a version's rows give with their names against what the old version holds."""

    def __init__(self, comparison: Comparison, held: Held, corrected: dict[str, str], table: str) -> None:
        self._table = table
        self._comparison, self._held, self._corrected = comparison, held, corrected
        self._kinds = [kind for kind in PUBLICATION_KINDS if kind.key in comparison.new.subjects]
        self._listed = as_listed_in(comparison.new)
        self._kept_from = {after: before for before, after in comparison.kept.items()}
        self._old_labels, self._new_labels = (
            {named.parsed.label for entry in version.entries for named in entry.with_synonyms()}
            for version in (comparison.old, comparison.new)
        )
        # Only an operation with a single result records what its row gives.
        self._among_several = {
            entry for change in comparison.changes if len(change.after) > 1 for entry in change.after
        }
        self._done: set[Identity] = set()

    def add_to_entries(self) -> None:
        for entry in self._comparison.new.entries if self._kinds else ():
            if entry.row and not entry.row.is_implied:
                entry.fact_rows += tuple(self._rows(entry))

    def _rows(self, entry: Entry) -> Iterator[DraftOperation]:
        assert entry.row
        before = self._kept_from.get(entry)
        identity = (before or entry).parsed.identity
        held = {kind: self._held(kind, identity, before.path if before else "") for kind in self._kinds}
        changes = self._changes(entry, held)
        cited_once = self._is_cited_through_original(entry, held)
        if cited_once:
            changes.pop(PUBLISHED_IN, None)
        if changes and (before or entry in self._among_several or any(held.values())):
            yield from self._row(entry, changes)
        for synonym in entry.synonyms.values():
            is_original = synonym.parsed.label == entry.row.basionym
            # A name in a cell of synonyms has no columns of its own, and so says nothing of these.
            if not synonym.row or (synonym.row.part_of and not is_original):
                continue
            kinds = [
                kind
                for kind in self._kinds
                if not synonym.row.part_of or (kind is PUBLISHED_IN and not cited_once)
            ]
            held = {kind: self._held(kind, synonym.parsed.identity, "") for kind in kinds}
            is_known = before is not None and synonym.parsed.identity in before.synonyms
            if (changes := self._changes(synonym, held)) and (
                is_known or synonym.parsed.label in self._old_labels
            ):
                yield from self._row(synonym, changes)

    def _is_cited_through_original(self, entry: Entry, held: dict[FactKind, list[str]]) -> bool:
        """Tell whether a row's one citation is on record, with its name or else with its original combination.

        A table with one column for the two does not say which of them has it.
        """
        label = entry.row.basionym if entry.row else ""
        original = next(
            (synonym for synonym in entry.synonyms.values() if synonym.parsed.label == label), None
        )
        if not (original and original.row and PUBLISHED_IN in held):
            return False
        if original.row.part_of:
            written = self._written(PUBLISHED_IN, original)
            return bool(written) and written == held[PUBLISHED_IN]
        written = self._written(PUBLISHED_IN, entry)
        return not held[PUBLISHED_IN] and written == self._written(PUBLISHED_IN, original) != []

    def _written(self, kind: FactKind, named: Entry | Synonym) -> list[str]:
        return [self._corrected.get(text, text) for text in self._listed(kind, named.parsed.identity, "")]

    def _changes(self, named: Entry | Synonym, held: dict[FactKind, list[str]]) -> dict[FactKind, list[str]]:
        changes = {}
        for kind, texts in held.items():
            written = self._written(kind, named)
            if kind is ORIGINAL_COMBINATION:
                if self._has_same_original(named, written, texts):
                    continue
            elif set(written) == set(texts) or (not kind.is_many and not set(written).isdisjoint(texts)):
                continue
            changes[kind] = written if kind.is_many else written[-1:]
        return changes

    def _has_same_original(self, named: Entry | Synonym, written: list[str], held: list[str]) -> bool:
        if written == held:
            return True
        given, recorded = (
            {parse_name(text[:MAX_NAME_LENGTH]).identity[:2] for text in texts} for texts in (written, held)
        )
        given.discard(named.parsed.identity[:2])
        # A name that is not listed is not recorded from a row, and a package cannot point at one.
        if not recorded:
            return not given or self._new_labels.isdisjoint(written)
        return not given.isdisjoint(recorded) or (not written and self._old_labels.isdisjoint(held))

    def _row(self, named: Entry | Synonym, changes: dict[FactKind, list[str]]) -> Iterator[DraftOperation]:
        if named.parsed.identity not in self._done:
            self._done.add(named.parsed.identity)
            yield publication_row(named, changes, self._table)


def publication_row(named: Entry | Synonym, changes: dict[FactKind, list[str]], table: str) -> DraftOperation:
    """Return the row that gives a listed name these values in the place of all others."""
    source = named.row
    assert source
    row = DraftOperation(
        0,
        LISTED_FACTS.word,
        property=ONLY_CHANGES,
        record={kind.key: texts for kind, texts in changes.items()},
        place=source.place or (table, source.row, ""),
        evidence=f"The new version changes: {', '.join(kind.label for kind in changes)}.",
    )
    if isinstance(named, Synonym):
        text, row.authorship = as_written(named.parsed, source)
        row.after, row.rank = (text,), (named.parsed.rank,)
    return row
