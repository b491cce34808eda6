"""Loads one classification on one day, as one side of an alignment."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from taxonomy.models import Classification, Lifespan, Placement
from taxonomy.queries.succession import Succession
from taxonomy.rcc5.relations import EQUALS, Relations

LEFT, RIGHT = "1", "2"


class Node(NamedTuple):
    """A node is a concept on a side. Its `key` is that of its name."""

    # None for a concept that is only planned.
    pk: int | None
    path: str
    canonical: str
    key: str
    rank: str


class Side:
    """A side is the tree of a classification on a day. It knows each concept by a key: its prefix and the path."""

    def __init__(self, classification: Classification, day: date, prefix: str) -> None:
        self.classification, self.day, self.prefix = classification, day, prefix
        in_classification = {"concept__classification": classification}
        columns = (
            "concept",
            "concept__path",
            *(f"concept__name__{field}" for field in ("canonical", "key", "rank")),
        )
        nodes = sorted(
            map(Node._make, Lifespan.objects.on(day).filter(**in_classification).values_list(*columns)),
            key=lambda node: (node.key, node.path),
        )
        # The reasoner knows the concepts by these keys.
        self.nodes = {prefix + node.path: node for node in nodes}
        self.keys = {node.pk: key for key, node in self.nodes.items() if node.pk}
        placed = dict(Placement.objects.on(day).filter(**in_classification).values_list("concept", "parent"))
        self.parents = {key: self.keys.get(placed.get(node.pk or 0, 0)) for key, node in self.nodes.items()}

        # For a concept of another date, those of this day that it bears on, with its relation to each.
        self.heirs: dict[int, dict[str, Relations]] = {}

    def adopt(self, concept_ids: Iterable[int]) -> None:
        """Relate concepts of other dates to this day's. One that equals a concept of this day shares its key."""
        wanted = set(concept_ids) - self.keys.keys()
        succession = Succession(wanted, self.day)
        for pk in wanted:
            for heir_id, relations in succession.fate_of(pk).reached.items():
                self.heirs.setdefault(pk, {})[self.keys[heir_id]] = relations
                if relations == EQUALS:
                    self.keys[pk] = self.keys[heir_id]

    def bearing_on(self, pk: int) -> dict[str, Relations]:
        """Return the keys of this day's concepts that a concept is or corresponds to, with its relations to each."""
        return {self.keys[pk]: EQUALS} if pk in self.keys else self.heirs.get(pk, {})


def is_small(classification: Classification, most: int) -> bool:
    """Tell whether the classification has had no more than `most` concepts."""
    return not classification.concepts.order_by()[most:].exists()
