"""Measures what two names, or their positions in the tree, have in common."""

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
# A higher taxon must keep this share of its members for a slightly different name to count as a respelling.
NEARLY_ALL = 0.9
_LETTERS_IN_A_SLIP, _SHORTEST_WITH_TWO_SLIPS = 2, 7


def epithet_of(name: ParsedName) -> str:
    """Return a name's last epithet in lower case, even for a synonym that is listed as a bare epithet."""
    return name.key if name.canonical[:1].islower() and " " not in name.key else name.epithet.lower()


def own_epithet(entry: Entry) -> str:
    """Return an entry's epithet, or '' if its name is no combination with its genus, as with “Tomato virus”."""
    genus = entry.ancestor_at(ranks.GENUS)
    return epithet_of(entry.parsed) if genus is None or genus.parsed.uninomial == entry.parsed.genus else ""


def last_word_of(entry: Entry) -> str:
    """Return the stem of an entry's last epithet, or the last word of a name that has none, such as “sp002686315”."""
    return stem_of(epithet_of(entry.parsed)) or entry.parsed.key.rpartition(" ")[2]


@lru_cache(maxsize=65_536)
def stem_of(epithet: str) -> str:
    """Return an epithet without its accents, hyphens and Latin ending."""
    return _ENDING.sub("", gender_forms(without_accents(epithet))[0].replace("-", ""))


def root_of(name: ParsedName) -> str:
    """Return a higher taxon's name without its rank's ending, which is what it keeps when its rank changes."""
    return _RANK_ENDING.sub("", (name.infrageneric or name.key).lower())


def differ_by_a_slip(first: str, second: str) -> bool:
    """Say whether two texts differ only in punctuation, or by a letter or two in one word.

    Numbers and short words that differ at all are different things.
    """
    words = [re.findall(r"[^\W_]+", text) for text in (first, second)]
    if "".join(words[0]) == "".join(words[1]):
        return True
    differing = [pair for pair in zip(*words, strict=False) if pair[0] != pair[1]]
    if len(words[0]) != len(words[1]) or len(differing) != 1 or not "".join(differing[0]).isalpha():
        return False
    length = min(map(len, differing[0]))
    most = _LETTERS_IN_A_SLIP if length >= _SHORTEST_WITH_TWO_SLIPS else 1 if length > 3 else 0
    return DamerauLevenshtein.distance(*differing[0]) <= most


def is_respelling(first: ParsedName, second: ParsedName) -> bool:
    """Say whether two whole names differ only by a slip.

    Higher taxa must share their first letter, since those that do not are too often different ones.
    """
    return (not first.uninomial or first.key[:1] == second.key[:1]) and differ_by_a_slip(
        first.key, second.key
    )


def share_of_members(before: Entry, after: Entry) -> float:
    """Return the share of the lowest members of `before` that are in `after`, going by their epithets."""
    old, new = (
        {
            stem_of(epithet_of(member.parsed)) or member.parsed.key
            for member in entry.subtree()
            if member is not entry and not member.children
        }
        for entry in (before, after)
    )
    return len(old & new) / len(old) if old else 0


def kinship(before: Entry, after: Entry) -> int:
    """Return 2 for entries in the same genus or parent, 1 in the same family or where none is known, and else 0."""
    genera, families = (
        [holder.parsed.key if (holder := entry.ancestor_at(rank)) else "" for entry in (before, after)]
        for rank in (ranks.GENUS, "family")
    )
    parents = [entry.parent.parsed.key if entry.parent else "" for entry in (before, after)]
    if any(keys[0] and keys[0] == keys[1] for keys in (genera, parents)):
        return 2
    return int(families[0] == families[1] if all(families) else not (before.is_foreign or after.is_foreign))
