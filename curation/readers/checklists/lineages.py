"""Parents from the higher taxa that rows name. One that has no row of its own is added."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from curation.readers.checklists.usages import Level, Origin, Usage
from taxonomy.names.parsing import ParsedName, parse_name
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code

_Key = tuple[str, str]


def _key(rank: str, name: ParsedName) -> _Key:
    """“Aus (Bus)” in its own row is “Bus” in the column of subgenera."""
    return rank, name.infrageneric.lower() if name.infrageneric and not name.specific else name.key


class Lineages:
    def __init__(self, usages: list[Usage]) -> None:
        self.implied: list[Usage] = []
        self._named: dict[_Key, list[Usage]] = defaultdict(list)
        self._found: dict[tuple[Usage | None, Level], Usage] = {}
        waiting = [usage for usage in usages if usage.lineage]
        for usage in usages if waiting else ():
            if usage.is_accepted:
                self._named[_key(usage.rank or usage.parsed.rank, usage.parsed)].append(usage)
        # From the top, so that a higher taxon is in its place when the rows below it look for it.
        for usage in sorted(waiting, key=lambda one: ranks.rank_level(one.rank)):
            parent = usage.targets[0] if usage.targets else None
            for level in usage.lineage:
                parent = self._taxon(level, parent, usage)
            if usage.parsed.specific and usage.parsed.infrageneric and parent and parent.rank == ranks.GENUS:
                subgenera = self._named.get((ranks.SUBGENUS, usage.parsed.infrageneric.lower()), ())
                parent = next((one for one in subgenera if one.targets == (parent,)), parent)
            usage.targets = (parent,) if parent else ()
        for (table, rank), count in Counter((one.table, one.rank) for one in self.implied).items():
            table.report(Code.IMPLIED_TAXA, f"Added at the rank of {rank}: {count:,}.")

    def _taxon(self, level: Level, parent: Usage | None, asker: Usage) -> Usage:
        if known := self._found.get((parent, level)):
            return known
        namesakes = self._named[_key(level.rank, parse_name(level.name))]
        fitting = [one for one in namesakes if one is not asker and _could_lie_in(one, parent)]
        if not fitting:
            taxon = Usage(asker.table, asker.row, level.role, level.name, rank=level.rank, code=asker.code)
            taxon.origin = Origin.IMPLIED
            self.implied.append(taxon)
            namesakes.append(taxon)
        else:
            taxon = next((one for one in reversed(fitting) if one.row <= asker.row), fitting[0])
        # One row may give a subfamily that another leaves out.
        is_nearer = not taxon.targets or (parent and taxon.targets[0] in _upwards(parent))
        if parent and is_nearer and not taxon.pointers and taxon not in _upwards(parent):
            taxon.targets = (parent,)
        if len(fitting) < 2:
            self._found[parent, level] = taxon
        return taxon


def _upwards(taxon: Usage | None) -> Iterator[Usage]:
    seen = set()
    while taxon and taxon not in seen:
        seen.add(taxon)
        yield taxon
        taxon = taxon.targets[0] if taxon.targets else None


def _could_lie_in(taxon: Usage, parent: Usage | None) -> bool:
    """Namesakes are one taxon unless they are given different higher taxa of the same rank."""
    above = {one.rank: one for one in _upwards(parent) if one.rank in ranks.ORDERED}
    return all(above.get(one.rank, one) is one for one in _upwards(taxon) if one is not taxon)
