"""Says whether an alignment is consistent, why not, and what follows from it."""

import math
import time
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import combinations

from taxonomy.rcc5.problem import Pair, Problem, ReasonerStatement, ancestors_in
from taxonomy.rcc5.reduction import Reduction
from taxonomy.rcc5.relations import EQUALS, Relations
from taxonomy.rcc5.solver import OutOfTime, Solver
from taxonomy.vocabulary.findings import listed

_MOST_EXPLAINED = 12


class Reasoner:
    """Answers questions about one problem. It raises `OutOfTime` once `seconds` have passed since it was made."""

    def __init__(self, problem: Problem, seconds: float = math.inf) -> None:
        self.problem, self._deadline = problem, time.monotonic() + seconds

    def _holds(self, problem: Problem) -> bool:
        if time.monotonic() > self._deadline:
            raise OutOfTime
        return Solver(Reduction(problem).problem, self._deadline).has_a_world()

    def is_consistent(self) -> bool:
        return self._holds(self.problem)

    def relations(self, pairs: Collection[Pair]) -> dict[Pair, Relations]:
        """Return, for each pair, just the relations that can hold. The alignment must be consistent."""
        congruent = Reduction(self.problem)
        asked = [pair for pair in pairs if pair[0] != pair[1] and not congruent.proves_equal(*pair)]
        asked_concepts = dict.fromkeys(concept for pair in asked for concept in pair)
        solver = Solver(Reduction(self.problem, asked_concepts).problem, self._deadline)
        return dict.fromkeys(pairs, EQUALS) | {pair: solver.relations(*pair) for pair in asked}

    def conflict(self) -> list[ReasonerStatement]:
        """Return statements of an inconsistent alignment that cannot all hold, though any fewer can.

        Where there is a choice, earlier ones are taken.
        """
        return self._needed([], list(self.problem.statements), is_untried=False)

    def _needed(
        self, given: list[ReasonerStatement], rest: list[ReasonerStatement], *, is_untried: bool
    ) -> list[ReasonerStatement]:
        """Return a minimal subset of `rest` that conflicts with `given`, by Junker's QuickXplain."""
        if is_untried and not self._holds(replace(self.problem, statements=given)):
            return []
        if len(rest) <= 1:
            return rest
        first, second = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        later = self._needed(given + first, second, is_untried=True)
        return self._needed(given + later, first, is_untried=bool(later)) + later

    def explanation(self, conflict: Sequence[ReasonerStatement], labels: dict[str, str]) -> list[str]:
        """Return sentences that say what the trees add to a conflict, and what would resolve it."""
        small = replace(self.problem, statements=conflict)
        named = list(dict.fromkeys(concept for statement in conflict for concept in statement.named))
        lineages = {
            concept: [concept, *ancestors_in(small.parents, concept)] for concept in named[:_MOST_EXPLAINED]
        }
        may_overlap = self._holds(replace(small, assumptions=replace(small.assumptions, disjoint=False)))
        facts = []
        for first, second in combinations(lineages, 2):
            if second in lineages[first] or first in lineages[second]:
                inner, outer = (first, second) if second in lineages[first] else (second, first)
                facts.append(f"{labels[inner]} lies in {labels[outer]}")
            elif may_overlap and lineages[first][-1] == lineages[second][-1]:
                facts.append(f"{labels[first]} and {labels[second]} share nothing")
        parents = dict.fromkeys(
            concept for lineage in lineages.values() for concept in lineage if small.child_counts[concept]
        )
        too_tight = [
            labels[parent]
            for parent in parents
            if self._holds(replace(small, uncovered=small.uncovered | {parent}))
        ]
        sentences = [f"By the trees, {listed(facts, most=6)}."] if facts else []
        sentences.append(
            "Change or take out any one of these statements."
            if len(conflict) > 1
            else "Change or take out this statement."
        )
        if too_tight:
            sentences.append(f"Or say that {' or '.join(too_tight[:3])} holds more than its listed children.")
        return sentences
