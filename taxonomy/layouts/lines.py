"""Holds what one line of a keeper's table is about, whether it was read from a file or from the records."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from taxonomy.names.parsing import ParsedName

ACCEPTED = "accepted"
# A fact's value is its main text, or its fields by name with the main one under ''.
Value = str | Mapping[str, str]


@dataclass(slots=True, eq=False, repr=False)
class Line:
    """A line is an accepted taxon or a synonym, with all that a table could say of it."""

    name: ParsedName
    # ACCEPTED, or a kind of synonym.
    status: str = ACCEPTED
    # A taxon's parent, or a synonym's taxon.
    holder: "Line | None" = None
    id: str = ""
    # The names that are listed in its cells, having no line of their own.
    synonyms: "Sequence[Line]" = ()
    subspecies: "Sequence[Line]" = ()
    # Its vernacular names and outside identifiers, as pairs of the relation and the text.
    values: Sequence[tuple[str, str]] = ()
    facts: Mapping[str, Sequence[Value]] = field(default_factory=dict)
    basionym: ParsedName | None = None
    published_in: str = ""
    cited_in: Sequence[str] = ()
    _by_rank: dict[str, ParsedName] | None = None

    @property
    def is_synonym(self) -> bool:
        return self.status != ACCEPTED

    def name_at(self, rank: str) -> ParsedName | None:
        """Return its own name if that has this rank, or else that of the higher taxon which has."""
        if rank == self.name.rank:
            return self.name
        return self.holder._lineage().get(rank) if self.holder else None

    def _lineage(self) -> dict[str, ParsedName]:
        if self._by_rank is None:
            self._by_rank = {}
            line: Line | None = self
            while line:
                self._by_rank.setdefault(line.name.rank, line.name)
                line = line.holder
        return self._by_rank
