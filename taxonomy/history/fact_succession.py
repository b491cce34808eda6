"""The rules of which facts a new concept takes over from the concepts that it came from.

Nothing is copied when a change is approved. A successor's facts follow from its predecessors' by these rules, so a fact
that is entered late, corrected or retracted reaches every successor by itself.
"""

from collections.abc import Collection, Iterable, Mapping

from taxonomy.history.fact_changes import Fact, Facts
from taxonomy.history.heirs import heir_of
from taxonomy.history.planned_records import PlannedConcept, PlannedOperation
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
                facts = _unchecked(facts)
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
    are_agreed = len(joined) == 1 and all(by_predecessor.values())
    return joined if kind.is_many or are_agreed else _unchecked(joined)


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
        if kept and (kind.is_many or len(kept) == 1):
            return kept
        by_predecessor = {
            concept: facts for concept, facts in by_predecessor.items() if keepers[concept] in (None, result)
        }
    joined = _joined(kind, by_predecessor.values())
    return _unchecked(fact for fact in joined if not (kind.is_many and kind.identity(fact.value) in assigned))


def _keeper_of_name(ended: PlannedConcept) -> PlannedConcept | None:
    namesakes = [result for result in ended.exits[0].entering if result.parsed.key == ended.parsed.key]
    return namesakes[0] if len(namesakes) == 1 else heir_of(ended)


def _joined(kind: FactKind, lists: Iterable[tuple[Fact, ...]]) -> tuple[Fact, ...]:
    """Join lists of facts. Of two that mean the same, a checked one wins, then one that lasts longer, then the first."""
    joined: dict[tuple, Fact] = {}
    for fact in (fact for facts in lists for fact in facts):
        meaning = tuple(kind.meanings(fact.value).items())
        if _strength(fact) > _strength(joined.setdefault(meaning, fact)):
            joined[meaning] = fact
    return tuple(joined.values())


def _strength(fact: Fact) -> tuple[bool, bool, int]:
    end = fact.event.end_day
    return not fact.is_unchecked, end is None, end.toordinal() if end else 0


def _unchecked(facts: Iterable[Fact]) -> tuple[Fact, ...]:
    return tuple(fact._replace(is_unchecked=True) for fact in facts)
