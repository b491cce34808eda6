"""Lays out an alignment as two trees that face each other, with lines for their relations."""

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
    """Choose the concepts of a side to draw: the tops, and as many whole levels below them as fit.

    If even the first level is too long, part of it is drawn, beginning with the remarkable concepts.
    """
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
    """Yield the pairs worth a line, leaving out those whose relation follows from another one and the trees."""
    equal = {key for pair, possible in relations.items() if possible == EQUALS for key in pair}
    lineages = {key: [key, *ancestors_in(parents, key)] for pair in relations for key in pair}
    meeting = {pair: possible for pair, possible in relations.items() if not possible & DISJOINT}
    weaker = {
        (above_left, above_right)
        for left, right in meeting
        for above_left in lineages[left]
        for above_right in lineages[right]
        if (above_left, above_right) != (left, right)
    }
    for pair, possible in relations.items():
        is_news = pair in meeting and equal.isdisjoint(pair) and (pair not in weaker or _are_peers(*pair))
        if possible == EQUALS or pair in stated or is_news:
            yield pair


def _are_peers(first: str, second: str) -> bool:
    """Tell whether two concepts have the same rank, which is read from the paths in their keys."""
    return first.split("/")[-2] == second.split("/")[-2] != UNRANKED


def drawing(
    alignment: Alignment, shown: Collection[str], edges: dict[Pair, Relations], faulty: Collection[Pair]
) -> dict[str, Any]:
    """Return the coordinates, labels and colours from which the template draws the alignment."""
    nodes = {
        key: node
        for side in (alignment.left, alignment.right)
        for key, node in _rows(side, shown, is_left=side is alignment.left)
    }
    lines = []
    for index, ((left, right), relations) in enumerate(edges.items()):
        (x1, y1), (x2, y2) = ((nodes[key]["port"], nodes[key]["y"] - 4) for key in (left, right))
        along = (0.5, 0.3, 0.7)[index % 3] if relations != EQUALS else 0.5
        lines.append(
            {
                "path": f"M{x1} {y1}L{x2} {y2}",
                "x": round(x1 + along * (x2 - x1)),
                "y": round(y1 + along * (y2 - y1)) + 4,
                "symbol": as_symbols(relations),
                "title": f"{alignment.node(left).canonical} {as_words(relations)} {alignment.node(right).canonical}",
                "colour": "#c21807" if (left, right) in faulty else _COLOURS.get(relations, _UNCERTAIN),
                "is_dashed": len(relations) > 1 or relations == DISJOINT,
                "width": 3 if (left, right) in faulty else 1,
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
    parents = {
        key: parent if parent in shown else None for key, parent in side.parents.items() if key in shown
    }
    children, has_children = children_in(parents), set(side.parents.values())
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
