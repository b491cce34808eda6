"""Shrinks a problem without changing its verdict, or any relation between the concepts that are kept."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from taxonomy.rcc5.problem import Pair, Problem, ReasonerStatement, children_in
from taxonomy.rcc5.relations import EQUALS

_REST = "\0the other children of "


def _pruned(problem: Problem, named: Collection[str]) -> dict[str, str | None]:
    """Return the trees with only the named concepts and their ancestors.

    The children that a parent loses in this way are replaced by a single stand-in.
    """
    parents: dict[str, str | None] = {}
    for start in named:
        concept: str | None = start
        while concept is not None and concept not in parents:
            parents[concept] = problem.parents[concept]
            concept = parents[concept]
    for parent, count in Counter(parents.values()).items():
        if parent is not None and count < problem.child_counts[parent]:
            parents[_REST + parent] = parent
    return parents


def _ordered(first: str, second: str) -> Pair:
    return (first, second) if first < second else (second, first)


class Reduction:
    """Shrinks a problem by folding pairs of equal leaves.

    All such pairs under the same two parents act as one pair. If the parents hold nothing else, they are equal too.
    """

    def __init__(self, problem: Problem, kept: Collection[str] = ()) -> None:
        self._original = problem
        self._equal: dict[Pair, None] = {}
        self._others: list[ReasonerStatement] = []
        for statement in problem.statements:
            if statement.relations == EQUALS and (pair := statement.pair):
                self._equal[_ordered(*pair)] = None
            else:
                self._others.append(statement)
        self._uses = Counter(concept for named in (kept, *self._equal) for concept in named)
        self._uses.update(concept for statement in self._others for concept in statement.named)
        self._parents = _pruned(problem, self._uses)
        self._sizes = Counter({parent: len(below) for parent, below in children_in(self._parents).items()})
        self._settled = set(self._equal)
        self._standing_for: dict[tuple[str | None, str | None], Pair] = {}
        pending = list(self._equal)
        while pending:
            pending += self._fold(pending.pop())

    @property
    def problem(self) -> Problem:
        statements = [
            *(ReasonerStatement.between(left, EQUALS, right) for left, right in self._equal),
            *self._others,
        ]
        return replace(self._original, parents=self._parents, statements=statements, child_counts=Counter())

    def proves_equal(self, first: str, second: str) -> bool:
        return _ordered(first, second) in self._settled

    def _fold(self, pair: Pair) -> list[Pair]:
        """Fold a pair of equal leaves away if possible. Return the pair of their parents if that can be tried next."""
        if pair not in self._equal or any(
            self._sizes[concept] or self._uses[concept] != 1 for concept in pair
        ):
            return []
        first, second = (self._parents[concept] for concept in pair)
        if self._standing_for.setdefault((first, second), pair) != pair:
            self._remove(pair)
        if first is None or second is None or self._sizes[first] != 1 or self._sizes[second] != 1:
            return []
        above = _ordered(first, second)
        if above not in self._equal:
            if not all(map(self._original.is_covered, above)):
                return []
            self._equal[above] = None
            self._settled.add(above)
            self._uses.update(above)
        self._remove(self._standing_for.pop((first, second)))
        return [above]

    def _remove(self, pair: Pair) -> None:
        del self._equal[pair]
        for concept in pair:
            self._sizes[self._parents.pop(concept)] -= 1
