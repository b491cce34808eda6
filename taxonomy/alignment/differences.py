"""Lists where two sides agree and where they conflict, name by name."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from taxonomy.alignment.building import Alignment
from taxonomy.alignment.sides import Side
from taxonomy.models import Synonymy
from taxonomy.rcc5.problem import Pair
from taxonomy.rcc5.relations import EQUALS, Relations, as_words
from taxonomy.vocabulary.properties import MISAPPLIED

OTHER_LIMITS, OTHER_PARENT, OTHER_NAME, SYNONYM, ALONE, AGREED = KINDS = (
    "limits",
    "parent",
    "name",
    "synonym",
    "alone",
    "agreed",
)
TITLES = {
    OTHER_LIMITS: "Same name, other limits",
    OTHER_PARENT: "Same name, other parent",
    OTHER_NAME: "Same taxon, other name",
    SYNONYM: "Accepted in one, a synonym in the other",
    ALONE: "In one only",
    AGREED: "In agreement",
}


class Difference(NamedTuple):
    kind: str
    # The concept's key on each side, or '' where that side has none.
    left: str
    right: str
    detail: str


def namesakes(alignment: Alignment) -> list[Pair]:
    """Pair the concepts of the two sides that have the same name.

    Homonyms are paired only where their ranks or parents tell which is which.
    """
    pairs: list[Pair] = []
    left, right = dict(alignment.left.nodes), dict(alignment.right.nodes)
    for depth in (3, 2, 1):
        groups: dict[tuple, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for index, nodes in enumerate((left, right)):
            for key, node in nodes.items():
                groups[(node.key, node.rank, _parent_name(alignment, key))[:depth]][index].append(key)
        for left_keys, right_keys in groups.values():
            if len(left_keys) == len(right_keys) == 1:
                pairs.append((left_keys[0], right_keys[0]))
                del left[left_keys[0]], right[right_keys[0]]
    return pairs


def _parent_name(alignment: Alignment, key: str) -> str:
    parent = alignment.side_of(key).parents[key]
    return alignment.node(parent).canonical if parent else "nothing"


def differences(
    alignment: Alignment, pairs: list[Pair], relations: dict[Pair, Relations], within: Collection[str]
) -> Iterator[Difference]:
    """Yield how the sides differ or agree about each concept in `within`. `pairs` are the namesakes."""
    for left, right in (pair for pair in pairs if pair[0] in within or pair[1] in within):
        possible, parents = (
            relations.get((left, right)),
            [_parent_name(alignment, key) for key in (left, right)],
        )
        if possible and not possible & EQUALS:
            yield Difference(OTHER_LIMITS, left, right, as_words(possible))
        if parents[0] != parents[1]:
            yield Difference(OTHER_PARENT, left, right, f"in {parents[0]}, against {parents[1]}")
        elif not possible or possible & EQUALS:
            yield Difference(AGREED, left, right, "equals" if possible == EQUALS else "by name and parent")
    paired = Counter(key for pair in pairs for key in pair)
    for (left, right), possible in relations.items():
        if (
            possible == EQUALS
            and not paired[left]
            and not paired[right]
            and (left in within or right in within)
        ):
            paired.update((left, right))
            yield Difference(OTHER_NAME, left, right, "equals")
    for side, other_side in ((alignment.left, alignment.right), (alignment.right, alignment.left)):
        listers = _listers(other_side)
        for key in (key for key in side.nodes if key in within and not paired[key]):
            for lister in listers.get(side.nodes[key].key) or [""]:
                left, right = (key, lister) if side is alignment.left else (lister, key)
                yield Difference(
                    SYNONYM if lister else ALONE,
                    left,
                    right,
                    ("is listed under" if left == key else "lists") * bool(lister),
                )


def _listers(side: Side) -> dict[str, list[str]]:
    """Map the key of each synonym on a side to the concepts that list it."""
    listers = defaultdict(list)
    synonymies = (
        Synonymy.objects.on(side.day)
        .filter(concept__classification=side.classification)
        .exclude(kind=MISAPPLIED)
    )
    for key, pk in synonymies.values_list("name__key", "concept").distinct():
        listers[key].append(side.keys[pk])
    return listers
