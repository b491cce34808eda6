"""Holds the links that join entries of the old version to entries of the new one."""

from collections import defaultdict
from dataclasses import dataclass

from curation.comparison.evidence.namesakes import Pairs
from curation.comparison.versions.version import Entry, Version

HIGH, MEDIUM, LOW = "high", "medium", "low"


@dataclass(frozen=True, slots=True)
class Link:
    """A link says that an old entry passed, wholly or partly, into a new one."""

    before: Entry
    after: Entry
    # Whether the two are one taxon under two names. Otherwise they are linked by a lump or a split.
    is_same: bool
    confidence: str
    # The reason for the link, as a clause that names both entries.
    evidence: str


@dataclass(frozen=True, slots=True)
class Explanation:
    """Holds what the keepers' own table of changes says about a change."""

    comment: str
    references: tuple[str, ...]


class Links:
    """Collects what the evidence has shown so far: the entries that keep their names, and the links of the rest."""

    def __init__(self, old: Version, new: Version, kept: Pairs) -> None:
        self.old, self.new, self.kept = old, new, kept
        self.kept_from = {after: before for before, after in kept.items()}
        self.out_of: dict[Entry, list[Link]] = defaultdict(list)
        self.into: dict[Entry, list[Link]] = defaultdict(list)
        # For each entry, the counterparts that evidence points at, but not clearly enough for a link.
        self.candidates: dict[Entry, dict[Entry, None]] = defaultdict(dict)
        # What is known of an entry that is new or ends, as a clause for its evidence.
        self.remarks: dict[Entry, str] = {}
        # For each new entry that may well have been split off, a clause that says why.
        self.unsure: dict[Entry, str] = {}
        # For these entries, it is known that they have no counterpart.
        self.unrelated: set[Entry] = set()
        # For each lower taxon that a species has become or come from, the link between the two.
        self.rank_changes: dict[Entry, Link] = {}
        # For each old entry that keeps its name but has other limits, the link to its namesake.
        self.new_limits: dict[Entry, Link] = {}
        # These links join entries that both go on. They may show new limits, or only that a mistake was mended.
        self.doubts: list[Link] = []
        self.explanations: dict[Entry, list[Explanation]] = defaultdict(list)
        # The old and the new entry of each of these pairs are spelled alike, and are known to bear two names.
        self.homonyms: set[tuple[Entry, Entry]] = set()

    def add(self, link: Link) -> None:
        if all(existing.after is not link.after for existing in self.out_of.get(link.before, ())):
            self.out_of[link.before].append(link)
            self.into[link.after].append(link)

    def remove(self, link: Link) -> None:
        for by_entry, entry in ((self.out_of, link.before), (self.into, link.after)):
            by_entry[entry].remove(link)
            if not by_entry[entry]:
                del by_entry[entry]

    def revise(self, link: Link, revised: Link) -> None:
        self.remove(link)
        self.add(revised)

    def keep(self, before: Entry, after: Entry) -> None:
        self.kept[before], self.kept_from[after] = after, before

    def suggest(self, before: Entry, after: Entry) -> None:
        """Make two entries candidates for each other."""
        self.candidates[before][after] = self.candidates[after][before] = None

    def gone(self) -> list[Entry]:
        """Return the old entries whose names the new version lacks, and that are not yet known under another."""
        unkept = (entry for entry in self.old.entries if entry not in self.kept)
        return [entry for entry in unkept if self.successor(entry) is None and entry not in self.rank_changes]

    def come(self) -> list[Entry]:
        """Return the new entries whose names the old version lacks, and that are not yet known under another."""
        unkept = (entry for entry in self.new.entries if entry not in self.kept_from)
        return [
            entry for entry in unkept if self.predecessor(entry) is None and entry not in self.rank_changes
        ]

    def successor(self, before: Entry) -> Entry | None:
        """Return the new entry that is the same taxon as this old one, under whatever name."""
        return self.kept.get(before) or next(
            (link.after for link in self.out_of.get(before, ()) if link.is_same), None
        )

    def predecessor(self, after: Entry) -> Entry | None:
        """Return the old entry that is the same taxon as this new one, under whatever name."""
        return self.kept_from.get(after) or next(
            (link.before for link in self.into.get(after, ()) if link.is_same), None
        )

    def destinations(self, before: Entry) -> list[Entry]:
        """Return all the new entries that an old one passed into, with its successor first."""
        entries = [self.successor(before), *(link.after for link in self.out_of.get(before, ()))]
        raised = self.rank_changes.get(before)
        return [raised.after] if raised else list(dict.fromkeys(filter(None, entries)))

    def sources(self, after: Entry) -> list[Entry]:
        """Return all the old entries that passed into a new one, with its predecessor first."""
        entries = [self.predecessor(after), *(link.before for link in self.into.get(after, ()))]
        lowered = self.rank_changes.get(after)
        return [lowered.before] if lowered else list(dict.fromkeys(filter(None, entries)))
