"""Follows keys into the tables of names, authors, ranks and the like, and keeps a record of every join."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product

from curation.readers.cells.name_cells import looks_like_a_species
from curation.readers.cells.tables import column_key
from curation.readers.formats.relational.keys import Evidence, Link, links_to
from curation.readers.formats.relational.relations import Relation
from taxonomy.vocabulary import ranks

# The role of a column whose key has been followed.
LOOKED_UP = "looked-up"
OF_A_NAME = ("name", "authorship", "rank", "status")
ROWS_JUDGED = 2000


@dataclass(slots=True)
class Part:
    """A part is a table with the columns that it has looked up, and the roles that the joins have shown."""

    relation: Relation
    roles: dict[int, str] = field(default_factory=dict)
    # What a table adds whose rows point at taxa, and the column that points.
    adds: str = ""
    pointer: int = 0

    def column_of(self, role: str) -> int | None:
        return next((column for column, other in self.roles.items() if other == role), None)


@dataclass(frozen=True, slots=True)
class Join:
    table: str
    # In words, as in “taxa.csv, name_id → names.csv”.
    description: str
    is_sure: bool


class Joiner:
    """Joins other tables to the main one, or to a table whose rows point at it."""

    def __init__(self, main: Part, others: list[Relation]) -> None:
        self.main, self._others, self.joins = main, others, list[Join]()
        # For each table that is looked up: the rows that nothing points at, and the keys that it lacks.
        self.unreached: dict[Relation, set[int]] = {}
        self.missing: dict[Relation, set[str]] = defaultdict(set)

    @property
    def used(self) -> set[str]:
        return {self.main.relation.name, *(join.table for join in self.joins)}

    def unused(self) -> list[Relation]:
        return [other for other in self._others if other.name not in self.used]

    def note(self, table: Relation, source: Relation, link: Link, target: Relation, *, is_sure: bool) -> None:
        description = f"{source.name} ({source.label(link.column)}) → {target.name}"
        self.joins.append(Join(table.name, description, is_sure or link.evidence > Evidence.WEAK))

    def look_up(self, part: Part, wanted: tuple[str, ...]) -> None:
        """Add the columns of the tables that give what is wanted, or with nothing wanted of those that are surely meant."""
        for role in wanted or ("",):
            others = [
                other
                for other in self._others
                if other.name != part.relation.name
                and not other.is_of_synonyms
                and not other.is_of_vernaculars
                if other.name not in self.used or (other in self.unreached and part is not self.main)
                # A table of names gives their authors and ranks along with them.
                if (other.best("name") is not None) == (role == "name")
                and (not role or other.best(role) is not None)
            ]
            for other in sorted(others, key=lambda other: -_fullness(other, role)):
                if role in part.roles.values():
                    break
                if role == "rank":
                    self._look_up_ranks(part, other)
                if role not in part.roles.values() and other.key is not None:
                    self._look_up_in(part, other, other.key, role)

    def _look_up_in(self, part: Part, other: Relation, key: int, role: str) -> None:
        relation = part.relation
        links = [link for link in links_to(other, key, relation) if link.column not in part.roles]
        # A table that shares the rows' own key only has further columns for them.
        own = [link for link in links if link.column == relation.key and link.evidence > Evidence.WEAK]
        links = [link for link in links if link.column != relation.key]
        links = own if own and role and (not links or links[0].evidence < own[0].evidence) else links
        if role == "name":
            links = [link for link in links if link.reach >= len(relation.rows) / 2]
        if not links or (not role and links[0].evidence < Evidence.HEADINGS):
            return
        is_clear = len(links) < 2 or links[0].reach >= 2 * links[1].reach
        self.note(other, relation, links[0], other, is_sure=is_clear and role != "status")
        self.widen(part, other, [(links[0].column, key)])

    def _look_up_ranks(self, part: Part, other: Relation) -> None:
        """Look up the ranks by the columns that make species of most binomials. Their codes may differ by kingdom."""
        relation, names, words = part.relation, part.column_of("name"), other.best("rank")
        if names is None or words is None:
            return
        step = len(relation.rows) // ROWS_JUDGED + 1
        are_species = [looks_like_a_species(name) for name in relation.column(names)[::step]]
        codes = [column for column in other.columns if other.may_be_key(column)]
        free = [
            column for column in relation.columns if column != relation.key and relation.may_be_key(column)
        ]
        pairs = [
            (column, key)
            for column, key in product(free, codes)
            if column not in part.roles and relation.distinct(column) <= other.distinct(key)
        ]

        def fit(pair: tuple[int, int]) -> float:
            rank_of = dict(zip(other.column(pair[1])[::-1], other.column(words)[::-1], strict=True))
            found = (ranks.normalise_rank(rank_of.get(code, "")) for code in relation.column(pair[0])[::step])
            lower = (rank in (ranks.SPECIES, *ranks.BELOW_SPECIES) for rank in found)
            return sum(map(bool.__eq__, lower, are_species)) / len(are_species)

        if not (best := max(pairs, key=fit, default=None)) or fit(best) < 0.8 or not any(are_species):
            return

        def is_whole_key(pair: tuple[int, int]) -> bool:
            keys = set(zip(other.column(best[1]), other.column(pair[1]), strict=True))
            wanted = set(zip(relation.column(best[0]), relation.column(pair[0]), strict=True))
            return pair[0] != best[0] and len(keys) == len(other.rows) and wanted <= keys

        second = [] if other.is_unique(best[1]) else [pair for pair in pairs if is_whole_key(pair)][:1]
        self.note(other, relation, Link(Evidence.VALUES, 0, best[0]), other, is_sure=True)
        self.widen(part, other, [best, *second])

    def widen(self, part: Part, other: Relation, pairs: list[tuple[int, int]]) -> None:
        """Give each row the further cells of the row of `other` that it points at. Each pair is a column and its key."""
        relation = part.relation
        keys = zip(*(other.column(key) for _, key in pairs), strict=True)
        numbers = dict(reversed(list(zip(keys, other.rows, strict=True))))
        taken = [column for column in other.columns if column not in (key for _, key in pairs)]
        unreached, width = self.unreached.setdefault(other, set(other.rows)), len(relation.headings)
        rows = {}
        pointers = zip(*(relation.column(column) for column, _ in pairs), strict=True)
        for (number, cells), pointer in zip(relation.rows.items(), pointers, strict=True):
            if found := numbers.get(pointer, 0):
                unreached.discard(found)
            elif pointer[0] not in ("", "0"):
                self.missing[other].add(pointer[0])
            # Cells past the header stay past it, and are reported there.
            further = [other.rows[found][column] if found else "" for column in taken]
            rows[number] = [*cells[:width], *further, *cells[width:]]
        headings = [heading_for(other, column, relation) for column in taken]
        part.relation = relation.like(rows, [*relation.headings, *headings])
        for role in (role for role in OF_A_NAME if role not in part.roles.values()):
            if (column := other.best(role)) in taken:
                part.roles[width + taken.index(column)] = role
        if pairs[0][0] != relation.key:
            part.roles[pairs[0][0]] = LOOKED_UP


def _fullness(relation: Relation, role: str) -> float:
    column = relation.best(role) if role else None
    texts = relation.sample(column) if column is not None else []
    return sum(map(len, texts)) / (len(texts) or 1)


def heading_for(other: Relation, column: int, relation: Relation) -> str:
    heading = other.headings[column]
    is_taken = column_key(heading) in map(column_key, relation.headings)
    return f"{other.stem} {other.label(column)}" if is_taken or not heading else heading
