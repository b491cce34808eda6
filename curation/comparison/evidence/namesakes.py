"""The taxa that bear the same name, at the same rank, in both versions."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable

from curation.comparison.versions.version import Entry, Version
from taxonomy.names.credit import credit_of
from taxonomy.vocabulary import ranks

# From the old version to the new.
Pairs = dict[Entry, Entry]


def _lineage(entry: Entry, most: int) -> tuple[str, ...]:
    return tuple(one.parsed.key for one in entry.ancestors())[:most]


# What tells homonyms apart, the most telling first.
_MARKS: tuple[Callable[[Entry], Hashable], ...] = (
    lambda entry: (entry.parsed.identity, _lineage(entry, 99)),
    lambda entry: (entry.parsed.identity, _lineage(entry, 1)),
    lambda entry: entry.parsed.identity,
    lambda entry: _lineage(entry, 1),
    lambda entry: _lineage(entry, 99)[-1:],
)


def namesakes_in(old: Version, new: Version) -> Pairs:
    pairs: Pairs = {}
    for before, after in _groups(old.entries, new.entries, lambda entry: (entry.parsed.key, entry.rank)):
        if len(before) > 1 or len(after) > 1:
            before, after = _tell_apart(before, after, pairs)
        if len(before) == len(after) == 1 and not _are_homonyms(before[0], after[0]):
            pairs[before[0]] = after[0]
    # A row that gives no rank may be of any.
    taken = set(pairs.values())
    rankless = [one for one in new.entries if one not in taken and is_rankless(one)]
    rest = (one for one in old.entries if one not in pairs) if rankless else ()
    for before, after in _groups(rest, rankless, lambda entry: entry.parsed.key):
        if len(before) == len(after) == 1 and not _are_homonyms(before[0], after[0]):
            pairs[before[0]] = after[0]
    return pairs


def is_rankless(entry: Entry) -> bool:
    return entry.rank == ranks.UNRANKED and entry.row is not None and not entry.row.rank


def _groups(
    before: Iterable[Entry], after: Iterable[Entry], mark: Callable[[Entry], Hashable]
) -> list[tuple[list[Entry], list[Entry]]]:
    groups: dict[Hashable, tuple[list[Entry], list[Entry]]] = defaultdict(lambda: ([], []))
    for side, entries in enumerate((before, after)):
        for entry in entries:
            groups[mark(entry)][side].append(entry)
    return [group for group in groups.values() if group[0] and group[1]]


def _tell_apart(before: list[Entry], after: list[Entry], pairs: Pairs) -> tuple[list[Entry], list[Entry]]:
    """Returns those that are left."""
    for mark in _MARKS:
        found = {
            one[0]: other[0] for one, other in _groups(before, after, mark) if len(one) == len(other) == 1
        }
        pairs |= found
        taken = set(found.values())
        before, after = (
            [one for one in before if one not in found],
            [one for one in after if one not in taken],
        )
    return before, after


def _are_homonyms(before: Entry, after: Entry) -> bool:
    """The same spelling for two things, such as a plant and an animal, that share no place and no member."""
    if before.parent is None or after.parent is None or before.parent.parsed.key == after.parent.parsed.key:
        return False
    credits = credit_of(before.parsed), credit_of(after.parsed)
    if credits[0].agreement_with(credits[1]) > 0:
        return False
    places = [{one.parsed.key for one in entry.ancestors()} for entry in (before, after)]
    members = [{one.parsed.key for one in entry.subtree() if one is not entry} for entry in (before, after)]
    are_apart = all(members) and places[0].isdisjoint(places[1])
    return members[0].isdisjoint(members[1]) and (are_apart or (all(credits) and before.is_higher))
