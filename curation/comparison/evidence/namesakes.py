"""Pairs the entries that bear the same name, at the same rank, in both versions."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable

from curation.comparison.versions.version import Entry, Version
from taxonomy.names.credit import closest, credit_in, shared_origin
from taxonomy.vocabulary import ranks

# Maps entries of the old version to their counterparts in the new one.
Pairs = dict[Entry, Entry]


def _lineage(entry: Entry, most: int) -> tuple[str, ...]:
    return tuple(ancestor.parsed.key for ancestor in entry.ancestors())[:most]


# These marks tell homonyms apart, and the most telling comes first.
# None stands for authorships that agree without being written alike.
_MARKS: tuple[Callable[[Entry], Hashable] | None, ...] = (
    lambda entry: (entry.parsed.identity, _lineage(entry, 99)),
    lambda entry: (entry.parsed.identity, _lineage(entry, 1)),
    lambda entry: entry.parsed.identity,
    None,
    lambda entry: _lineage(entry, 1),
    lambda entry: _lineage(entry, 99)[-1:],
)


def namesakes_in(old: Version, new: Version) -> Pairs:
    """Pair the old and new entries that have the same name and rank, unless they are homonyms."""
    pairs: Pairs = {}
    for before, after in _groups(old.entries, new.entries, lambda entry: (entry.parsed.key, entry.rank)):
        if len(before) > 1 or len(after) > 1:
            before, after = _tell_apart(before, after, pairs)
        if len(before) == len(after) == 1 and not _are_homonyms(before[0], after[0]):
            pairs[before[0]] = after[0]
    # An entry whose row gives no rank may be the namesake of an entry at any rank.
    taken = set(pairs.values())
    rankless = [entry for entry in new.entries if entry not in taken and is_rankless(entry)]
    rest = (entry for entry in old.entries if entry not in pairs) if rankless else ()
    for before, after in _groups(rest, rankless, lambda entry: entry.parsed.key):
        if len(before) == len(after) == 1 and not _are_homonyms(before[0], after[0]):
            pairs[before[0]] = after[0]
    return pairs


def is_rankless(entry: Entry) -> bool:
    return entry.rank == ranks.UNRANKED and entry.row is not None and not entry.row.rank


def _groups(
    before: Iterable[Entry], after: Iterable[Entry], mark: Callable[[Entry], Hashable]
) -> list[tuple[list[Entry], list[Entry]]]:
    """Group the old and the new entries by a mark, and return the groups that have some of both."""
    groups: dict[Hashable, tuple[list[Entry], list[Entry]]] = defaultdict(lambda: ([], []))
    for side, entries in enumerate((before, after)):
        for entry in entries:
            groups[mark(entry)][side].append(entry)
    return [group for group in groups.values() if group[0] and group[1]]


def _tell_apart(before: list[Entry], after: list[Entry], pairs: Pairs) -> tuple[list[Entry], list[Entry]]:
    """Add to `pairs` the namesakes that some mark singles out, and return the old and new entries that are left."""
    for mark in _MARKS:
        groups = _groups(before, after, mark) if mark else _by_authorship(before, after)
        matched = {old[0]: new[0] for old, new in groups if len(old) == len(new) == 1}
        pairs |= matched
        taken = set(matched.values())
        before, after = (
            [entry for entry in before if entry not in matched],
            [entry for entry in after if entry not in taken],
        )
    return before, after


def _by_authorship(before: list[Entry], after: list[Entry]) -> list[tuple[list[Entry], list[Entry]]]:
    """Return the groups of one old and one new entry whose authorships fit each other better than any other's."""

    def best_for(entry: Entry, rivals: list[Entry]) -> list[Entry]:
        credited = [rival for rival in rivals if rival.parsed.authorship and entry.parsed.authorship]
        return closest(entry.parsed.authorship, credited, lambda rival: rival.parsed.authorship)

    return [
        ([entry], best)
        for entry in before
        if len(best := best_for(entry, after)) == 1 and best_for(best[0], before) == [entry]
    ]


def _are_homonyms(before: Entry, after: Entry) -> bool:
    """Say whether two namesakes are different things, such as a plant and an animal with no member in common."""
    if before.parent is None or after.parent is None or before.parent.parsed.key == after.parent.parsed.key:
        return False
    authorships = before.parsed.authorship, after.parsed.authorship
    if shared_origin(*authorships) > 0:
        return False
    lineages = [{ancestor.parsed.key for ancestor in entry.ancestors()} for entry in (before, after)]
    members = [
        {member.parsed.key for member in entry.subtree() if member is not entry} for entry in (before, after)
    ]
    are_apart = all(members) and lineages[0].isdisjoint(lineages[1])
    return members[0].isdisjoint(members[1]) and (
        are_apart or (all(map(credit_in, authorships)) and before.is_higher)
    )
