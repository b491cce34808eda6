"""Where two sides agree and where they conflict, name by name."""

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
    # '' where that side has no concept for it.
    left: str
    right: str
    detail: str


def namesakes(alignment: Alignment) -> list[Pair]:
    """Homonyms pair up only where their ranks or parents tell which is which."""
    pairs: list[Pair] = []
    left, right = dict(alignment.left.nodes), dict(alignment.right.nodes)
    for depth in (3, 2, 1):
        groups: dict[tuple, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        for place, nodes in enumerate((left, right)):
            for key, node in nodes.items():
                groups[(node.key, node.rank, _parent_name(alignment, key))[:depth]][place].append(key)
        for a, b in groups.values():
            if len(a) == len(b) == 1:
                pairs.append((a[0], b[0]))
                del left[a[0]], right[b[0]]
    return pairs


def _parent_name(alignment: Alignment, key: str) -> str:
    parent = alignment.side_of(key).parents[key]
    return alignment.node(parent).canonical if parent else "nothing"


def differences(
    alignment: Alignment, pairs: list[Pair], relations: dict[Pair, Relations], within: Collection[str]
) -> Iterator[Difference]:
    """`pairs` are the namesakes."""
    for a, b in (pair for pair in pairs if pair[0] in within or pair[1] in within):
        known, parents = relations.get((a, b)), [_parent_name(alignment, one) for one in (a, b)]
        if known and not known & EQUALS:
            yield Difference(OTHER_LIMITS, a, b, as_words(known))
        if parents[0] != parents[1]:
            yield Difference(OTHER_PARENT, a, b, f"in {parents[0]}, against {parents[1]}")
        elif not known or known & EQUALS:
            yield Difference(AGREED, a, b, "equals" if known == EQUALS else "by name and parent")
    paired = Counter(one for pair in pairs for one in pair)
    for (a, b), known in relations.items():
        if known == EQUALS and not paired[a] and not paired[b] and (a in within or b in within):
            paired.update((a, b))
            yield Difference(OTHER_NAME, a, b, "equals")
    for side, other in ((alignment.left, alignment.right), (alignment.right, alignment.left)):
        listers = _listers(other)
        for key in (key for key in side.nodes if key in within and not paired[key]):
            for lister in listers.get(side.nodes[key].key) or [""]:
                a, b = (key, lister) if side is alignment.left else (lister, key)
                yield Difference(
                    SYNONYM if lister else ALONE,
                    a,
                    b,
                    ("is listed under" if a == key else "lists") * bool(lister),
                )


def _listers(side: Side) -> dict[str, list[str]]:
    listers = defaultdict(list)
    synonymies = (
        Synonymy.objects.on(side.day)
        .filter(concept__classification=side.classification)
        .exclude(kind=MISAPPLIED)
    )
    for key, pk in synonymies.values_list("name__key", "concept").distinct():
        listers[key].append(side.keys[pk])
    return listers
