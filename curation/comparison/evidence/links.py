"""What joins a taxon of the old version to one of the new."""

from collections import defaultdict
from dataclasses import dataclass

from curation.comparison.evidence.namesakes import Pairs
from curation.comparison.versions.version import Entry, Version

HIGH, MEDIUM, LOW = "high", "medium", "low"


@dataclass(frozen=True, slots=True)
class Link:
    before: Entry
    after: Entry
    # The two are one taxon under two names. Otherwise a part of one passes to the other.
    is_same: bool
    confidence: str
    # A clause that names both.
    evidence: str


class Links:
    def __init__(self, old: Version, new: Version, kept: Pairs) -> None:
        self.old, self.new, self.kept = old, new, kept
        self.kept_from = {after: before for before, after in kept.items()}
        self.out_of: dict[Entry, list[Link]] = defaultdict(list)
        self.into: dict[Entry, list[Link]] = defaultdict(list)
        # Taxa that evidence points at, but not clearly enough.
        self.candidates: dict[Entry, dict[Entry, None]] = defaultdict(dict)
        # What is known of a taxon that is new or ends.
        self.remarks: dict[Entry, str] = {}
        # New to the list, but described long before it, and so probably split from another.
        self.long_known: set[Entry] = set()

    def add(self, link: Link) -> None:
        if all(other.after is not link.after for other in self.out_of.get(link.before, ())):
            self.out_of[link.before].append(link)
            self.into[link.after].append(link)

    def revise(self, link: Link, revised: Link) -> None:
        self.out_of[link.before].remove(link)
        self.into[link.after].remove(link)
        self.add(revised)

    def keep(self, before: Entry, after: Entry) -> None:
        self.kept[before], self.kept_from[after] = after, before

    def suggest(self, before: Entry, after: Entry) -> None:
        self.candidates[before][after] = self.candidates[after][before] = None

    def gone(self) -> list[Entry]:
        """Those whose names the new version lacks, and that are not yet known under another."""
        return [entry for entry in self.old.entries if self.successor(entry) is None]

    def come(self) -> list[Entry]:
        return [entry for entry in self.new.entries if self.predecessor(entry) is None]

    def successor(self, before: Entry) -> Entry | None:
        """The same taxon in the new version."""
        return self.kept.get(before) or next(
            (one.after for one in self.out_of.get(before, ()) if one.is_same), None
        )

    def predecessor(self, after: Entry) -> Entry | None:
        return self.kept_from.get(after) or next(
            (one.before for one in self.into.get(after, ()) if one.is_same), None
        )

    def destinations(self, before: Entry) -> list[Entry]:
        """Its successor first."""
        found = [self.successor(before), *(link.after for link in self.out_of.get(before, ()))]
        return list(dict.fromkeys(filter(None, found)))
