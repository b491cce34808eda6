"""The rules of what an ended taxon leaves, and to whom.

The planner drafts an operation for whatever these rules pass on. A comparison asks them too, and writes a row only
where they would not give the new version.
"""

from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

from taxonomy.names.parsing import ParsedName
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.operation_types import OperationType


class Named(Protocol):
    @property
    def parsed(self) -> ParsedName: ...


Result = TypeVar("Result", bound=Named)
Value = TypeVar("Value")


def heir_among(
    ended: Named, results: list[Result], major: Result | None, *, ended_alone: bool
) -> Result | None:
    """Returns the result that takes over the children: the only one, the major one, or the one with the name."""
    if len(results) == 1:
        return results[0]
    namesakes = [concept for concept in results if concept.parsed.key == ended.parsed.key]
    return namesakes[0] if len(namesakes) == 1 and (not ended_alone or major is None) else major


def is_inherited(ending: OperationType, relation: str) -> bool:
    """Says whether a property passes to the heir of a taxon that ends in this way."""
    return ending.congruent and relation not in properties.NOT_INHERITED


def inherited_values(
    ending: OperationType, relation: str, held: tuple[Value, ...], left: tuple[Value, ...]
) -> tuple[Value, ...]:
    """Returns an heir's values of a property, from those `held` from earlier taxa and those `left` by this one."""
    return (held or left) if is_inherited(ending, relation) else held


def is_accepted_again(name: ParsedName, kind: str, results: Iterable[Named]) -> bool:
    """Says whether a synonym is the name of one of the results, so that none of them inherits it."""
    return kind != properties.MISAPPLIED and any(name.could_be(result.parsed) for result in results)


def synonym_heirs(
    kind: str,
    results: Sequence[Result],
    heir: Result | None,
    *,
    is_assigned: bool,
    is_divided: bool = False,
) -> dict[Result, str]:
    """Returns the results that inherit a synonym, each with the kind that it has there.

    It `is_assigned` if a row lists it under a result, and `is_divided` if it is the name of a taxon that has several.
    """
    if is_assigned:
        return {}
    if heir and not is_divided:
        return {heir: kind}
    return dict.fromkeys(results, kind if kind == properties.MISAPPLIED else properties.PRO_PARTE)
