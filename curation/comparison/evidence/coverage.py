"""Works out which clades a new version covers. An entry that it lacks has ended there, and stays elsewhere."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from curation.comparison.evidence.levels import is_informal
from curation.comparison.evidence.links import Links
from curation.comparison.versions.version import Entry
from curation.readers.mapping import EVERYTHING
from ledger.errors import Refusal
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import listed

# A clade is covered where the version has this share of its species.
_MOST = 0.5
# Where this many entries of a rank are missing, and the version has none, it leaves that rank out.
_A_WHOLE_RANK = 10


@dataclass(slots=True)
class Coverage:
    """A coverage holds the old clades that the new version speaks of, and the entries in them that may end."""

    clades: list[Entry]
    entries: set[Entry] = field(default_factory=set)
    ranks_left_out: list[str] = field(default_factory=list)


def coverage_of(links: Links, stated: str) -> Coverage:
    """Return what the new version covers: everything, the clade that the user has stated, or else what it mostly lists."""
    if stated == EVERYTHING:
        return Coverage(links.old.roots, set(links.old.entries))
    clades = [_named(links, stated)] if stated else _Survey(links).clades()
    coverage = Coverage(clades, {entry for clade in clades for entry in clade.subtree()})
    present = {entry.rank for entry in links.new.entries}
    absent = [
        entry for entry in coverage.entries if entry.rank not in present and not links.destinations(entry)
    ]
    counts = Counter(entry.rank for entry in absent)
    tops = filter(None, map(links.predecessor, links.new.roots))
    above = {entry for top in tops for entry in top.ancestors()}
    columns = links.new.rank_columns
    left_out = {
        entry
        for entry in absent
        if entry in above
        or (
            entry.rank not in columns
            if entry.is_higher and columns is not None and (entry.children or not is_informal(entry))
            else counts[entry.rank] >= _A_WHOLE_RANK
        )
    }
    coverage.entries -= left_out
    coverage.ranks_left_out = sorted({entry.rank for entry in left_out}, key=ranks.rank_level)
    return coverage


def _named(links: Links, text: str) -> Entry:
    """Return the old entry with this name or path. Refuse a text that fits none or several."""
    wanted = parse_name(text)
    matches = [
        entry
        for entry in links.old.entries
        if entry.path == text or wanted.with_rank("").could_be(entry.parsed)
    ]
    # Prefer a genus to its subgenus of the same name.
    matches = [entry for entry in matches if not any(ancestor in matches for ancestor in entry.ancestors())]
    if len(matches) == 1:
        return matches[0]
    choices = listed([f"{entry.parsed.label} ({entry.path or entry.rank})" for entry in matches])
    raise Refusal(
        f"“{text}” could mean: {choices}."
        if matches
        else f"The earlier version has no taxon “{text}” to cover."
    )


class _Survey:
    """Counts how much of each old clade the new version has, to guess which clades it covers."""

    def __init__(self, links: Links) -> None:
        self.links = links
        # These count the species in each old entry, and those among them that the new version has.
        self.species: Counter[Entry] = Counter()
        self.found: Counter[Entry] = Counter()
        for entry in reversed(links.old.entries):
            if not entry.is_higher or not entry.children:
                self.species[entry], self.found[entry] = 1, int(bool(links.destinations(entry)))
            if entry.parent and entry.parent.is_higher:
                self.species[entry.parent] += self.species[entry]
                self.found[entry.parent] += self.found[entry]

    def _is_mostly_found(self, entries: list[Entry]) -> bool:
        """Say whether the new version has at least half of the species and most of the genera in these entries.

        The genera count too, since one genus may hold most of a family's species.
        """
        genera = [member for entry in entries for member in entry.subtree() if member.rank == ranks.GENUS]
        has_genera = not genera or sum(self.found[genus] > 0 for genus in genera) > _MOST * len(genera)
        return has_genera and sum(self.found[entry] for entry in entries) >= _MOST * sum(
            self.species[entry] for entry in entries
        )

    def clades(self) -> list[Entry]:
        """Return the highest old clades that the new version mostly has."""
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
        """Return the roots of each old checklist that has several and that the new version mostly has.

        A list without a single root, such as one of viruses, can then lose a root too.
        """
        by_checklist = defaultdict(list)
        for root in self.links.old.roots:
            by_checklist[root.origin].append(root)
        return [
            root
            for roots in by_checklist.values()
            if sum(self.found[root] > 0 for root in roots) > 1 and self._is_mostly_found(roots)
            for root in roots
        ]


def _only_leads_down(entry: Entry, before: Entry) -> bool:
    """Say whether an entry is there only to place its single child, like the order in a list of one genus.

    A family with a row of its own does not count as such: it is what the file lists.
    """
    if len(entry.children) != 1 or not entry.is_higher:
        return False
    is_named_in_passing = entry.row is None or entry.row.is_implied
    is_above_family = entry.rank not in ranks.ORDERED or ranks.may_contain(entry.rank, "family")
    holds_species = not entry.children[0].is_higher
    return (is_named_in_passing or is_above_family) and not (holds_species and len(before.children) <= 2)
