"""An alignment as two trees that face each other, with lines for their relations."""

from collections.abc import Collection, Iterator
from typing import Any

from taxonomy.alignment.building import Alignment
from taxonomy.alignment.sides import Side
from taxonomy.rcc5.problem import Pair, ancestors_in, children_in
from taxonomy.rcc5.relations import (
    DISJOINT,
    EQUALS,
    INCLUDED_IN,
    INCLUDES,
    OVERLAPS,
    Relations,
    as_symbols,
    as_words,
)
from taxonomy.vocabulary.ranks import UNRANKED, is_genus_or_below

MOST_DRAWN = 45
_WIDTH, _GAP, _ROW, _TOP, _INDENT, _LETTERS = 1040, 240, 24, 48, 14, 52
_LETTER_WIDTH = 8
_COLOURS = {
    EQUALS: "#007a50",
    INCLUDES: "#1f62b5",
    INCLUDED_IN: "#1f62b5",
    OVERLAPS: "#b34700",
    DISJOINT: "#55615c",
}
_UNCERTAIN = "#7a3fa8"


def shown_of(side: Side, tops: list[str], remarkable: Collection[str]) -> list[str]:
    """As many whole levels as fit. Of a first level that is too long, the remarkable ones."""
    children = children_in(side.parents)
    shown = level = sorted(tops, key=lambda key: key not in remarkable)[:MOST_DRAWN]
    while level := [child for key in level for child in children.get(key, ())]:
        if len(shown) + len(level) > MOST_DRAWN:
            is_first = len(shown) == len(tops) < MOST_DRAWN // 2
            return (
                shown
                + sorted(level, key=lambda key: key not in remarkable)[: (MOST_DRAWN - len(shown)) * is_first]
            )
        shown = shown + level
    return shown


def telling(
    relations: dict[Pair, Relations], parents: dict[str, str | None], stated: Collection[Pair]
) -> Iterator[Pair]:
    """Without the relations that follow from another and the trees."""
    equal = {one for pair, own in relations.items() if own == EQUALS for one in pair}
    lines = {key: [key, *ancestors_in(parents, key)] for pair in relations for key in pair}
    meeting = {pair: own for pair, own in relations.items() if not own & DISJOINT}
    weaker = {(x, y) for a, b in meeting for x in lines[a] for y in lines[b] if (x, y) != (a, b)}
    for pair, own in relations.items():
        is_news = pair in meeting and equal.isdisjoint(pair) and (pair not in weaker or _are_peers(*pair))
        if own == EQUALS or pair in stated or is_news:
            yield pair


def _are_peers(one: str, other: str) -> bool:
    """Of one rank, which their paths give."""
    return one.split("/")[-2] == other.split("/")[-2] != UNRANKED


def drawing(
    alignment: Alignment, shown: Collection[str], edges: dict[Pair, Relations], faulty: Collection[Pair]
) -> dict[str, Any]:
    nodes = {
        key: node
        for side in (alignment.left, alignment.right)
        for key, node in _rows(side, shown, is_left=side is alignment.left)
    }
    lines = []
    for place, ((a, b), relations) in enumerate(edges.items()):
        (x1, y1), (x2, y2) = ((nodes[key]["port"], nodes[key]["y"] - 4) for key in (a, b))
        along = (0.5, 0.3, 0.7)[place % 3] if relations != EQUALS else 0.5
        lines.append(
            {
                "path": f"M{x1} {y1}L{x2} {y2}",
                "x": round(x1 + along * (x2 - x1)),
                "y": round(y1 + along * (y2 - y1)) + 4,
                "symbol": as_symbols(relations),
                "title": f"{alignment.node(a).canonical} {as_words(relations)} {alignment.node(b).canonical}",
                "colour": "#c21807" if (a, b) in faulty else _COLOURS.get(relations, _UNCERTAIN),
                "is_dashed": len(relations) > 1 or relations == DISJOINT,
                "width": 3 if (a, b) in faulty else 1,
            }
        )
    height = max((node["y"] for node in nodes.values()), default=_TOP) + _ROW
    return {
        "width": _WIDTH,
        "height": height,
        "right": (_WIDTH + _GAP) // 2 + 16,
        "nodes": list(nodes.values()),
        "lines": lines,
    }


def _rows(side: Side, shown: Collection[str], *, is_left: bool) -> Iterator[tuple[str, dict[str, Any]]]:
    own = {key: parent if parent in shown else None for key, parent in side.parents.items() if key in shown}
    children, has_children = children_in(own), set(side.parents.values())
    pending = [(key, 0, 0) for key in reversed(children.get(None, []))]
    y, edge = _TOP, (_WIDTH - _GAP) // 2
    while pending:
        key, depth, parent_y = pending.pop()
        node, x = side.nodes[key], 16 + _INDENT * min(depth, 10) + (0 if is_left else edge + _GAP)
        most = _LETTERS - 2 * min(depth, 10)
        start = min(x + _LETTER_WIDTH * len(node.canonical) + 8, edge)
        yield (
            key,
            {
                "x": x,
                "y": y,
                "port": edge if is_left else edge + _GAP,
                "guide": f"M{start} {y - 4}H{edge}" if is_left else f"M{edge + _GAP} {y - 4}H{x - 3}",
                "branch": f"M{x - _INDENT + 4} {parent_y + 8}V{y - 4}h{_INDENT - 7}" if depth else "",
                "label": node.canonical if len(node.canonical) <= most else f"{node.canonical[: most - 1]}…",
                "rank": node.rank,
                "is_italic": is_genus_or_below(node.rank),
                "path": node.path,
                "has_children": key in has_children,
            },
        )
        pending += [(child, depth + 1, y) for child in reversed(children.get(key, []))]
        y += _ROW
