"""Whether two versions' own identifiers persist, which the taxa that keep their names must show."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

from curation.comparison.evidence.namesakes import Pairs
from curation.comparison.versions.version import Entry, Version

_FEWEST_WITNESSES, _SHARE_THAT_MAY_DIFFER, _SHORTEST_ENDING = 3, 0.02, 4


@dataclass(slots=True)
class SourceIds:
    # What persists of each taxon's identifier; empty unless they prove to.
    of: dict[Entry, str] = field(default_factory=dict)
    verdict: str = ""
    are_running: bool = False

    def disagree(self, before: Entry, after: Entry) -> bool:
        return before in self.of and after in self.of and self.of[before] != self.of[after]


def stable_ids(old: Version, new: Version, namesakes: Pairs) -> SourceIds:
    witnesses = [
        (one.source_id, other.source_id)
        for one, other in namesakes.items()
        if one.source_id and other.source_id
    ]
    if not witnesses:
        return SourceIds()
    if len(witnesses) < _FEWEST_WITNESSES:
        return SourceIds(verdict="Too few taxa keep their names to show whether the identifiers persist.")
    sample = witnesses[:: max(1, len(witnesses) // 200)]
    # Some lists put the release's number before an identifier that otherwise persists.
    shared = sorted(_shared_digits(*pair) for pair in sample)[int(len(sample) * _SHARE_THAT_MAY_DIFFER)]
    parts: list[tuple[Callable[[str], str], str]] = [(str, "The identifiers")]
    if shared >= _SHORTEST_ENDING:
        parts.append((lambda text: text[-shared:], f"The identifiers' last {shared} digits"))
    of_those = f"of the {len(witnesses):,} taxa that keep their names"
    for part, what in parts:
        agreeing = sum(part(one) == part(other) for one, other in witnesses)
        if agreeing >= (1 - _SHARE_THAT_MAY_DIFFER) * len(witnesses):
            verdict = f"{what} persist for {agreeing:,} {of_those}, and are used as evidence."
            return SourceIds(_unique(old, part) | _unique(new, part), verdict, _count_the_rows(new))
    differing = sum(one != other for one, other in witnesses)
    return SourceIds(verdict=f"The identifiers differ for {differing:,} {of_those}, so they are no evidence.")


def _count_the_rows(version: Version) -> bool:
    """Such identifiers shift only after the first change, which may come late in the list."""
    rows = sorted((one.row.row, one.source_id) for one in version.entries if one.row and one.source_id)
    numbers = [int(text) for _, text in rows if text.isascii() and text.isdigit() and len(text) < 20]
    return len(numbers) == len(rows) and {later - earlier for earlier, later in pairwise(numbers)} in (
        {1},
        {-1},
    )


def _shared_digits(one: str, other: str) -> int:
    count = 0
    while (
        count < min(len(one), len(other))
        and one[-1 - count] == other[-1 - count]
        and one[-1 - count].isdigit()
    ):
        count += 1
    return count


def _unique(version: Version, part: Callable[[str], str]) -> dict[Entry, str]:
    ids = {entry: part(entry.source_id) for entry in version.entries if entry.source_id}
    counts = Counter(ids.values())
    return {entry: text for entry, text in ids.items() if counts[text] == 1}
