"""One classification on one day, as one side of an alignment."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from taxonomy.models import Classification, Lifespan, Placement
from taxonomy.queries.succession import Succession
from taxonomy.rcc5.relations import EQUALS, Relations

LEFT, RIGHT = "1", "2"


class Node(NamedTuple):
    # None for a taxon that is only planned.
    pk: int | None
    path: str
    canonical: str
    key: str
    rank: str


class Side:
    def __init__(self, classification: Classification, day: date, prefix: str) -> None:
        self.classification, self.day, self.prefix = classification, day, prefix
        own = {"concept__classification": classification}
        columns = (
            "concept",
            "concept__path",
            *(f"concept__name__{one}" for one in ("canonical", "key", "rank")),
        )
        nodes = sorted(
            map(Node._make, Lifespan.objects.on(day).filter(**own).values_list(*columns)),
            key=lambda one: (one.key, one.path),
        )
        # By the reasoner's name for each.
        self.nodes = {prefix + node.path: node for node in nodes}
        self.keys = {node.pk: key for key, node in self.nodes.items() if node.pk}
        placed = dict(Placement.objects.on(day).filter(**own).values_list("concept", "parent"))
        self.parents = {key: self.keys.get(placed.get(node.pk or 0, 0)) for key, node in self.nodes.items()}

        # For a concept of another date, those of this day that it bears on, with its relation to each.
        self.heirs: dict[int, dict[str, Relations]] = {}

    def adopt(self, concept_ids: Iterable[int]) -> None:
        """A concept of another date goes by the one that is the same taxon on this day."""
        wanted = set(concept_ids) - self.keys.keys()
        succession = Succession(wanted, self.day)
        for pk in wanted:
            for other, relations in succession.fate_of(pk).reached.items():
                self.heirs.setdefault(pk, {})[self.keys[other]] = relations
                if relations == EQUALS:
                    self.keys[pk] = self.keys[other]

    def bearing_on(self, pk: int) -> dict[str, Relations]:
        return {self.keys[pk]: EQUALS} if pk in self.keys else self.heirs.get(pk, {})


def is_small(classification: Classification, most: int) -> bool:
    return not classification.concepts.order_by()[most:].exists()
