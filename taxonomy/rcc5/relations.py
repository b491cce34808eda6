"""Defines the five relations that two extents can have. A set of them says that one of its members holds."""

import re
from functools import cache
from itertools import product

from ledger.errors import Refusal

Relations = frozenset[str]
# Whether anything lies in both, in the first alone, and in the second alone.
Pattern = tuple[bool, bool, bool]

# In the order that Euler/X writes them.
SYMBOLS = ("=", ">", "<", "!", "><")
EQUALS, INCLUDES, INCLUDED_IN, DISJOINT, OVERLAPS = (frozenset([symbol]) for symbol in SYMBOLS)
ANY = frozenset(SYMBOLS)
INTERSECTS = ANY - DISJOINT

EULER_WORDS = dict(
    zip(SYMBOLS, ("equals", "includes", "is_included_in", "disjoint", "overlaps"), strict=True)
)
PHRASES = dict(
    zip(SYMBOLS, ("equals", "includes", "is included in", "is disjoint from", "overlaps"), strict=True)
)

_SPELLINGS = {
    EQUALS: "==?|≡|eq|equals?|(is )?(congruent( with| to)?|equal to|the same as)",
    INCLUDES: ">|⊃|includes|contains|inverse ?proper ?part|ppi|ipp",
    INCLUDED_IN: "<|⊂|(is )?(included in|part of)|proper ?part( of)?|pp",
    DISJOINT: "!|(is )?disjoint( from| with)?|excludes|dr",
    OVERLAPS: "><|o|(partially ?)?overlaps?|po",
    INTERSECTS: "intersects",
    EQUALS | INCLUDED_IN: "<=|≤|⊆",
    EQUALS | INCLUDES: ">=|≥|⊇",
}


def parse_relations(text: str) -> Relations:
    """Read relations from words or symbols. Alternatives are separated by “or”, commas or bars, or stand in braces."""
    symbols: set[str] = set()
    for alternative in re.split(r"[,;|]|\bor\b", text.lower().strip(" {}")):
        whole = _meant_by(alternative)
        words = [whole] if whole else [_meant_by(word) for word in alternative.split()]
        if not all(words):
            known = ", ".join([*PHRASES.values(), "intersects"])
            raise Refusal(f"“{alternative.strip()}” is not a relation. Use one or more of: {known}.")
        symbols.update(*words)
    if not symbols:
        raise Refusal("The relation is missing.")
    return frozenset(symbols)


def _meant_by(text: str) -> Relations:
    plain = " ".join(text.replace("_", " ").split())
    return next(
        (relations for relations, pattern in _SPELLINGS.items() if re.fullmatch(pattern, plain)), frozenset()
    )


def in_order(relations: Relations) -> list[str]:
    return [symbol for symbol in SYMBOLS if symbol in relations]


def as_symbols(relations: Relations) -> str:
    text = ", ".join(in_order(relations))
    return f"{{{text}}}" if len(relations) > 1 else text


def as_words(relations: Relations) -> str:
    named = {INTERSECTS: "intersects", ANY: "may have any relation to"}
    return named.get(relations) or " or ".join(PHRASES[symbol] for symbol in in_order(relations))


def converse(relations: Relations) -> Relations:
    """Return the relations of B to A, given those of A to B."""
    return frozenset({"<": ">", ">": "<"}.get(symbol, symbol) for symbol in relations)


def relation_of(pattern: Pattern) -> str:
    """Return the symbol of the relation that a pattern shows. An empty extent lies inside any other."""
    shared, first_only, second_only = pattern
    if first_only and second_only:
        return "><" if shared else "!"
    return ">" if first_only else "<" if second_only else "="


@cache
def patterns_of(relations: Relations, *, may_be_empty: bool) -> tuple[Pattern, ...]:
    """Return the patterns that show one of these relations."""
    patterns = [
        (shared, first_only, second_only)
        for shared, first_only, second_only in product((True, False), repeat=3)
        if may_be_empty or shared or (first_only and second_only)
    ]
    return tuple(pattern for pattern in patterns if relation_of(pattern) in relations)


@cache
def _composition() -> dict[tuple[str, str], set[str]]:
    """Build the composition table, by trying every way of inhabiting the seven areas of three overlapping sets."""

    def between(left: int, right: int) -> str:
        return relation_of((bool(left & right), bool(left & ~right), bool(right & ~left)))

    table: dict[tuple[str, str], set[str]] = {}
    for inhabited in range(128):
        first, second, third = (inhabited & areas for areas in (0b1010101, 0b1100110, 0b1111000))
        if first and second and third:
            table.setdefault((between(first, second), between(second, third)), set()).add(
                between(first, third)
            )
    return table


@cache
def compose(first: Relations, second: Relations) -> Relations:
    """Return the relations that A may have to C, given those of A to B and of B to C."""
    return frozenset().union(*(_composition()[pair] for pair in product(first, second)))
