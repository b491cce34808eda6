"""A version is one state of a checklist, read from a file or from the approved history."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cache

from taxonomy.draft import DraftOperation
from taxonomy.names.parsing import ParsedName
from taxonomy.names.qualifiers import by_placement
from taxonomy.vocabulary import ranks

# A name's key, the key of its authorship, and its rank.
Identity = tuple[str, str, str]
# The subject of a version that lists synonyms. Its other subjects are the names of properties.
SYNONYMS = "synonyms"


@dataclass(slots=True)
class Synonym:
    parsed: ParsedName
    kind: str
    row: DraftOperation | None = None
    # A name that a change has replaced or merged away stays a synonym, whether or not a version lists it.
    is_superseded: bool = False


@dataclass(slots=True, eq=False, repr=False)
class Entry:
    """An entry is an accepted taxon as one version lists it."""

    parsed: ParsedName
    parent: "Entry | None" = None
    source_id: str = ""
    synonyms: dict[Identity, Synonym] = field(default_factory=dict)
    values: dict[str, tuple[str, ...]] = field(default_factory=dict)
    children: "list[Entry]" = field(default_factory=list)
    # An entry from a file has a row. An entry from the history has its concept's path and, as its
    # origin, the number of the checklist with which it came.
    row: DraftOperation | None = None
    path: str = ""
    origin: int = 0
    # Whether it came with a checklist that has no name in common with the new version.
    is_foreign: bool = False
    # The rows that list its facts, and those of its synonyms.
    fact_rows: tuple[DraftOperation, ...] = ()

    def __str__(self) -> str:
        return self.parsed.canonical

    @property
    def rank(self) -> str:
        return self.parsed.rank

    @property
    def is_higher(self) -> bool:
        """Say whether it ranks above species. A higher taxon is known by its members, a lower one by its type."""
        return not self.parsed.specific and _may_hold_species(self.parsed.rank)

    def with_synonyms(self) -> "list[Entry | Synonym]":
        return [self, *self.synonyms.values()]

    def ancestors(self) -> "Iterator[Entry]":
        entry = self.parent
        while entry:
            yield entry
            entry = entry.parent

    def qualifiers(self) -> list[str]:
        """Return the texts that can tell it from its namesakes, from the least exact to the most."""
        return list(by_placement(self.parsed, (ancestor.parsed for ancestor in self.ancestors())))

    def ancestor_at(self, rank: str) -> "Entry | None":
        return next((ancestor for ancestor in self.ancestors() if ancestor.parsed.rank == rank), None)

    def subtree(self) -> "Iterator[Entry]":
        """Yield this entry and all that lie below it, each before its children."""
        pending = [self]
        while pending:
            yield (entry := pending.pop())
            pending += reversed(entry.children)

    def put_in(self, parent: "Entry | None") -> None:
        if self.parent:
            self.parent.children.remove(self)
        self.parent = parent
        if parent:
            parent.children.append(self)


@cache
def _may_hold_species(rank: str) -> bool:
    return ranks.may_contain(rank, ranks.SPECIES) and rank not in ranks.UNORDERED_BELOW_SPECIES


@dataclass(slots=True, repr=False)
class Version:
    """A version is a tree of entries, together with the subjects that it speaks of."""

    # Every entry comes after its parent.
    entries: list[Entry] = field(default_factory=list)
    # The properties and the kinds of publication that it gives, and SYNONYMS if it lists any.
    # A list without synonyms does not say that there are none.
    subjects: set[str] = field(default_factory=set)
    # The higher ranks that the file has a column for, if only its columns give ranks.
    rank_columns: Collection[str] | None = None

    @property
    def roots(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.parent is None]

    def reorder(self) -> None:
        """Put the entries in the order of the tree, so that each comes after its parent."""
        self.entries = [entry for root in self.roots for entry in root.subtree()]
