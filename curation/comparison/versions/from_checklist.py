"""Builds a version from a checklist's draft, with the names, ranks and parents that importing it would give."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from curation.comparison.versions.version import SYNONYMS, Entry, Identity, Synonym, Version
from taxonomy.draft import ROW_MARK, Draft, DraftOperation, handle_of
from taxonomy.names.holders import holder_names
from taxonomy.names.parsing import ParsedName, parse_name
from taxonomy.planning.operations.naming import default_rank
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.bibliography import LISTED_REFERENCES
from taxonomy.vocabulary.built_in_facts import PUBLICATION_KINDS
from taxonomy.vocabulary.fact_rows import LISTED_FACTS
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, CREATE
from taxonomy.vocabulary.unplaced import LISTED_UNPLACED


class VersionBuilder:
    """Builds the version that a checklist's draft lists, and notes the rows that repeat another."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.version = draft, Version()
        # Each pair is a row and the earlier row that it repeats.
        self.repeats: list[tuple[DraftOperation, DraftOperation | None]] = []
        self._names: dict[Identity, ParsedName] = {}
        self._by_handle: dict[str, Entry] = {}
        self._by_place: dict[tuple[Identity, Entry | None], Entry] = {}
        # The planner will refuse these, so they come last, where they cannot decide how a name is spelled.
        rows = (
            row
            for row in draft.operations()
            if row.operation not in (LISTED_FACTS.word, LISTED_REFERENCES.word, LISTED_UNPLACED.word)
        )
        misplaced = [row for row in rows if not self._take(row, must_fit=True)]
        for row in misplaced:
            self._take(row, must_fit=False)
        for row in draft.operations():
            if row.operation == LISTED_FACTS.word and (entry := self._by_handle.get(row.taxon)):
                entry.fact_rows += (row,)
        self.version.subjects.update(
            kind.key
            for kind in PUBLICATION_KINDS
            if any(getattr(row, kind.row_cell) for row in draft.operations())
        )
        place_by_name(self.version.roots, self.version)
        self.version.reorder()

    def __contains__(self, key: object) -> bool:
        """Say whether a name's key is that of a genus in the checklist. `default_rank` asks this."""
        return key in self._genus_keys

    @cached_property
    def _genus_keys(self) -> set[str]:
        rows = (row for row in self.draft.operations() if row.operation in (CREATE.word, ADD_SYNONYM.word))
        genera = {parse_name(row.after[0], row.authorship).genus for row in rows}
        return {parse_name(genus).key for genus in genera if genus}

    def _take(self, row: DraftOperation, *, must_fit: bool) -> bool:
        """Add a row to the version, and say whether that was possible.

        It is not if the row's taxon or parent is missing or, with `must_fit`, if the parent's rank cannot hold it.
        """
        if row.operation != CREATE.word:
            if entry := self._by_handle.get(row.taxon):
                (self._list if row.operation == ADD_SYNONYM.word else self._describe)(entry, row)
            return entry is not None
        parent = self._by_handle.get(row.parent[0]) if row.parent else None
        name, rank = self._written(row, [])
        if row.parent and (parent is None or (must_fit and not ranks.may_contain(parent.rank, rank))):
            return False
        self._accept(row, self._name(name, rank), parent)
        return True

    def _written(self, row: DraftOperation, like: list[ParsedName]) -> tuple[ParsedName, str]:
        """Return a row's name and rank. A missing rank is guessed, with the names in `like` as models."""
        name = parse_name(row.after[0], row.authorship)
        return name, ranks.normalise_rank(row.rank[0]) if row.rank else default_rank(name, like, self)

    def _name(self, name: ParsedName, rank: str) -> ParsedName:
        """Return the name at this rank, spelled as in the first row that gave it."""
        identity = name.key, name.authorship_key, rank
        if identity not in self._names:
            self._names[identity] = name if rank == name.rank else name.with_rank(rank)
        return self._names[identity]

    def _accept(self, row: DraftOperation, name: ParsedName, parent: Entry | None) -> None:
        if entry := self._by_place.get((name.identity, parent)):
            self.repeats.append((row, entry.row))
        else:
            entry = self._by_place[name.identity, parent] = Entry(name, source_id=row.id, row=row)
            entry.put_in(parent)
            self.version.entries.append(entry)
        self._by_handle[ROW_MARK + handle_of(row)] = entry

    def _list(self, entry: Entry, row: DraftOperation) -> None:
        name = self._name(*self._written(row, [entry.parsed] if entry.rank != ranks.UNRANKED else []))
        synonym = Synonym(name, row.property or properties.SYNONYM, row)
        if (first := entry.synonyms.setdefault(name.identity, synonym)) is not synonym:
            self.repeats.append((row, first.row))
        self.version.subjects.add(SYNONYMS)

    def _describe(self, entry: Entry, row: DraftOperation) -> None:
        entry.values[row.property] = tuple(dict.fromkeys((*entry.values.get(row.property, ()), *row.after)))
        self.version.subjects.add(row.property)


def place_by_name(roots: Sequence[Entry], among: Version) -> None:
    """Put each root that is named after a genus or species into that entry, if the version has just one such."""
    loose = [root for root in roots if root.parsed.genus]
    holders = defaultdict(list)
    for entry in among.entries if loose else ():
        holders[entry.parsed.key].append(entry)
    for root in loose:
        for text, rank in holder_names(root.parsed):
            matches = [
                holder
                for holder in holders[parse_name(text).key]
                if holder.rank in (rank, ranks.UNRANKED)
                and ranks.may_contain(holder.rank, root.rank)
                and root not in (holder, *holder.ancestors())
                and (
                    rank != ranks.SUBGENUS
                    or any(str(ancestor) == root.parsed.genus for ancestor in holder.ancestors())
                )
            ]
            if matches:
                root.put_in(matches[0] if len(matches) == 1 else None)
                break


def as_written(name: ParsedName, row: DraftOperation | None) -> tuple[str, str]:
    """Return a text and an authorship from which the planner reads exactly this name."""
    from_row = [(row.after[0], row.authorship)] if row and len(row.after) == 1 else []
    for text, authorship in (*from_row, (name.verbatim, ""), (name.canonical, name.authorship)):
        parsed = parse_name(text, authorship)
        if (parsed.key, parsed.canonical, parsed.authorship) == (name.key, name.canonical, name.authorship):
            break
    return text, authorship
