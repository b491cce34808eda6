"""One version of a checklist, whether read from a file or from the approved history."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cache

from taxonomy.draft import DraftOperation
from taxonomy.names.parsing import ParsedName
from taxonomy.names.qualifiers import by_place
from taxonomy.vocabulary import ranks

Identity = tuple[str, str, str]
# Among a version's subjects, beside its properties.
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
    """An accepted taxon."""

    parsed: ParsedName
    parent: "Entry | None" = None
    source_id: str = ""
    synonyms: dict[Identity, Synonym] = field(default_factory=dict)
    values: dict[str, tuple[str, ...]] = field(default_factory=dict)
    children: "list[Entry]" = field(default_factory=list)
    # From a file, its row. From the history, its identifier and the checklist with which it came.
    row: DraftOperation | None = None
    path: str = ""
    origin: int = 0
    # It came with a checklist that has no name in common with the new version.
    is_foreign: bool = False

    def __str__(self) -> str:
        return self.parsed.canonical

    @property
    def rank(self) -> str:
        return self.parsed.rank

    @property
    def is_higher(self) -> bool:
        """Known by its members, as against a species or a lower taxon, which is known by its type."""
        return not self.parsed.specific and _may_hold_species(self.parsed.rank)

    def with_synonyms(self) -> "list[Entry | Synonym]":
        return [self, *self.synonyms.values()]

    def ancestors(self) -> "Iterator[Entry]":
        entry = self.parent
        while entry:
            yield entry
            entry = entry.parent

    def qualifiers(self) -> list[str]:
        return list(by_place(self.parsed, (one.parsed for one in self.ancestors())))

    def ancestor_at(self, rank: str) -> "Entry | None":
        return next((one for one in self.ancestors() if one.parsed.rank == rank), None)

    def subtree(self) -> "Iterator[Entry]":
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
    return ranks.may_contain(rank, ranks.SPECIES)


@dataclass(slots=True, repr=False)
class Version:
    # Each after its parent.
    entries: list[Entry] = field(default_factory=list)
    # What it speaks of. A list without synonyms does not say that there are none.
    subjects: set[str] = field(default_factory=set)
    # Where only its columns give ranks: the higher ranks that it has a column for.
    rank_columns: Collection[str] | None = None

    @property
    def roots(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.parent is None]

    def reorder(self) -> None:
        self.entries = [entry for root in self.roots for entry in root.subtree()]
