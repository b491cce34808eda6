"""Reads how a name stands under its code from a status or a remark, such as “nom. nud.” or “preoccupied”."""

import re
from enum import Flag, auto
from functools import lru_cache

from rapidfuzz import process
from rapidfuzz.distance import OSA

from ledger.text import without_accents


class Standing(Flag):
    ORDINARY = 0
    # The name does not compete for priority: it is unavailable, invalid for good, or cannot be applied.
    SET_ASIDE = auto()
    # The name is to be used even though another is older.
    PROTECTED = auto()
    # The name was made to replace an older one.
    REPLACEMENT = auto()


# A name with one of these relations to another cannot be used.
DISQUALIFYING_RELATIONS = ("later homonym of", "superfluous for")
# These are matched against lower-case words without accents, full stops or hyphens.
_WORDING = {
    Standing.SET_ASIDE: (
        r"\b(nom(en|ina)?|comb) (nud|subnud|obl|dub|inval|illeg|rej|superfl|confus|ambig|inq|van|null|prov|suppr|utique)",
        r"\bn (nud(um)?|obl(itum)?|dub(ium)?)\b",
        r"\b(unavailable|invalid\w*|illegitim\w*|unacceptable|rejected|suppressed|superfluous|forgotten)\b",
        r"\bnot (available|established|validly|published|in use|used)|\b(unpublished|manuscript|ined|in litt)\b",
        r"\b(pr(a?e) ?occ\w*|(junior|later|primary|secondary) homonym|homonym of|hom illeg|chresonym)\b|^homonym$",
        r"\b(misspel\w*|lapsus|sic|orth (var|err)|orthographic|incorrect (\w+ )?spelling|unjustified)\b",
        r"\b(in error|errore?$|misappl\w*|misident\w*|infrasubspecific|pre ?linn\w+|pro syn|database artifact)",
        r"\b(doubtful|dubious|indetermin\w+|unidentifiable|inquirend\w+|incertae sedis|status uncertain)\b",
        r"\b(pro parte|partim|in part)\b|^part\b",
    ),
    Standing.PROTECTED: (
        r"\b(nom(en)? (cons|prot|sanct)\w*|conserved|protected name|sanctioned|prevailing usage)\b",
    ),
    Standing.REPLACEMENT: (r"\b(nom(en)? nov\w*|replacement name|new name for)\b",),
}
_PATTERNS = {standing: re.compile("|".join(wording)) for standing, wording in _WORDING.items()}
# “Not Shaw, 1800” says that an earlier author used the same spelling.
_EARLIER_HOMONYM = re.compile(
    r"(?:^|[,;(\[] ?|\d\)? |\. )(?:[Nn]ec|[Nn]on|[Nn]ot)(?: of)? (?:(?:de|von|van) )?\(?[A-Z]"
)
# What follows these words in a clause is said of another name.
_OF_ANOTHER_NAME = re.compile(
    r"\b(nom(?:en)? nov\w*|replacement name|new name|conserved|protected) (?:for|pro|against|over)\b.*"
)
_DENIED = re.compile(
    r"\b(?:not|never|no longer) (?:an? )?(?!available|established|validly|published|in use|used)(?:nom(?:en)? |junior )?\w+"
)
# Keepers mistype long words too, and nothing else is within two letters of these.
_LONG_WORDS = ("unavailable", "preoccupied", "suppressed", "illegitimate", "superfluous")


@lru_cache(maxsize=4096)
def standing_in(text: str) -> Standing:
    """Return all that a status, a remark or an authorship says of its name's standing."""
    standing = Standing.SET_ASIDE if _EARLIER_HOMONYM.search(text) else Standing.ORDINARY
    for clause in without_accents(text).split(";"):
        words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", clause).lower())
        plain = _DENIED.sub("", _OF_ANOTHER_NAME.sub(r"\1", " ".join(map(_respelled, words))))
        for meant, pattern in _PATTERNS.items():
            standing |= meant if pattern.search(plain) else Standing.ORDINARY
    return standing


def _respelled(word: str) -> str:
    near = (
        process.extractOne(word, _LONG_WORDS, scorer=OSA.distance, score_cutoff=2) if len(word) > 8 else None
    )
    return near[0] if near and near[0][0] == word[0] else word
