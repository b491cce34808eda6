"""The statements that follow from how the concepts of two trees descend from each other."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from taxonomy.alignment.sides import Side
from taxonomy.queries.succession import CONSERVING, Fate, Succession
from taxonomy.rcc5.problem import Pair, ReasonerStatement, Region, ancestors_in
from taxonomy.rcc5.relations import ANY, EQUALS, Relations
from taxonomy.vocabulary.operation_types import COMBINE, SUBDIVIDE

SAME_CONCEPT = "the same concept"


@dataclass(slots=True)
class Descent:
    """Concepts of the left tree, and those of the right that come from them."""

    links: dict[Pair, Relations] = field(default_factory=dict)
    # Together, those on the left hold just what those on the right do.
    is_conserving: bool = True
    origin: str = ""


def descents_between(left: Side, right: Side) -> list[Descent]:
    """Of one classification."""
    descents = [
        Descent({(key, right.keys[pk]): EQUALS}, origin=SAME_CONCEPT)
        for pk, key in left.keys.items()
        if pk in right.keys
    ]
    changed = [pk for pk in left.keys if pk not in right.keys]
    succession = Succession(changed, right.day)
    # Lower taxa that are given up lie inside their higher taxon, as the tree says already.
    fates = {
        pk: fate
        for pk in changed
        if (fate := succession.fate_of(pk)).reached
        and not any(one.word in (COMBINE.word, SUBDIVIDE.word) for one in fate.changes)
    }
    for group in _sharing_results(fates):
        changes = sorted({change for pk in group for change in fates[pk].changes})
        sources = {pk for one in changes for pk in (one.before if left.day < right.day else one.after)}
        is_conserving = (
            all(fates[pk].is_whole for pk in group)
            and all(one.word in CONSERVING for one in changes)
            and sources <= {one for pk in group for one in fates[pk].passed}
        )
        links = {
            (left.keys[pk], right.keys[other]): relations
            for pk in group
            for other, relations in fates[pk].reached.items()
        }
        descents.append(Descent(links, is_conserving, changes[0].path))
    return descents


def _sharing_results(fates: dict[int, Fate]) -> Iterator[list[int]]:
    sources = defaultdict(list)
    for pk, fate in fates.items():
        for other in fate.reached:
            sources[other].append(pk)
    seen = set()
    for start in fates:
        if start not in seen:
            seen.add(start)
            group = [start]
            for pk in group:
                fresh = dict.fromkeys(
                    one for other in fates[pk].reached for one in sources[other] if one not in seen
                )
                seen.update(fresh)
                group += fresh
            yield group


def implied_statements(
    descents: list[Descent], parents: dict[str, str | None]
) -> Iterator[ReasonerStatement]:
    """A higher taxon that keeps its identity may still gain or lose members. Such a one is left to the reasoner."""
    pairs = [pair for descent in descents for pair in descent.links]
    partners = {
        a: b
        for one in descents
        for pair, relations in one.links.items()
        if relations == EQUALS
        for a, b in (pair, pair[::-1])
    }
    with_linked_members, altered = set[str](), set[str]()
    for pair in pairs:
        lines = [set(ancestors_in(parents, one)) for one in pair]
        with_linked_members.update(*lines)
        altered.update(
            one for own, other in (lines, lines[::-1]) for one in own if partners.get(one) not in other
        )
    leaves = parents.keys() - set(parents.values())
    unlinked = leaves - {key for pair in pairs for key in pair}
    unlinked |= leaves & {key for pair in pairs if not with_linked_members.isdisjoint(pair) for key in pair}
    resized = {key for one in descents if not one.is_conserving for pair in one.links for key in pair}
    for key in unlinked | resized:
        altered.update(ancestors_in(parents, key))
    for descent in descents:
        sound = {
            pair: relations
            for pair, relations in descent.links.items()
            if with_linked_members.isdisjoint(pair) or (relations == EQUALS and altered.isdisjoint(pair))
        }
        yield from (
            ReasonerStatement.between(a, relations, b, descent.origin)
            for (a, b), relations in sound.items()
            if relations != ANY
        )
        if descent.is_conserving and len(sound) == len(descent.links) > 1:
            before, after = (Region(tuple(dict.fromkeys(ends))) for ends in zip(*sound, strict=True))
            yield ReasonerStatement(before, EQUALS, after, descent.origin)
