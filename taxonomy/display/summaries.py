"""A proposal's or an event's operations, counted in a line."""

from taxonomy.draft import ARTICLE, TREATMENT
from taxonomy.vocabulary.amendment_types import CORRECT_DATE, CORRECT_NAME, CORRECT_REFERENCE, RETRACT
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
from taxonomy.vocabulary.statement_types import NOT_COVERED, RELATE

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
    RETRACT.word: ("retraction", "retractions"),
    CORRECT_NAME.word: ("corrected name", "corrected names"),
    CORRECT_DATE.word: ("corrected date", "corrected dates"),
    CORRECT_REFERENCE.word: ("corrected reference", "corrected references"),
    SET.word: ("detail", "details"),
    ARTICLE: ("article", "articles"),
    TREATMENT: ("treatment", "treatments"),
    RELATE.word: ("relation between concepts", "relations between concepts"),
    NOT_COVERED.word: ("taxon with unlisted members", "taxa with unlisted members"),
    "usage": ("name usage", "name usages"),
    "specimen": ("specimen", "specimens"),
}


def summarise(counts: dict[str, int]) -> str:
    """Counts of operations by type, in words and in a fixed order."""
    order = {word: place for place, word in enumerate(_NOUNS)}
    parts = []
    for word in sorted(counts, key=lambda word: (order.get(word, len(order)), word)):
        nouns = _NOUNS.get(word, (f"“{word}” operation", f"“{word}” operations"))
        parts.append(f"{counts[word]:,} {nouns[counts[word] != 1]}")
    return ", ".join(parts)
