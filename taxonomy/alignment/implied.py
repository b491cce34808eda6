"""Derives the statements that follow from how the concepts of two trees descend from each other."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from taxonomy.alignment.sides import Side
from taxonomy.queries.succession import CONSERVING, Fate, Succession
from taxonomy.rcc5.problem import Pair, ReasonerStatement, Region, ancestors_in
from taxonomy.rcc5.relations import ANY, EQUALS, Relations
from taxonomy.vocabulary.operation_types import COMBINE, LOWER, RAISE, SUBDIVIDE

SAME_CONCEPT = "the same concept"
_BETWEEN_RANKS = (COMBINE.word, SUBDIVIDE.word, RAISE.word, LOWER.word)


@dataclass(slots=True)
class Descent:
    """A descent links some concepts of the left tree to those of the right tree that come from them."""

    links: dict[Pair, Relations] = field(default_factory=dict)
    # Together, those on the left hold just what those on the right do.
    is_conserving: bool = True
    origin: str = ""


def descents_between(left: Side, right: Side) -> list[Descent]:
    """Return the descents between two sides that are one classification on two dates."""
    descents = [
        Descent({(key, right.keys[pk]): EQUALS}, origin=SAME_CONCEPT)
        for pk, key in left.keys.items()
        if pk in right.keys
    ]
    changed = [pk for pk in left.keys if pk not in right.keys]
    succession = Succession(changed, right.day)
    # A lower concept lies inside its higher one, as the tree says already, and that one's descent speaks for both.
    fates = {
        pk: fate
        for pk in changed
        if (fate := succession.fate_of(pk)).reached
        and not any(change.word in _BETWEEN_RANKS for change in fate.changes)
    }
    for group in _sharing_results(fates):
        changes = sorted({change for pk in group for change in fates[pk].changes})
        sources = {
            pk for change in changes for pk in (change.before if left.day < right.day else change.after)
        }
        is_conserving = (
            all(fates[pk].is_whole for pk in group)
            and all(change.word in CONSERVING for change in changes)
            and sources <= {passed_id for pk in group for passed_id in fates[pk].passed}
        )
        links = {
            (left.keys[pk], right.keys[reached_id]): relations
            for pk in group
            for reached_id, relations in fates[pk].reached.items()
        }
        descents.append(Descent(links, is_conserving, changes[0].path))
    return descents


def _sharing_results(fates: dict[int, Fate]) -> Iterator[list[int]]:
    """Yield the concepts in groups, joining any two whose fates reach the same concept."""
    sources = defaultdict(list)
    for pk, fate in fates.items():
        for reached_id in fate.reached:
            sources[reached_id].append(pk)
    seen = set()
    for start in fates:
        if start not in seen:
            seen.add(start)
            group = [start]
            for pk in group:
                fresh = dict.fromkeys(
                    source_id
                    for reached_id in fates[pk].reached
                    for source_id in sources[reached_id]
                    if source_id not in seen
                )
                seen.update(fresh)
                group += fresh
            yield group


def implied_statements(
    descents: list[Descent], parents: dict[str, str | None]
) -> Iterator[ReasonerStatement]:
    """Yield the statements that the descents imply.

    A higher concept that keeps its identity may still gain or lose members, and is then left to the reasoner.
    """
    pairs = [pair for descent in descents for pair in descent.links]
    partners = {
        key: partner
        for descent in descents
        for pair, relations in descent.links.items()
        if relations == EQUALS
        for key, partner in (pair, pair[::-1])
    }
    with_linked_members, altered = set[str](), set[str]()
    for pair in pairs:
        lineages = [set(ancestors_in(parents, key)) for key in pair]
        with_linked_members.update(*lineages)
        altered.update(
            ancestor
            for lineage, other_lineage in (lineages, lineages[::-1])
            for ancestor in lineage
            if partners.get(ancestor) not in other_lineage
        )
    leaves = parents.keys() - set(parents.values())
    unlinked = leaves - {key for pair in pairs for key in pair}
    unlinked |= leaves & {key for pair in pairs if not with_linked_members.isdisjoint(pair) for key in pair}
    resized = {
        key for descent in descents if not descent.is_conserving for pair in descent.links for key in pair
    }
    for key in unlinked | resized:
        altered.update(ancestors_in(parents, key))
    for descent in descents:
        sound = {
            pair: relations
            for pair, relations in descent.links.items()
            if with_linked_members.isdisjoint(pair) or (relations == EQUALS and altered.isdisjoint(pair))
        }
        yield from (
            ReasonerStatement.between(left, relations, right, descent.origin)
            for (left, right), relations in sound.items()
            if relations != ANY
        )
        if descent.is_conserving and len(sound) == len(descent.links) > 1:
            before, after = (Region(tuple(dict.fromkeys(ends))) for ends in zip(*sound, strict=True))
            yield ReasonerStatement(before, EQUALS, after, descent.origin)
