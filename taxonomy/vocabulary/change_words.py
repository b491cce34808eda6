"""Reads the words by which keepers say what kind of change a row of their table of changes is."""

import re

from ledger.text import without_accents
from taxonomy.vocabulary.operation_types import COMPLEX, CREATE, END, MERGE, RECIRCUMSCRIBE, REPLACE, SPLIT

# The first pattern that fits counts, so “new combination” is a renaming and not a new taxon.
_PATTERNS = {
    COMPLEX.word: r"complex|reshuffl|rearrang|spli\w+ (and|&) lump|lump\w* (and|&) spli",
    SPLIT.word: r"spli|elevat|rais|promot|revalid|resurrect|reinstat|upgrad|stat\w*\.? rev",
    MERGE.word: r"lump|merg|synonym|\bsyn\b|sunk|sink|demot|downgrad",
    REPLACE.word: r"renam|name|genus|comb|spell|replac|transfer|mov|gender|correct|emend|\bnom\b",
    RECIRCUMSCRIBE.word: r"limit|circumscri",
    CREATE.word: r"\bnew\b|newly|\bnov|descri|\badd|creat",
    END.word: r"delet|remov|abolish|drop|invalid|exclu|\bend",
}


def operation_meant_by(text: str) -> str:
    """Return the word of the operation that a text such as “lumped” means, or '' if it means none that is known."""
    plain = without_accents(text).casefold()
    return next((word for word, pattern in _PATTERNS.items() if re.search(pattern, plain)), "")
