"""Takes apart a cell that lists a row's higher taxa, such as “Animalia, Chordata, Aidae”."""

import re
from functools import lru_cache

from curation.readers.cells.name_cells import read_name
from curation.readers.cells.placeholders import is_placeholder
from curation.readers.detection.cell_shapes import is_latin_species, name_words
from curation.readers.detection.higher_columns import has_several_ranks, rank_suggested_by
from taxonomy.vocabulary import ranks

_BETWEEN_LEVELS = re.compile(r"\s*(?:[-=]>|[,;|>/\\:→»\u203a]| [-–—] )\s*")
_RANKS_BY_PREFIX = {
    f"{rank[0]}__": rank for rank in ("domain", "kingdom", "phylum", "class", "order", "family", "genus")
}


@lru_cache(maxsize=8192)
def path_in(cell: str) -> tuple[tuple[str, str], ...]:
    """Return the one-word names in a cell from the highest down, each after the rank that it shows."""
    named = []
    for level in (word for part in _BETWEEN_LEVELS.split(cell) for word in _levels_in(part)):
        rank = _RANKS_BY_PREFIX.get(level[:3], "")
        text = level[3:] if rank else level
        if (
            len(words := name_words(text)) == 1
            and not is_placeholder(text)
            and not ranks.is_rank_word(text.lower())
        ):
            named.append((rank or read_name(text[:300]).rank or rank_suggested_by(words[0]), words[0]))
    order = [ranks.rank_level(rank) for rank, _ in named if rank in ranks.ORDERED]
    path, lowest = [], ""
    for rank, name in reversed(named) if order and order[0] > order[-1] else named:
        is_in_order = rank and ranks.may_contain(lowest, rank)
        path.append((rank if is_in_order else ranks.UNRANKED, name))
        lowest = rank if is_in_order and rank in ranks.ORDERED else lowest
    return tuple(path)


def _levels_in(text: str) -> list[str]:
    """Return the names in text such as “Plantae Tracheophyta Aaceae” or “12 Owls (Aidae)”, or else the text."""
    words = text.split()
    if (
        len(words) > 1
        and all(word.isalpha() and word.istitle() for word in words)
        and has_several_ranks(text)
    ):
        return words
    if name_words(text) and rank_suggested_by(name_words(text)[0]):
        return [text]
    ranked = [
        word
        for word in map(str.capitalize, re.findall(r"\b[A-Z][A-Za-z]+\b", text))
        if ranks.rank_by_suffix(word)
    ]
    return ranked if ranked and not is_placeholder(text) and not is_latin_species(text) else [text]
