"""Which part of the tree a version speaks of. What it leaves out there has ended; elsewhere, it stays."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from curation.comparison.evidence.links import Links
from curation.comparison.versions.version import Entry
from curation.readers.mapping import EVERYTHING
from ledger.errors import Refusal
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import listed

# A clade is covered where the version has this share of its species.
_MOST = 0.5
# Where this many taxa of a rank are missing, and the version has none, it leaves that rank out.
_A_WHOLE_RANK = 10


@dataclass(slots=True)
class Coverage:
    clades: list[Entry]
    entries: set[Entry] = field(default_factory=set)
    ranks_left_out: list[str] = field(default_factory=list)


def coverage_of(links: Links, stated: str) -> Coverage:
    if stated == EVERYTHING:
        return Coverage(links.old.roots, set(links.old.entries))
    clades = [_named(links, stated)] if stated else _Survey(links).clades()
    coverage = Coverage(clades, {entry for clade in clades for entry in clade.subtree()})
    present = {entry.rank for entry in links.new.entries}
    absent = [one for one in coverage.entries if one.rank not in present and not links.destinations(one)]
    counts = Counter(entry.rank for entry in absent)
    tops = filter(None, map(links.predecessor, links.new.roots))
    above = {entry for top in tops for entry in top.ancestors()}
    columns = links.new.rank_columns
    left_out = {
        one
        for one in absent
        if one in above
        or (
            one.rank not in columns
            if one.is_higher and columns is not None
            else counts[one.rank] >= _A_WHOLE_RANK
        )
    }
    coverage.entries -= left_out
    coverage.ranks_left_out = sorted({entry.rank for entry in left_out}, key=ranks.rank_level)
    return coverage


def _named(links: Links, text: str) -> Entry:
    wanted = parse_name(text)
    found = [
        one for one in links.old.entries if one.path == text or wanted.with_rank("").could_be(one.parsed)
    ]
    # A genus, and not its nominate subgenus.
    found = [one for one in found if not any(above in found for above in one.ancestors())]
    if len(found) == 1:
        return found[0]
    choices = listed([f"{one.parsed.label} ({one.path or one.rank})" for one in found])
    raise Refusal(
        f"“{text}” could mean: {choices}."
        if found
        else f"The earlier version has no taxon “{text}” to cover."
    )


class _Survey:
    def __init__(self, links: Links) -> None:
        self.links = links
        # Of each old taxon: its species, and those among them that the new version has.
        self.species: Counter[Entry] = Counter()
        self.found: Counter[Entry] = Counter()
        for entry in reversed(links.old.entries):
            if not entry.is_higher or not entry.children:
                self.species[entry], self.found[entry] = 1, int(bool(links.destinations(entry)))
            if entry.parent and entry.parent.is_higher:
                self.species[entry.parent] += self.species[entry]
                self.found[entry.parent] += self.found[entry]

    def _is_mostly_found(self, entries: list[Entry]) -> bool:
        """Also most of their genera, since one genus may hold most of a family's species."""
        genera = [one for entry in entries for one in entry.subtree() if one.rank == ranks.GENUS]
        has_genera = not genera or sum(self.found[one] > 0 for one in genera) > _MOST * len(genera)
        return has_genera and sum(self.found[one] for one in entries) >= _MOST * sum(
            self.species[one] for one in entries
        )

    def clades(self) -> list[Entry]:
        clades, pending = [], self.links.new.roots[::-1]
        while pending:
            entry = pending.pop()
            before = self.links.predecessor(entry)
            if before and not _only_leads_down(entry, before) and self._is_mostly_found([before]):
                clades.append(before)
            else:
                pending += reversed(entry.children)
        clades = list(dict.fromkeys([*self._whole_lists(), *clades]))
        chosen = set(clades)
        return [clade for clade in clades if chosen.isdisjoint(clade.ancestors())]

    def _whole_lists(self) -> list[Entry]:
        """A list without a single top, as of viruses, can lose one of its tops too."""
        by_checklist = defaultdict(list)
        for root in self.links.old.roots:
            by_checklist[root.origin].append(root)
        return [
            root
            for roots in by_checklist.values()
            if sum(self.found[one] > 0 for one in roots) > 1 and self._is_mostly_found(roots)
            for root in roots
        ]


def _only_leads_down(entry: Entry, before: Entry) -> bool:
    """As do the order and family in a list of one genus. A family with a row of its own is what is listed."""
    if len(entry.children) != 1 or not entry.is_higher:
        return False
    is_named_in_passing = entry.row is None or entry.row.is_implied
    is_above_family = entry.rank not in ranks.ORDERED or ranks.may_contain(entry.rank, "family")
    holds_species = not entry.children[0].is_higher
    return (is_named_in_passing or is_above_family) and not (holds_species and len(before.children) <= 2)
