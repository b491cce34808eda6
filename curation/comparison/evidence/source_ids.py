"""Decides whether the source's identifiers persist between two versions, going by the entries that keep their names."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from curation.comparison.evidence.namesakes import Pairs
from curation.comparison.versions.version import Entry, Version

_FEWEST_WITNESSES, _SHARE_THAT_MAY_DIFFER, _SHORTEST_ENDING = 3, 0.02, 4
# So many identifiers may be replaced by new ones, as they are where a list gives each new concept its own.
_SHARE_THAT_MAY_BE_NEW = 1 / 3


@dataclass(slots=True)
class SourceIds:
    """Holds the identifiers that count as evidence, and a verdict that tells the user why they do or do not."""

    # The piece of each entry's identifier that persists. This is empty unless identifiers prove to persist.
    of: dict[Entry, str] = field(default_factory=dict)
    verdict: str = ""
    # Whether the identifiers merely number the rows.
    are_running: bool = False

    def disagree(self, before: Entry, after: Entry) -> bool:
        return before in self.of and after in self.of and self.of[before] != self.of[after]

    def pairs(self, old: Version, new: Version) -> Iterator[tuple[Entry, Entry]]:
        """Yield the old and the new entry of each identifier that both versions have."""
        bearers = {self.of[entry]: entry for entry in new.entries if entry in self.of}
        return ((entry, bearers[self.of[entry]]) for entry in old.entries if self.of.get(entry) in bearers)


def stable_ids(old: Version, new: Version, namesakes: Pairs) -> SourceIds:
    """Return the identifiers as evidence if the namesakes keep theirs, whole or in the last digits, or get new ones."""
    witnesses = [
        (before.source_id, after.source_id)
        for before, after in namesakes.items()
        if before.source_id and after.source_id
    ]
    if not witnesses:
        return SourceIds()
    if len(witnesses) < _FEWEST_WITNESSES:
        return SourceIds(verdict="Too few taxa keep their names to show whether the identifiers persist.")
    sample = witnesses[:: max(1, len(witnesses) // 200)]
    # Some lists put the release's number before an identifier that otherwise persists.
    shared = sorted(_shared_digits(*pair) for pair in sample)[int(len(sample) * _SHARE_THAT_MAY_DIFFER)]
    readings: list[tuple[Callable[[str], str], str]] = [(str, "The identifiers")]
    if shared >= _SHORTEST_ENDING:
        readings.append((lambda text: text[-shared:], f"The identifiers' last {shared} digits"))
    of_those = f"of the {len(witnesses):,} taxa that keep their names"
    for reading, description in readings:
        read = [(reading(old_id), reading(new_id)) for old_id, new_id in witnesses]
        agreeing = sum(old_id == new_id for old_id, new_id in read)
        # In a list that is numbered anew, identifiers pass from one taxon that keeps its name to another.
        passed_on = {old_id for old_id, new_id in read if old_id != new_id} & {new_id for _, new_id in read}
        are_few_new = agreeing >= max(_FEWEST_WITNESSES, (1 - _SHARE_THAT_MAY_BE_NEW) * len(read))
        if agreeing >= (1 - _SHARE_THAT_MAY_DIFFER) * len(read) or (
            are_few_new and len(passed_on) <= _SHARE_THAT_MAY_DIFFER * len(read) and not _count_the_rows(new)
        ):
            verdict = f"{description} persist for {agreeing:,} {of_those}, and are used as evidence."
            return SourceIds(_unique(old, reading) | _unique(new, reading), verdict, _count_the_rows(new))
    differing = sum(old_id != new_id for old_id, new_id in witnesses)
    return SourceIds(verdict=f"The identifiers differ for {differing:,} {of_those}, so they are no evidence.")


def _count_the_rows(version: Version) -> bool:
    """Say whether a version's identifiers merely number its rows.

    Such identifiers can seem to persist: they shift only after the first change, which may come late in the list.
    """
    rows = sorted(
        (entry.row.row, entry.source_id) for entry in version.entries if entry.row and entry.source_id
    )
    numbers = [int(text) for _, text in rows if text.isascii() and text.isdigit() and len(text) < 20]
    return len(numbers) == len(rows) and {later - earlier for earlier, later in pairwise(numbers)} in (
        {1},
        {-1},
    )


def _shared_digits(first: str, second: str) -> int:
    """Count the digits in which both identifiers end."""
    count = 0
    while (
        count < min(len(first), len(second))
        and first[-1 - count] == second[-1 - count]
        and first[-1 - count].isdigit()
    ):
        count += 1
    return count


def _unique(version: Version, reading: Callable[[str], str]) -> dict[Entry, str]:
    ids = {entry: reading(entry.source_id) for entry in version.entries if entry.source_id}
    counts = Counter(ids.values())
    return {entry: text for entry, text in ids.items() if counts[text] == 1}
