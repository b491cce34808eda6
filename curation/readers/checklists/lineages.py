"""Finds parents among the higher taxa that rows name, and adds those that have no row of their own."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from curation.readers.checklists.usages import Level, Origin, Usage, Value
from taxonomy.names.parsing import ParsedName, parse_name
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.findings import Code

_Key = tuple[str, str]


def _key(rank: str, name: ParsedName) -> _Key:
    """Return a key under which “Aus (Bus)” in its own row matches “Bus” in the column of subgenera."""
    return rank, name.infrageneric.lower() if name.infrageneric and not name.specific else name.key


class Lineages:
    """Points each usage at the lowest taxon of its lineage. `implied` lists the taxa that had to be added."""

    def __init__(self, usages: list[Usage]) -> None:
        self.implied: list[Usage] = []
        self._named: dict[_Key, list[Usage]] = defaultdict(list)
        self._found: dict[tuple[Usage | None, Level], Usage] = {}
        waiting = [usage for usage in usages if usage.lineage]
        for usage in usages if waiting else ():
            if usage.is_accepted:
                self._named[_key(usage.rank or usage.parsed.rank, usage.parsed)].append(usage)
        # Start at the top, so that a higher taxon has its parent before the rows below it look for it.
        for usage in sorted(waiting, key=lambda usage: ranks.rank_level(usage.rank)):
            parent = usage.targets[0] if usage.targets else None
            for level in usage.lineage:
                parent = self._taxon(level, parent, usage)
            if usage.parsed.specific and usage.parsed.infrageneric and parent and parent.rank == ranks.GENUS:
                subgenera = self._named.get((ranks.SUBGENUS, usage.parsed.infrageneric.lower()), ())
                parent = next((subgenus for subgenus in subgenera if subgenus.targets == (parent,)), parent)
            usage.targets = (parent,) if parent else ()
        for (table, rank), count in Counter((taxon.table, taxon.rank) for taxon in self.implied).items():
            table.report(Code.IMPLIED_TAXA, f"Added at the rank of {rank}: {count:,}.")

    def _taxon(self, level: Level, parent: Usage | None, asker: Usage) -> Usage:
        """Find or add the taxon that `asker` names at this level of its lineage, under `parent`."""
        if known := self._found.get((parent, level)):
            return known
        namesakes = self._named[_key(level.rank, parse_name(level.name))]
        fitting = [
            namesake for namesake in namesakes if namesake is not asker and _could_lie_in(namesake, parent)
        ]
        if not fitting:
            taxon = Usage(asker.table, asker.row, level.role, level.name, rank=level.rank, code=asker.code)
            taxon.origin = Origin.IMPLIED
            if level.gloss:
                taxon.values = (Value(properties.VERNACULAR_NAME, level.gloss, taxon.place),)
            self.implied.append(taxon)
            namesakes.append(taxon)
        else:
            taxon = next(
                (namesake for namesake in reversed(fitting) if namesake.row <= asker.row), fitting[0]
            )
        # One row may give a subfamily that another leaves out.
        is_nearer = not taxon.targets or (parent and taxon.targets[0] in _upwards(parent))
        if parent and is_nearer and not taxon.pointers and taxon not in _upwards(parent):
            taxon.targets = (parent,)
        if len(fitting) < 2:
            self._found[parent, level] = taxon
        return taxon


def _upwards(taxon: Usage | None) -> Iterator[Usage]:
    """Yield the taxon and then its ancestors, and stop at a cycle."""
    seen = set()
    while taxon and taxon not in seen:
        seen.add(taxon)
        yield taxon
        taxon = taxon.targets[0] if taxon.targets else None


def _could_lie_in(taxon: Usage, parent: Usage | None) -> bool:
    """Tell whether the taxon could lie in `parent`.
    Namesakes are one taxon unless they are given different higher taxa of the same rank.
    """
    above = {ancestor.rank: ancestor for ancestor in _upwards(parent) if ancestor.rank in ranks.ORDERED}
    return all(
        above.get(ancestor.rank, ancestor) is ancestor
        for ancestor in _upwards(taxon)
        if ancestor is not taxon
    )
