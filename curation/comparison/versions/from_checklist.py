"""A version from a checklist's draft, with the names, ranks and parents that importing it would give."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from curation.comparison.versions.version import SYNONYMS, Entry, Identity, Synonym, Version
from taxonomy.draft import ROW_MARK, Draft, DraftOperation, handle_of
from taxonomy.names.parsing import ParsedName, parse_name
from taxonomy.planning.operations.naming import default_rank
from taxonomy.planning.operations.placement import holder_names
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, CREATE


class Listed:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.version = draft, Version()
        # Each with the row that it repeats.
        self.repeats: list[tuple[DraftOperation, DraftOperation | None]] = []
        self._names: dict[Identity, ParsedName] = {}
        self._by_handle: dict[str, Entry] = {}
        self._by_place: dict[tuple[Identity, Entry | None], Entry] = {}
        # The planner will refuse these, so they come last, where they cannot decide how a name is spelled.
        misplaced = [row for row in draft.operations() if not self._take(row, must_fit=True)]
        for row in misplaced:
            self._take(row, must_fit=False)
        place_by_name(self.version.roots, self.version)
        self.version.reorder()

    def __contains__(self, key: object) -> bool:
        """Whether it is that of a genus, for `default_rank`."""
        return key in self._genus_keys

    @cached_property
    def _genus_keys(self) -> set[str]:
        rows = (row for row in self.draft.operations() if row.operation in (CREATE.word, ADD_SYNONYM.word))
        genera = {parse_name(row.after[0], row.authorship).genus for row in rows}
        return {parse_name(genus).key for genus in genera if genus}

    def _take(self, row: DraftOperation, *, must_fit: bool) -> bool:
        """False where the taxon that it belongs to is missing, or must be able to hold it and cannot."""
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
        name = parse_name(row.after[0], row.authorship)
        return name, ranks.normalise_rank(row.rank[0]) if row.rank else default_rank(name, like, self)

    def _name(self, name: ParsedName, rank: str) -> ParsedName:
        """Of several spellings of one name, the first counts."""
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
    """A species that is given no parent lies in its genus, where there is just one."""
    loose = [root for root in roots if root.parsed.genus]
    holders = defaultdict(list)
    for entry in among.entries if loose else ():
        holders[entry.parsed.key].append(entry)
    for root in loose:
        for text, rank in holder_names(root.parsed):
            found = [
                one
                for one in holders[parse_name(text).key]
                if one.rank in (rank, ranks.UNRANKED)
                and ranks.may_contain(one.rank, root.rank)
                and root not in (one, *one.ancestors())
                and (rank != ranks.SUBGENUS or any(str(up) == root.parsed.genus for up in one.ancestors()))
            ]
            if found:
                root.put_in(found[0] if len(found) == 1 else None)
                break


def as_written(name: ParsedName, row: DraftOperation | None) -> tuple[str, str]:
    """A text and an authorship from which the planner reads this very name."""
    own = [(row.after[0], row.authorship)] if row and len(row.after) == 1 else []
    for text, authorship in (*own, (name.verbatim, ""), (name.canonical, name.authorship)):
        read = parse_name(text, authorship)
        if (read.key, read.canonical, read.authorship) == (name.key, name.canonical, name.authorship):
            break
    return text, authorship
