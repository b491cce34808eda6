"""What two names, or their places, have in common."""

import re
from functools import lru_cache

from rapidfuzz.distance import DamerauLevenshtein

from curation.comparison.versions.version import Entry
from ledger.text import without_accents
from taxonomy.names.gender import gender_forms
from taxonomy.names.parsing import ParsedName
from taxonomy.vocabulary import ranks

_ENDING = re.compile(r"(?<=\w{3})(i?orum|i?arum|i?ae|ii?|u[ms]|[io]s|on|[ae])$")
_RANK_ENDING = re.compile(r"(?<=\w{3})(oideae?|aceae|ineae|iformes|ales|idae|inae|ini|ina|eae)$")
# Of a higher taxon's members, for a name that differs by a letter or two to be a respelling of its own.
NEARLY_ALL = 0.9
_LETTERS_IN_A_SLIP, _SHORTEST_WITH_TWO_SLIPS = 2, 7


def epithet_of(name: ParsedName) -> str:
    """Also of a synonym that is listed as a bare epithet."""
    return name.key if name.canonical[:1].islower() and " " not in name.key else name.epithet.lower()


def own_epithet(entry: Entry) -> str:
    """'' where the name is no combination with its genus: “Tomato virus” only looks like one."""
    genus = entry.ancestor_at(ranks.GENUS)
    return epithet_of(entry.parsed) if genus is None or genus.parsed.uninomial == entry.parsed.genus else ""


@lru_cache(maxsize=65_536)
def stem_of(epithet: str) -> str:
    return _ENDING.sub("", gender_forms(without_accents(epithet))[0].replace("-", ""))


def root_of(name: ParsedName) -> str:
    """What a higher taxon's name keeps when its rank changes."""
    return _RANK_ENDING.sub("", (name.infrageneric or name.key).lower())


def differ_by_a_slip(one: str, other: str) -> bool:
    """Numbers and short words that differ at all are different things."""
    words = [re.findall(r"[^\W_]+", text) for text in (one, other)]
    if "".join(words[0]) == "".join(words[1]):
        return True
    differing = [pair for pair in zip(*words, strict=False) if pair[0] != pair[1]]
    if len(words[0]) != len(words[1]) or len(differing) != 1 or not "".join(differing[0]).isalpha():
        return False
    length = min(map(len, differing[0]))
    most = _LETTERS_IN_A_SLIP if length >= _SHORTEST_WITH_TWO_SLIPS else 1 if length > 3 else 0
    return DamerauLevenshtein.distance(*differing[0]) <= most


def is_respelling(one: ParsedName, other: ParsedName) -> bool:
    """Of whole names. Higher taxa that differ in their first letter are too often different ones."""
    return (not one.uninomial or one.key[:1] == other.key[:1]) and differ_by_a_slip(one.key, other.key)


def share_of_members(before: Entry, after: Entry) -> float:
    """How much of what `before` held is in `after`, going by epithets."""
    old, new = (
        {
            stem_of(epithet_of(one.parsed)) or one.parsed.key
            for one in entry.subtree()
            if one is not entry and not one.children
        }
        for entry in (before, after)
    )
    return len(old & new) / len(old) if old else 0


def kinship(before: Entry, after: Entry) -> int:
    """2 in the same genus or parent; 1 in the same family, or where none is known; otherwise 0."""
    genera, families = (
        [holder.parsed.key if (holder := entry.ancestor_at(rank)) else "" for entry in (before, after)]
        for rank in (ranks.GENUS, "family")
    )
    parents = [entry.parent.parsed.key if entry.parent else "" for entry in (before, after)]
    if any(keys[0] and keys[0] == keys[1] for keys in (genera, parents)):
        return 2
    return int(families[0] == families[1] if all(families) else not (before.is_foreign or after.is_foreign))
