"""Puts tables of families, genera and species, which point at each other by key, together as one table of taxa."""

import re
from dataclasses import dataclass, field

from curation.readers.cells.name_cells import bare_epithet
from curation.readers.cells.tables import column_key
from curation.readers.detection import cell_shapes as shapes
from curation.readers.formats.relational.keys import Evidence, links_to
from curation.readers.formats.relational.lookups import Join
from curation.readers.formats.relational.relations import Relation, share
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary import ranks

_PLURALS = (("", ""), ("genera", "genus"), ("phyla", "phylum"), ("ies", "y"), ("es", ""), ("s", ""))
_SHARED_ROLES = ("authorship", "year", "brackets", "status", "note")


@dataclass(slots=True)
class _RankTable:
    rank: str
    relation: Relation
    names: int
    # Each column that points at a higher table, the nearest first, with that table's keys by the texts that may stand for them.
    pointers: dict[int, dict[str, str]] = field(default_factory=dict)

    def key(self, text: str) -> str:
        """Return a key that no other table has. Those of the species stay, since further tables point at them."""
        return text if self.rank == ranks.SPECIES or not text else f"{self.rank}:{text}"

    @property
    def keys(self) -> list[str]:
        column = self.relation.key
        texts = map(str, self.relation.rows) if column is None else self.relation.column(column)
        return list(map(self.key, texts))


def _rank_table(relation: Relation) -> _RankTable | None:
    """Return the relation with the rank that it is called after, if it has a column of names."""
    stem = re.sub("^(tbl|table)", "", relation.stem)
    spellings = (
        stem.removesuffix(plural) + singular for plural, singular in _PLURALS if stem.endswith(plural)
    )
    rank = next((rank for rank in map(ranks.normalise_rank, spellings) if rank in ranks.ORDERED), "")
    if not rank or not relation.header_row or {"parent-id", "parent", "rank"} & set(relation.headed.values()):
        return None
    is_higher = ranks.may_contain(rank, ranks.SPECIES)

    def fits(text: str) -> bool:
        return (
            shapes.is_higher_name(text)
            if is_higher
            else shapes.is_epithet(text) or shapes.is_latin_species(text)
        )

    own = (rank, "name", "epithet", *(() if rank == ranks.SPECIES else ("infraspecific-epithet",)))
    columns = [
        column
        for column in relation.columns
        if relation.headed.get(column, rank) in own and share(relation.sample(column), fits) >= 0.6
    ]
    names = max(
        columns, key=lambda column: (column in relation.headed, len(relation.distinct(column))), default=None
    )
    return None if names is None else _RankTable(rank, relation, names)


def _link(lower: _RankTable, higher: _RankTable) -> Join | None:
    """Find the column of `lower` that has the keys or the names of `higher`."""
    source, target = lower.relation, higher.relation
    free = [column for column in source.columns if column not in (source.key, lower.names, *lower.pointers)]
    headed = [column for column in free if higher.rank[:3] in column_key(source.headings[column])]
    found = [
        (column, key, True)
        for key in (target.key, higher.names)
        for column in headed
        if key is not None
        and 2 * len(source.distinct(column) & target.distinct(key)) > len(source.distinct(column))
    ]
    if not found and target.key is not None and not lower.pointers:
        links = links_to(target, target.key, source)
        found = [
            (link.column, target.key, link.evidence > Evidence.WEAK) for link in links if link.column in free
        ]
    if not found:
        return None
    column, key, is_sure = found[0]
    lower.pointers[column] = dict(zip(target.column(key), higher.keys, strict=True))
    description = f"{source.name} ({source.label(column)}) → {target.name}"
    return Join((source if higher.rank == ranks.SPECIES else target).name, description, is_sure)


def merged_ranks(relations: list[Relation]) -> tuple[Relation, list[Join]] | None:
    """Return the table of species with the rows of the other ranks' tables after its own, and the keys that join them."""
    tables = sorted(filter(None, map(_rank_table, relations)), key=lambda table: ranks.rank_level(table.rank))
    species = next((table for table in tables if table.rank == ranks.SPECIES), None)
    if (
        species is None
        or species.relation.stands_alone
        or len({table.rank for table in tables}) < len(tables)
    ):
        return None
    joins = [
        join
        for place, lower in reversed(list(enumerate(tables)))
        for higher in reversed(tables[:place])
        if (join := _link(lower, higher))
    ]
    joined = {join.table for join in joins}
    tables = [table for table in tables if table is species or table.relation.name in joined]
    return (_merged(tables, species), joins) if species.pointers else None


def _merged(tables: list[_RankTable], species: _RankTable) -> Relation:
    """Make one table with a key, a parent, a rank and a whole name in each row. `tables` go from the highest rank down."""
    own = species.relation
    key_heading = "id" if own.key is None else own.headings[own.key]
    headings = [key_heading, "parent_id", "rank", "scientific_name"]
    shared: dict[str, int] = {}
    places: dict[tuple[str, int], int] = {}
    for table in (species, *(table for table in tables if table is not species)):
        relation = table.relation
        for column in relation.columns:
            if column in (relation.key, table.names, *table.pointers):
                continue
            role = relation.headed.get(column, "")
            is_shared = role in (*_SHARED_ROLES, "accepted-id", *ranks.ORDERED)
            if not is_shared or role not in shared:
                is_plain = is_shared or table is species
                headings.append(
                    relation.headings[column] if is_plain else f"{relation.label(column)} of the {table.rank}"
                )
                shared[role] = len(headings) - 1
            places[table.rank, column] = shared[role]
    rows: dict[int, list[str]] = {}
    names: dict[str, str] = {}
    last = max(own.rows)
    for table in tables:
        relation = table.relation
        for place, (key, (number, cells)) in enumerate(zip(table.keys, relation.rows.items(), strict=True)):
            pointers = ((keys, relation.column(column)[place]) for column, keys in table.pointers.items())
            parent = next((keys.get(text, f"unknown:{text}") for keys, text in pointers if text), "")
            names[key] = _whole_name(relation.column(table.names)[place], names.get(parent, ""), table.rank)
            row = [key, parent, table.rank, names[key], *[""] * (len(headings) - 4)]
            for column in (column for column in relation.columns if (table.rank, column) in places):
                is_key = relation.headed.get(column) == "accepted-id"
                row[places[table.rank, column]] = (
                    table.key(relation.column(column)[place]) if is_key else cells[column]
                )
            # Cells past the header stay past it, and are reported there.
            rows[number if table is species else (last := last + 1)] = row + cells[len(relation.headings) :]
    merged = Relation(own.name, headings, dict(sorted(rows.items())), own.header_row)
    merged.remarks = [remark for table in tables for remark in table.relation.remarks]
    merged.delimiter, merged.encoding, merged.key = own.delimiter, own.encoding, 0
    return merged


def _whole_name(text: str, parent: str, rank: str) -> str:
    if ranks.may_contain(rank, ranks.SPECIES) or not bare_epithet(text):
        return text
    return f"{parse_name(parent).canonical} {text}".strip()
