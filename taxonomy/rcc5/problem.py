"""Defines what the reasoner is given: trees, statements about their concepts, and assumptions."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from taxonomy.rcc5.relations import Relations, as_words

Pair = tuple[str, str]


class Region(NamedTuple):
    """A region is the union of some concepts, less some others."""

    concepts: tuple[str, ...]
    without: tuple[str, ...] = ()

    @property
    def named(self) -> tuple[str, ...]:
        return self.concepts + self.without

    def in_words(self, label: Callable[[str], str] = str) -> str:
        return " without ".join(
            [" together with ".join(map(label, self.concepts)), *map(label, self.without)]
        )


class ReasonerStatement(NamedTuple):
    """Says that one of the `relations` holds between two regions."""

    left: Region
    relations: Relations
    right: Region
    # Where it comes from, for its reader.
    origin: str = ""

    @classmethod
    def between(cls, left: str, relations: Relations, right: str, origin: str = "") -> "ReasonerStatement":
        return cls(Region((left,)), relations, Region((right,)), origin)

    @property
    def named(self) -> tuple[str, ...]:
        return self.left.named + self.right.named

    @property
    def pair(self) -> Pair | None:
        """Return the two concepts that are related, or None if either side is a sum or a difference."""
        named = self.named
        return (named[0], named[1]) if len(named) == 2 else None

    def in_words(self, label: Callable[[str], str] = str) -> str:
        return f"{self.left.in_words(label)} {as_words(self.relations)} {self.right.in_words(label)}"


@dataclass(frozen=True, slots=True)
class Assumptions:
    not_empty: bool = True
    # Siblings share nothing. Roots may still overlap.
    disjoint: bool = True
    # A parent is the union of its children.
    covered: bool = True


@dataclass(slots=True)
class Problem:
    """A problem is some trees and the statements about their concepts, to be judged under some assumptions."""

    # The parent of every concept in all the trees.
    parents: dict[str, str | None]
    statements: Sequence[ReasonerStatement]
    # The concepts that may hold more than their children.
    uncovered: frozenset[str] = frozenset()
    assumptions: Assumptions = Assumptions()
    child_counts: Counter[str | None] = field(default_factory=Counter, repr=False)

    def __post_init__(self) -> None:
        self.child_counts = self.child_counts or Counter(self.parents.values())

    def is_covered(self, concept: str) -> bool:
        return self.assumptions.covered and concept not in self.uncovered


def ancestors_in(parents: dict[str, str | None], concept: str) -> Iterator[str]:
    """Yield a concept's ancestors, from its parent up."""
    above = parents[concept]
    while above is not None:
        yield above
        above = parents[above]


def children_in(parents: dict[str, str | None]) -> dict[str | None, list[str]]:
    """Map each parent to its children, and None to the roots."""
    children: dict[str | None, list[str]] = {}
    for concept, parent in parents.items():
        children.setdefault(parent, []).append(concept)
    return children
