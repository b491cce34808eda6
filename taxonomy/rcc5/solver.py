"""Decides which relations can hold, with two SAT solvers.

An individual is a choice of the concepts that it belongs to, and a cell is a set of individuals such as “in A
and not in B”. Every statement only says which of its three cells are inhabited. One solver finds an individual for
a cell, given the cells that must stay empty. The other chooses among the alternatives of disjunctions, and learns
from each cell that cannot be inhabited. Individuals are kept, so most cells need no search.
"""

import time
from collections.abc import Sequence
from itertools import combinations, product

from pysat.card import CardEnc
from pysat.solvers import Minisat22

from ledger.errors import Refusal
from taxonomy.rcc5.problem import Problem, ReasonerStatement, Region, children_in
from taxonomy.rcc5.relations import ANY, DISJOINT, Pattern, Relations, patterns_of, relation_of

# Literals that all hold.
Cell = tuple[int, ...]

_CONFLICTS_BETWEEN_LOOKS_AT_THE_CLOCK = 5000
_FEW_SIBLINGS = 6
_CELLS_BEFORE_A_FRESH_START = 600


class OutOfTime(Refusal):
    def __init__(self) -> None:
        super().__init__("The reasoner reached its time limit.")


def _cells(first: int, second: int) -> tuple[Cell, Cell, Cell]:
    return (first, second), (first, -second), (-first, second)


class Solver:
    """Searches for worlds, which are sets of individuals that satisfy all of a problem's trees and statements."""

    def __init__(self, problem: Problem, deadline: float) -> None:
        self._deadline, self._may_be_empty = deadline, not problem.assumptions.not_empty
        self._variables = {concept: number for number, concept in enumerate(problem.parents, 1)}
        self._count = len(self._variables)
        self._laws: list[list[int]] = []
        self._needed: dict[Cell, None] = {}
        # For each disjunction, the ways of inhabiting its cells that it excludes.
        self._excluded: list[dict[Cell, bool]] = []
        for statement in problem.statements:
            self._add_statement(statement)
        # For each concept or region, the individuals in it, as bits.
        self._members, self._individuals = [0] * (self._count + 1), 0
        self._add_trees(problem)
        self._start()

    def _add_trees(self, problem: Problem) -> None:
        children = children_in(problem.parents)
        for concept, variable in self._variables.items():
            below = [self._variables[child] for child in children.get(concept, ())]
            self._laws += ([-child, variable] for child in below)
            if not below and not self._may_be_empty:
                self._needed[variable,] = None
            if below and problem.is_covered(concept):
                self._laws.append([-variable, *below])
            if problem.assumptions.disjoint and len(below) <= _FEW_SIBLINGS:
                self._laws += ([-first, -second] for first, second in combinations(below, 2))
            elif problem.assumptions.disjoint:
                at_most_one = CardEnc.atmost(below, top_id=self._count)
                self._laws += at_most_one.clauses
                self._count = max(self._count, at_most_one.nv)

    def _region(self, region: Region) -> int:
        """Return the variable for being in a region, defining a new one unless the region is a single concept."""
        inside, outside = ([self._variables[concept] for concept in concepts] for concepts in region)
        if len(inside) == 1 and not outside:
            return inside[0]
        self._count = variable = self._count + 1
        self._laws += [[-variable, *inside], *([-variable, -subtracted] for subtracted in outside)]
        self._laws += ([variable, -added, *outside] for added in inside)
        if not self._may_be_empty:
            self._needed[variable,] = None
        return variable

    def _add_statement(self, statement: ReasonerStatement) -> None:
        cells = _cells(self._region(statement.left), self._region(statement.right))
        allowed = patterns_of(statement.relations, may_be_empty=self._may_be_empty)
        values = [{pattern[index] for pattern in allowed} for index in range(3)]
        for cell, possible in zip(cells, values, strict=True):
            if possible == {False}:
                self._laws.append([-literal for literal in cell])
            elif possible == {True}:
                self._needed[cell] = None
        for pattern in set(product(*values)).intersection(self._patterns()).difference(allowed):
            self._excluded.append(dict(zip(cells, pattern, strict=True)))

    def _patterns(self) -> tuple[Pattern, ...]:
        return patterns_of(ANY, may_be_empty=self._may_be_empty)

    def _start(self) -> None:
        """Start both SAT solvers afresh. This also sheds the cells of earlier questions, which slow every search."""
        self._finder, self._chooser = Minisat22(bootstrap_with=self._laws), Minisat22()
        self._numbers: dict[Cell, int] = {}
        for excluded in self._excluded:
            self._chooser.add_clause(
                [self._number(cell) * (-1 if is_in else 1) for cell, is_in in excluded.items()]
            )
        self._open = list(self._numbers)

    def _number(self, cell: Cell) -> int:
        """Return the chooser's variable that says that the cell is inhabited.

        The finder's variable for keeping the cell empty is higher by `_count`.
        """
        if cell not in self._numbers:
            number = self._numbers[cell] = len(self._numbers) + 1
            self._finder.add_clause([-(self._count + number), *(-literal for literal in cell)])
        return self._numbers[cell]

    def _solve(self, solver: Minisat22, assumed: Sequence[int]) -> bool:
        while time.monotonic() < self._deadline:
            solver.conf_budget(_CONFLICTS_BETWEEN_LOOKS_AT_THE_CLOCK)
            if (answer := solver.solve_limited(assumed)) is not None:
                return bool(answer)
        raise OutOfTime

    def _known_in(self, cell: Cell) -> int:
        """Return, as bits, the individuals found so far that lie in the cell."""
        individuals, members = (1 << self._individuals) - 1, self._members
        for literal in cell:
            individuals &= members[literal] if literal > 0 else ~members[-literal]
        return individuals

    def _find_individual(self, cell: Cell, keeping_empty: Sequence[int] = ()) -> bool:
        if not self._solve(self._finder, [*keeping_empty, *cell]):
            return False
        bit = 1 << self._individuals
        self._individuals += 1
        for literal in self._finder.get_model()[: len(self._members) - 1]:
            if literal > 0:
                self._members[literal] |= bit
        return True

    def has_a_world(self, demands: dict[Cell, bool] | None = None) -> bool:
        """Tell whether there is a world in which each cell of `demands` is inhabited or empty, as demanded."""
        demands = demands or {}
        assumed = [self._number(cell) * (1 if is_in else -1) for cell, is_in in demands.items()]
        while self._solve(self._chooser, assumed):
            chosen = set(self._chooser.get_model()) if self._open else set()
            choice = {cell: self._numbers[cell] in chosen for cell in self._open} | demands
            if (lesson := self._why_impossible(choice)) is None:
                return True
            if not lesson:
                return False
            self._chooser.add_clause(lesson)
        return False

    def _why_impossible(self, choice: dict[Cell, bool]) -> list[int] | None:
        """Return a clause that rules out this choice of inhabited cells, or None if the choice is possible."""
        empty = [cell for cell, is_inhabited in choice.items() if not is_inhabited]
        keeping_empty, barred = [self._count + self._numbers[cell] for cell in empty], 0
        for cell in empty:
            barred |= self._known_in(cell)
        for cell in (*(cell for cell, is_inhabited in choice.items() if is_inhabited), *self._needed):
            if not self._known_in(cell) & ~barred and not self._find_individual(cell, keeping_empty):
                culprits = [
                    literal - self._count
                    for literal in self._finder.get_core() or ()
                    if literal > self._count
                ]
                return culprits if cell in self._needed else [*culprits, -self._numbers[cell]]
        return None

    def relations(self, first: str, second: str) -> Relations:
        """Return every relation that holds between two concepts in some world. The problem must have a world."""
        if len(self._numbers) > len(self._open) + _CELLS_BEFORE_A_FRESH_START:
            self._start()
        cells = _cells(self._variables[first], self._variables[second])
        habitable = [bool(self._known_in(cell)) or self._find_individual(cell) for cell in cells]
        if not habitable[0] and not self._may_be_empty:
            return DISJOINT
        patterns = [pattern for pattern in self._patterns() if all(map(bool.__le__, pattern, habitable))]
        if len(patterns) > 1:
            patterns = [pattern for pattern in patterns if self._fits(cells, pattern)]
        return frozenset(map(relation_of, patterns))

    def _fits(self, cells: Sequence[Cell], pattern: Pattern) -> bool:
        return self.has_a_world(dict(zip(cells, pattern, strict=True)))
