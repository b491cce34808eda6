"""The five ways in which two extents can lie. A set of them says that one of its members holds."""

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
    """Words or symbols. Alternatives are separated by “or”, commas or bars, or stand in braces."""
    found: set[str] = set()
    for part in re.split(r"[,;|]|\bor\b", text.lower().strip(" {}")):
        whole = _meant_by(part)
        words = [whole] if whole else [_meant_by(word) for word in part.split()]
        if not all(words):
            known = ", ".join([*PHRASES.values(), "intersects"])
            raise Refusal(f"“{part.strip()}” is not a relation. Use one or more of: {known}.")
        found.update(*words)
    if not found:
        raise Refusal("The relation is missing.")
    return frozenset(found)


def _meant_by(text: str) -> Relations:
    plain = " ".join(text.replace("_", " ").split())
    return next((one for one, pattern in _SPELLINGS.items() if re.fullmatch(pattern, plain)), frozenset())


def in_order(relations: Relations) -> list[str]:
    return [symbol for symbol in SYMBOLS if symbol in relations]


def as_symbols(relations: Relations) -> str:
    text = ", ".join(in_order(relations))
    return f"{{{text}}}" if len(relations) > 1 else text


def as_words(relations: Relations) -> str:
    named = {INTERSECTS: "intersects", ANY: "may have any relation to"}
    return named.get(relations) or " or ".join(PHRASES[symbol] for symbol in in_order(relations))


def converse(relations: Relations) -> Relations:
    return frozenset({"<": ">", ">": "<"}.get(symbol, symbol) for symbol in relations)


def relation_of(pattern: Pattern) -> str:
    """An empty extent lies inside any other."""
    shared, first_only, second_only = pattern
    if first_only and second_only:
        return "><" if shared else "!"
    return ">" if first_only else "<" if second_only else "="


@cache
def patterns_of(relations: Relations, *, may_be_empty: bool) -> tuple[Pattern, ...]:
    patterns = [(a, b, c) for a, b, c in product((True, False), repeat=3) if may_be_empty or a or (b and c)]
    return tuple(pattern for pattern in patterns if relation_of(pattern) in relations)


@cache
def _composition() -> dict[tuple[str, str], set[str]]:
    """From every way of inhabiting the seven parts of three overlapping sets."""

    def between(one: int, other: int) -> str:
        return relation_of((bool(one & other), bool(one & ~other), bool(other & ~one)))

    table: dict[tuple[str, str], set[str]] = {}
    for inhabited in range(128):
        a, b, c = (inhabited & parts for parts in (0b1010101, 0b1100110, 0b1111000))
        if a and b and c:
            table.setdefault((between(a, b), between(b, c)), set()).add(between(a, c))
    return table


@cache
def compose(first: Relations, second: Relations) -> Relations:
    """What A may be to C, given A to B and B to C."""
    return frozenset().union(*(_composition()[pair] for pair in product(first, second)))
