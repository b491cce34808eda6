"""Recognises the cells that stand in for a missing name, such as “Lepidoptera incertae sedis”."""

import re
from functools import lru_cache

from ledger.text import without_accents
from taxonomy.vocabulary import ranks

_PHRASES = (
    r"in[cs]ert(?:ae?|i|e|us)? ?(?:sedis|sedes|(?:sub|super)?familiae|(?:sub)?ordinis|classis|tribus|generis|loci)"
    r"|inc(?:ert)? sed(?:is)?|sedis (?:incertae|mutabilis)|(?:of )?uncertain (?:position|placement|affinit(?:y|ies))"
    r"|(?:position|placement) uncertain|un(?:assigned|placed|classified|named|allocated|grouped)"
    r"|not (?:yet )?(?:assigned|placed|classified|named)"
)
_AT_THE_START = re.compile(rf"n ?n\b(?![-'’])|(?:{_PHRASES})\b")
# These say that a name is missing only if nothing but a rank or a higher taxon stands with them.
_ANYWHERE = re.compile(rf"\b(?:{_PHRASES}|unknown|uncertain|undetermined|undefined|unspecified)\b")
# “Aidae gen. indet.” names no genus, but “Aus incertus” and “Aus sp. indet.” are species.
_UNCERTAIN_RANK = re.compile(
    r"\b(?:sub|super)?(?:gen(?:us)?|trib(?:us|e)?|fam(?:ilia|ily)?|ord(?:o|er)?|class(?:is)?|phylum) "
    r"(?:indet|incert(?:a|us|um)?|ignot(?:a|us|um))$"
)
_NOTHING = re.compile(r"(none|n/a|\?+|[-–—]+)$", re.IGNORECASE)
_ANY_SIGN = re.compile(r"in[cs]|indet|sed|un[a-z]{4}|not|^\W*n\W*n|^no|^n/|^[-–—?]", re.IGNORECASE)
_FILLERS = {"to", "in", "a", "of", "taxa", "taxon", "genera", "families", "phy", "name", "group", "rank"}
# Some databases write this for a missing lower epithet. As a specific epithet it is real.
NIL = "nil"
_DITTO_MARKS = ('"', '""', "''", ",,", "„", "“", "”", "″", "»", "〃")
# These stand for the cell above.
DITTOS = {
    *_DITTO_MARKS,
    *(f"{dash}{mark}{dash[::-1]}" for mark in (*_DITTO_MARKS, "//") for dash in ("-", "--", "–", "—", "- ")),
    *("id.", "idem", "Idem", "do.", "ditto", "Ditto", "dito", "ibid.", "同上", "то же"),
}


@lru_cache(maxsize=1024)
def is_placeholder(text: str) -> bool:
    """Tell whether the text names no taxon. “Aus bus (incertae sedis)” does name one."""
    if not _ANY_SIGN.search(text):
        return False
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", without_accents(text))
    words = re.findall(
        r"[^\W_]+(?:[-'’][^\W_]+)*", re.sub(r"(?i)(?<=ertae)-|-(?=inc|un[a-z]{5})", " ", spaced)
    )
    phrase = " ".join(words).lower()
    if _NOTHING.match(text) or _AT_THE_START.match(phrase):
        return True
    if len(words) == 2 and words[0].lower() == "no":
        return ranks.is_rank_word(words[1].lower())
    if not (found := _ANYWHERE.search(phrase) or _UNCERTAIN_RANK.search(phrase)):
        return False
    before, after = len(phrase[: found.start()].split()), len(phrase[found.end() :].split())
    others = [
        word for word in (*words[:before], *words[len(words) - after :]) if not _says_nothing(word.lower())
    ]
    return len(others) < 2 and all(word[0].isupper() for word in others)


def _says_nothing(word: str) -> bool:
    return (
        word in _FILLERS or ranks.is_rank_word(word) or len(word) == 1 or (word.isdigit() and len(word) < 4)
    )
