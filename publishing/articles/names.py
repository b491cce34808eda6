"""Joins a marked name's parts into one string, and reads the authorship that is printed after it."""

import re
from functools import lru_cache

from publishing.articles.records import Mention

_ABOVE_GENUS = ("kingdom", "phylum", "class", "order", "family")
_SPELLINGS = {
    **dict.fromkeys(("specificepithet", "species"), "species"),
    **dict.fromkeys(("infraspecificepithet", "subspecies"), "subspecies"),
    **{"varietas": "variety", "forma": "form", "familia": "family", "ordo": "order", "regnum": "kingdom"},
    **{"classis": "class", "sectio": "section", "tribus": "tribe", "subfamilia": "subfamily"},
}
_BELOW_GENUS = {
    "subgenus": "",
    "section": "sect.",
    "subsection": "subsect.",
    "series": "ser.",
    "subseries": "subser.",
}
_BELOW_SPECIES = {
    "subspecies": "",
    "variety": "var.",
    "subvariety": "subvar.",
    "form": "f.",
    "aberration": "ab.",
}
_HIGHER = re.compile(
    r"(?:sub|super|infra|parv)?(?:kingdom|phylum|division|class|order|famil[yia]+|tribe|tribus)|clade|above-genus"
)

_PARTICLE = r"(?:d[aeiou]|del|della|d[aeo]s|de[nr]|l[ae]|te[nr]|v[ao]n|zur?|d['’]|St\.)"
_WORD = r"[^\W\d_a-zß-ÿ](?:[^\W\d_]|['’-](?=[^\W\d_]))*\.?"
_PERSON = rf"(?:{_PARTICLE} ?)*{_WORD}(?:(?: |(?<=\.)-?)(?:{_PARTICLE} )*{_WORD}){{0,4}}(?![^\W\d_])(?: f\.)?"
_WORK = r"(?:Trans|Proc|Ann|Bull|Mag|Journ|Fl|Bot|Mem|Nat|Nov|Syst|Gen|Sp|Rep|Contr|Notes?|Misc)\b"
# A comma leads to another author only in a list that an “and” ends. Otherwise the work's title follows it.
_TEAM = rf"{_PERSON}(?:(?:, (?!{_WORK}){_PERSON}){{0,12}},? (?:&|et|and) {_PERSON}| et al\.?)?"
_CREDIT = rf"{_TEAM}(?: (?:ex|in) {_TEAM})?(?:,? ?\[?(?:1[789]|20)\d\d\]?(?!\d))?"
_AUTHORSHIP = re.compile(rf"(?:\(({_CREDIT})[a-z]?(?:[:,] ?(?:p\. ?)?\d+)?\))? ?({_CREDIT})?")
_ACCORDING_TO = re.compile(r"\b(?:sec\.|sensu(?! (?:lat|str|ampl))) ([^()]{3,80}?(?:\(\d{4}\w?\)|\d{4}))")


@lru_cache(maxsize=256)
def rank_word(text: str) -> str:
    """Return the usual English word for a rank that markup spells otherwise, or else the text in lower case."""
    return _SPELLINGS.get(word := text.lower(), word)


def name_from(parts: dict[str, str], marker: str, stated_rank: str) -> Mention:
    """Return a mention with the name, rank and higher names that `parts` give. They are keyed by rank, in order.

    The genus may still be abbreviated, or missing.
    """
    genus, species = parts.get("genus", ""), parts.get("species", "")
    if genus and len(parts) == 1 + bool(species):
        return (
            {"name": f"{genus} {species}", "rank": "species"} if species else {"name": genus, "rank": "genus"}
        )
    middle = next((rank for rank in reversed(_BELOW_GENUS) if rank in parts), "")
    lowest = next((rank for rank in reversed(_BELOW_SPECIES) if rank in parts), "")
    if lowest:
        words, rank = [genus, species, marker or _BELOW_SPECIES[lowest], parts[lowest]], lowest
    elif species:
        words, rank = [genus, species], "species"
    elif genus and middle:
        words, rank = (
            [
                genus,
                f"{_BELOW_GENUS[middle]} {parts[middle]}" if _BELOW_GENUS[middle] else f"({parts[middle]})",
            ],
            middle,
        )
    elif genus:
        words, rank = [genus], "genus"
    else:
        higher = [key for key in parts if key in _BELOW_GENUS or _HIGHER.fullmatch(key)]
        rank = stated_rank if stated_rank in higher else "".join(higher[-1:])
        words = [parts.get(rank, "")]
    above = {
        higher_rank: parts[higher_rank]
        for higher_rank in _ABOVE_GENUS
        if higher_rank in parts and higher_rank != rank
    }
    return {"name": " ".join(filter(None, words)), "rank": rank, **({"higher": above} if above else {})}


@lru_cache(maxsize=8192)
def authorship_at_start(text: str) -> str:
    """Return the authorship with which the text starts, without a page or the title of a work.

    Return '' if the text starts with a colon, since a later user of the name follows that.
    """
    tidy = re.sub(r"(?<=\() | (?=[,)])|(?<=\w-) ", "", text.lstrip(" ,"))
    match = _AUTHORSHIP.match(tidy)
    original, later = (
        re.sub(r",? ?(\[?\d{4}\]?)$", r", \1", credit or "")
        for credit in (match.groups() if match else ("", ""))
    )
    if later and original[-1:].isdigit():
        later = ""  # Zoologists do not name who made a combination.
    return f"({original}) {later}".strip() if original else later


def according_to_in(text: str) -> str:
    """Return the author and year that follow “sec.” or “sensu” in the text, or ''."""
    match = _ACCORDING_TO.search(text) if "se" in text else None
    return match[1] if match else ""
