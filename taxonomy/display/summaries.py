"""Counts the operations of a proposal or an event in one line."""

from taxonomy.planning.part import nouns
from taxonomy.vocabulary.operation_types import (
    ADD_SYNONYM,
    COMPLEX,
    CREATE,
    END,
    MERGE,
    MOVE,
    REMOVE_SYNONYM,
    REPLACE,
    SET,
    SPLIT,
)

_NOUNS = {
    CREATE.word: ("new taxon", "new taxa"),
    END.word: ("ended taxon", "ended taxa"),
    MERGE.word: ("merger", "mergers"),
    SPLIT.word: ("split", "splits"),
    COMPLEX.word: ("complex change", "complex changes"),
    REPLACE.word: ("renaming", "renamings"),
    MOVE.word: ("placement", "placements"),
    ADD_SYNONYM.word: ("synonym", "synonyms"),
    REMOVE_SYNONYM.word: ("removed synonym", "removed synonyms"),
    SET.word: ("detail", "details"),
}


def summarise(counts: dict[str, int]) -> str:
    """Put counts by word into a line, in a fixed order: operations first, then what the other parts count."""
    known: dict[str, tuple[str, str]] = {**_NOUNS, **nouns()}
    order = {word: position for position, word in enumerate(known)}
    phrases = []
    for word in sorted(counts, key=lambda word: (order.get(word, len(order)), word)):
        singular, plural = known.get(word, (f"“{word}” operation", f"“{word}” operations"))
        phrases.append(f"{counts[word]:,} {singular if counts[word] == 1 else plural}")
    return ", ".join(phrases)
