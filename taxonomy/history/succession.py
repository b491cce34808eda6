"""Decides what an ended concept leaves, and to which of its successors.

The planner drafts an operation for whatever these rules pass on. A comparison asks them too, and writes a row only
where they would not give the new version.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol, TypeVar

from taxonomy.names.parsing import ParsedName
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.fact_kinds import Following, property_kind
from taxonomy.vocabulary.operation_types import OperationType


class Named(Protocol):
    @property
    def parsed(self) -> ParsedName: ...


Result = TypeVar("Result", bound=Named)
Value = TypeVar("Value")


def heir_among(
    ended: Named, results: list[Result], major: Result | None, *, ended_alone: bool
) -> Result | None:
    """Return the result that takes over the children: the only one, the major one, or the one with the name."""
    if len(results) == 1:
        return results[0]
    namesakes = [concept for concept in results if concept.parsed.key == ended.parsed.key]
    return namesakes[0] if len(namesakes) == 1 and (not ended_alone or major is None) else major


def keeper_of_name(
    ended: Named, results: list[Result], major: Result | None, *, ended_alone: bool
) -> Result | None:
    """Return the result that has an ended concept's name, or failing that its heir."""
    namesakes = [result for result in results if result.parsed.key == ended.parsed.key]
    return namesakes[0] if len(namesakes) == 1 else heir_among(ended, results, major, ended_alone=ended_alone)


def following_values(
    relation: str,
    left: Mapping[Result, tuple[Value, ...]],
    result: Result,
    results: list[Result],
    major: Result | None,
) -> tuple[Value, ...]:
    """Return the values of a property with which a result enters, given those that each predecessor has `left`.

    Lists are joined, with the major taxon's first. Of several results, one gets only what stays with its name.
    """
    if relation in properties.NOT_INHERITED:
        return ()
    givers = sorted(left, key=lambda giver: giver is not major)
    is_mark = properties.split_language(relation)[0] == properties.PREFERRED_NAME
    if len(results) > 1:
        kind = property_kind(properties.VERNACULAR_NAME if is_mark else relation)
        if kind is None or kind.following is not Following.STAYS_WITH_NAME:
            return ()
        heir = major if major in results else None
        givers = [
            giver
            for giver in givers
            if keeper_of_name(giver, results, heir, ended_alone=len(left) == 1) is result
        ]
    if is_mark and major in givers:
        givers = givers[:1]
    values = tuple(dict.fromkeys(value for giver in givers for value in left[giver]))
    # Without a major taxon, nothing says which of two preferred names is to be that.
    return () if is_mark and len(givers) > 1 and len(values) > 1 else values


def is_inherited(ending: OperationType, relation: str) -> bool:
    """Say whether a property passes to an heir even where it does not follow (`PlannedEvent.lets_follow`)."""
    return ending.congruent and relation not in (*properties.NOT_INHERITED, properties.OUTSIDE_IDENTIFIER)


def inherited_values(
    ending: OperationType, relation: str, held: tuple[Value, ...], left: tuple[Value, ...]
) -> tuple[Value, ...]:
    """Return an heir's values of a property, given those `held` from earlier concepts and those `left` by this one."""
    return (held or left) if is_inherited(ending, relation) else held


def is_accepted_again(name: ParsedName, kind: str, results: Iterable[Named]) -> bool:
    """Say whether a synonym is the name of one of the results, so that none of them inherits it."""
    return kind != properties.MISAPPLIED and any(name.repeats(result.parsed) for result in results)


def synonym_heirs(
    kind: str,
    results: Sequence[Result],
    heir: Result | None,
    *,
    is_assigned: bool,
    is_divided: bool = False,
) -> dict[Result, str]:
    """Return the results that inherit a synonym, each with the kind that it has there.

    The synonym `is_assigned` if a row lists it under a result. It `is_divided` if it is the name of an ended
    concept that has several results.
    """
    if is_assigned:
        return {}
    if heir and not is_divided:
        return {heir: kind}
    return dict.fromkeys(results, kind if kind == properties.MISAPPLIED else properties.PRO_PARTE)
