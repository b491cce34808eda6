"""Works out which table of an export has the taxa, and what each of the others adds to it."""

import re
from collections import Counter, defaultdict
from itertools import permutations

from curation.readers.cells.name_cells import looks_like_a_species
from curation.readers.cells.statuses import ACCEPTED, says_accepted, status_meant_by
from curation.readers.cells.tables import column_key
from curation.readers.formats.relational.children import child_of, is_headed_as_accepted, synonyms_in
from curation.readers.formats.relational.keys import Evidence, Link, links_to
from curation.readers.formats.relational.lookups import OF_A_NAME, ROWS_JUDGED, Joiner, Part, heading_for
from curation.readers.formats.relational.relations import Relation, share
from ledger.formats.spreadsheets import joined
from taxonomy.vocabulary import ranks

_OF_TAXA = re.compile("tax|spec|accept|usage|concept")


class Schema:
    """A schema is an export as it reads with one table for the taxa. `main.roles` lacks what only headings tell."""

    def __init__(self, main: Relation, others: list[Relation]) -> None:
        self.main, self.children = Part(main), list[Part]()
        # These only repeat the parents or the accepted names that the taxa have.
        self._repeating: list[Relation] = []
        self._apart = [other for other in others if other.stands_alone]
        self.joiner = joiner = Joiner(self.main, [other for other in others if not other.stands_alone])
        self.key = main.key if main.key is not None else main.best("name")
        if self.key is None or not main.is_unique(self.key):
            return
        self.main.roles = {column: role for role in OF_A_NAME if (column := main.best(role)) is not None}
        if not self.has_names:
            joiner.look_up(self.main, ("name",))
        if not self.has_names:
            self._take_accepted_names()
        if not self.has_names:
            return
        self._find_parents()
        joiner.look_up(self.main, OF_A_NAME[1:])
        for other in joiner.unused():
            self._take_links(other)
        for other in joiner.unused():
            if (
                other not in self._repeating
                and other.name not in joiner.used
                and (child := child_of(joiner, self.key, other))
            ):
                self.children.append(child)
        joiner.look_up(self.main, ())

    @property
    def has_names(self) -> bool:
        headed = set(self.main.relation.headed.values())
        return (
            "name" in self.main.roles.values()
            or "epithet" in headed
            or {ranks.GENUS, ranks.SPECIES} <= headed
        )

    @property
    def apart(self) -> set[str]:
        """Return the names of the unused tables that stand by themselves, with a header and names or operations."""
        return {other.name for other in self._apart} | {
            other.name
            for other in self.joiner.unused()
            if other.header_row and ("operation" in other.headed.values() or other.best("name") is not None)
            if not any(
                link.evidence == Evidence.HEADINGS
                for link in links_to(self.main.relation, self.key or 0, other)
            )
        }

    def merit(self, own: Relation) -> tuple[bool | int, ...]:
        """Score the schema, so that the one whose main table has the taxa sorts last."""
        return (
            self.has_names and not own.is_of_synonyms and not own.is_of_vernaculars,
            "parent-id" in (*self.main.roles.values(), *own.headed.values()),
            bool(_OF_TAXA.search(own.stem)) and bool(self.joiner.joins),
            sum(join.is_sure for join in self.joiner.joins),
            own.best("name") is not None or not {"epithet", ranks.SPECIES}.isdisjoint(own.headed.values()),
            len(own.headed),
            len(own.rows),
        )

    def _take_accepted_names(self) -> None:
        """Take the taxa's names from a table that has all the names of each, and says which one is accepted."""
        main = self.main.relation
        for other in self.joiner.unused():
            links = links_to(main, self.key or 0, other)
            if (
                not links
                or other.best("name") is None
                or (column := _acceptance(other, links[0].column)) is None
            ):
                continue
            is_accepted = dict(zip(other.rows, map(_is_yes, other.column(column)), strict=True))
            accepted, rest = (
                other.like(
                    {number: cells for number, cells in other.rows.items() if is_accepted[number] is wanted},
                    other.headings,
                )
                for wanted in (True, False)
            )
            self.joiner.note(other, other, links[0], main, is_sure=True)
            self.joiner.widen(self.main, accepted, [(self.key or 0, links[0].column)])
            self.main.roles = {column: role for column, role in self.main.roles.items() if role != "status"}
            if rest.rows:
                self.children.append(synonyms_in(self.joiner, rest, links[0]))
            return

    def _parenthood(self, pairs: list[tuple[str, str]]) -> float:
        """Return the share of the species, among pairs of keys, whose name starts with that of the second."""
        relation, column = self.main.relation, self.main.column_of("name")
        names = (
            dict(zip(relation.column(self.key or 0), relation.column(column), strict=True))
            if column is not None
            else {}
        )
        named = [
            (names[child], names[parent]) for child, parent in pairs if child in names and parent in names
        ]
        species = [pair for pair in named[:: len(named) // ROWS_JUDGED + 1] if looks_like_a_species(pair[0])]
        return sum(_lies_in(*pair) for pair in species) / (len(species) or 1)

    def _find_parents(self) -> None:
        """Find the taxa's own columns of parents and of accepted names, where no heading tells them."""
        relation, key = self.main.relation, self.key or 0
        for link in links_to(relation, key, relation) if relation.key is not None else ():
            pairs = list(zip(relation.column(key), relation.column(link.column), strict=True))
            role = "parent-id" if self._parenthood(pairs) > 0.5 else "accepted-id" * self._are_synonyms(pairs)
            if (
                role
                and link.column not in self.main.roles
                and role not in (*self.main.roles.values(), *relation.headed.values())
            ):
                self.main.roles[link.column] = role

    def _are_synonyms(self, pairs: list[tuple[str, str]]) -> bool:
        """Tell whether pairs of keys lead from rows that are not accepted to rows that are."""
        relation, column = self.main.relation, self.main.column_of("status")
        if column is None:
            return False
        statuses = dict(
            zip(relation.column(self.key or 0), map(status_meant_by, relation.column(column)), strict=True)
        )
        ends = [
            (statuses[first], statuses[second])
            for first, second in pairs
            if first != second and first in statuses and second in statuses
        ]
        return sum(first != ACCEPTED and second == ACCEPTED for first, second in ends) > 0.8 * len(ends)

    def _take_links(self, other: Relation) -> None:
        """Take the accepted names or the parents from a table that has two keys of taxa in each row, and no names."""
        main, key = self.main.relation, self.key or 0
        if main.key is None or other.best("name") is not None or other.is_of_vernaculars:
            return
        columns = [
            column
            for column in other.columns
            if other.may_be_key(column)
            and share(other.sample(column), {*main.distinct(key), "0"}.__contains__) >= 0.8
        ]
        for first, second in permutations(columns[:6], 2):
            pairs = list(zip(other.column(first), other.column(second), strict=True))
            has_statuses = "status" in self.main.roles.values()
            is_headed = is_headed_as_accepted(other, second) and first != _own_number(other)
            are_synonyms = (
                self._are_synonyms(pairs) if has_statuses else is_headed and self._is_taxon_key(other, first)
            )
            role = "accepted-id" if are_synonyms else "parent-id" * (self._parenthood(pairs) > 0.5)
            if not role:
                continue
            if role in (*self.main.roles.values(), *main.headed.values()):
                self._repeating.append(other)
                return
            targets: dict[str, list[str]] = defaultdict(list)
            for source, target in pairs:
                targets[source] += [target] * bool(target)
            cells = [joined(dict.fromkeys(targets.get(text, ()))) for text in main.column(key)]
            width = len(main.headings)
            rows = {
                number: [*row[:width], cell, *row[width:]]
                for (number, row), cell in zip(main.rows.items(), cells, strict=True)
            }
            self.main.relation = main.like(rows, [*main.headings, heading_for(other, second, main)])
            self.main.roles[width] = role
            self.joiner.unreached[other] = {
                number
                for number, (source, _) in zip(other.rows, pairs, strict=True)
                if source not in main.distinct(key)
            }
            self.joiner.note(other, other, Link(Evidence.VALUES, 0, first), main, is_sure=True)
            return

    def _is_taxon_key(self, other: Relation, column: int) -> bool:
        """Tell a synonym's own key in a table of links from a key that leads to a table of names."""
        heading = column_key(other.headings[column])
        return not any(table.word in heading for table in self.joiner.unreached if len(table.word) > 2)


def schema_of(relations: list[Relation]) -> Schema | None:
    """Return the best way to join the tables, or None if that joins none."""
    schemas: dict[Relation, Schema] = {}
    for main in sorted(relations, key=lambda relation: -len(relation.headings) * len(relation.rows)):
        schemas[main] = Schema(main, [other for other in relations if other is not main])
        # A table that has the names and the parents, and joins others, leaves no doubt.
        if schemas[main].joiner.joins and all(schemas[main].merit(main)[:2]):
            break
    main = max(schemas, key=lambda main: schemas[main].merit(main))
    schema = schemas[main]
    return schema if schema.joiner.joins and schema.merit(main)[0] else None


def _own_number(relation: Relation) -> int | None:
    return next(
        (column for column in relation.columns if column_key(relation.headings[column]) == "id"), None
    )


def _lies_in(name: str, parent: str) -> bool:
    """Tell whether a name starts with the genus, or the species, that another name is."""
    words, above = name.split(), parent.split()
    if words[0] != above[0] or name == parent:
        return False
    return not looks_like_a_species(parent) or (words[:2] == above[:2] and "".join(words[2:3]).islower())


def _is_yes(text: str) -> bool:
    return text.lower() in ("1", "y", "yes", "t", "true", "scientific name") or says_accepted(text)


def _acceptance(relation: Relation, pointer: int) -> int | None:
    """Return the column that marks one row as accepted among those that point at each taxon."""
    for column in (
        column for column in relation.columns if column != pointer and len(relation.distinct(column)) < 20
    ):
        marked = Counter(
            key
            for key, text in zip(relation.column(pointer), relation.column(column), strict=True)
            if _is_yes(text)
        )
        if marked and max(marked.values()) == 1 and len(marked) >= 0.9 * len(relation.distinct(pointer)):
            return column
    return None
