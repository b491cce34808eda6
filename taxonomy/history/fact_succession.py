"""The rules of which facts a new concept takes over from the concepts that it came from.

Nothing is copied when a change is approved. A successor's facts follow from its predecessors' by these rules, so a fact
that is entered late, corrected or retracted reaches every successor by itself.
"""

from collections.abc import Collection, Iterable, Mapping
from datetime import date

from taxonomy.history.fact_changes import Fact, Facts
from taxonomy.history.planned_records import PlannedConcept, PlannedOperation
from taxonomy.history.succession import keeper_of_name
from taxonomy.vocabulary.fact_kinds import FactKind, FactKinds, Following


def inherited_facts(
    result: PlannedConcept,
    left: Mapping[PlannedConcept, Facts],
    assigned: Mapping[str, Collection[str]],
    kinds: FactKinds,
) -> Facts:
    """Return the facts with which a result enters.

    `left` holds each predecessor's facts as it ended. `assigned` holds, by kind, the identities of the values that the
    same event stated for any of the results.
    """
    entry, inherited = result.entries[0], {}
    for key in dict.fromkeys(key for facts in left.values() for key in facts):
        kind, by_predecessor = kinds[key], {concept: facts.get(key, ()) for concept, facts in left.items()}
        if len(entry.after) > 1:
            facts = _after_division(result, kind, by_predecessor, assigned.get(key, ()))
        elif len(by_predecessor) > 1:
            facts = _after_merger(entry, kind, by_predecessor)
        else:
            (facts,) = by_predecessor.values()
            if kind.following is Following.DEPENDS_ON_LIMITS and not entry.type.congruent:
                facts = _unchecked(kind, facts)
        if facts:
            inherited[key] = facts
    return inherited


def _after_merger(
    entry: PlannedOperation, kind: FactKind, by_predecessor: Mapping[PlannedConcept, tuple[Fact, ...]]
) -> tuple[Fact, ...]:
    """Lists are joined, and a single value is the major taxon's. Without one, values that differ are to be checked."""
    major = entry.major
    if major and not kind.is_many:
        return by_predecessor[major]
    joined = _joined(
        kind,
        (
            by_predecessor[concept]
            for concept in sorted(by_predecessor, key=lambda concept: concept is not major)
        ),
    )
    are_agreed = _count_meanings(kind, joined) == 1 and all(by_predecessor.values())
    return joined if kind.is_many or are_agreed else _unchecked(kind, joined)


def _after_division(
    result: PlannedConcept,
    kind: FactKind,
    by_predecessor: Mapping[PlannedConcept, tuple[Fact, ...]],
    assigned: Collection[str],
) -> tuple[Fact, ...]:
    """What the author has not assigned to a result goes to each of them, to be checked."""
    if kind.following is Following.STAYS_WITH_NAME:
        keepers = {concept: _keeper_of_name(concept) for concept in by_predecessor}
        kept = _joined(
            kind, (facts for concept, facts in by_predecessor.items() if keepers[concept] is result)
        )
        if kept and (kind.is_many or _count_meanings(kind, kept) == 1):
            return kept
        # Two taxa cannot share an identifier, so one that no result keeps stays behind.
        takers = (result,) if kind.is_serial else (None, result)
        by_predecessor = {
            concept: facts for concept, facts in by_predecessor.items() if keepers[concept] in takers
        }
    joined = _joined(kind, by_predecessor.values())
    return _unchecked(
        kind, (fact for fact in joined if not (kind.is_many and kind.identity(fact.value) in assigned))
    )


def _keeper_of_name(ended: PlannedConcept) -> PlannedConcept | None:
    ending = ended.exits[0]
    return keeper_of_name(ended, ending.entering, ending.major, ended_alone=len(ending.before) == 1)


def _joined(kind: FactKind, lists: Iterable[tuple[Fact, ...]]) -> tuple[Fact, ...]:
    """Join lists of facts. Of two that mean the same, one is dropped only if the other is as sure and lasts as long."""
    joined: dict[tuple, list[Fact]] = {}
    for fact in (fact for facts in lists for fact in facts):
        alike = joined.setdefault(_meaning(kind, fact), [])
        if not any(_covers(other, fact) for other in alike):
            alike[:] = [*(other for other in alike if not _covers(fact, other)), fact]
    return tuple(fact for alike in joined.values() for fact in alike)


def without_reserves(kind: FactKind, facts: tuple[Fact, ...]) -> tuple[Fact, ...]:
    """Leave out each fact that is to be checked while a sure one with its meaning has not yet ended."""
    sure = {_meaning(kind, fact) for fact in facts if fact.event.end_day and not fact.is_unchecked}
    if not sure:
        return facts
    return tuple(fact for fact in facts if not (fact.is_unchecked and _meaning(kind, fact) in sure))


def _meaning(kind: FactKind, fact: Fact) -> tuple:
    return tuple(kind.meanings(fact.value).items())


def _count_meanings(kind: FactKind, facts: tuple[Fact, ...]) -> int:
    return len({_meaning(kind, fact) for fact in facts})


def _covers(fact: Fact, other: Fact) -> bool:
    lasts_as_long = (fact.event.end_day or date.max) >= (other.event.end_day or date.max)
    return lasts_as_long and fact.is_unchecked <= other.is_unchecked


def _unchecked(kind: FactKind, facts: Iterable[Fact]) -> tuple[Fact, ...]:
    """Mark facts as to be checked. One that was kept only for being surer than a longer one is then dropped."""
    marked = tuple(fact._replace(is_unchecked=True) for fact in facts)
    return _joined(kind, [marked]) if any(fact.event.end_day for fact in marked) else marked
