"""Checks a name, by itself or beside its synonym, against the zoological and botanical codes."""

import re
from collections.abc import Iterator
from functools import lru_cache

from taxonomy.names.gender import gender_forms
from taxonomy.names.parsing import LATIN, ParsedName
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code

# Plants first, then the endings for fungi and algae.
_SUFFIXES: dict[str, dict[str, tuple[str, ...]]] = {
    "zoological": {
        "superfamily": ("oidea",),
        "family": ("idae",),
        "subfamily": ("inae",),
        "tribe": ("ini",),
        "subtribe": ("ina",),
    },
    "botanical": {
        "class": ("opsida", "mycetes", "phyceae"),
        "subclass": ("idae",),
        "order": ("ales",),
        "suborder": ("ineae",),
        "family": ("aceae",),
        "subfamily": ("oideae",),
        "tribe": ("eae",),
        "subtribe": ("inae",),
    },
}
# The botanical code lets these stand by long usage (Articles 18.5 and 19.8).
_ALTERNATIVE_NAMES = {
    *("Compositae", "Cruciferae", "Gramineae", "Guttiferae", "Labiatae", "Leguminosae", "Palmae"),
    *("Papilionaceae", "Umbelliferae"),
}
# Zoology starts in 1758, but Clerck's spiders, printed in 1757, count too.
_FIRST_YEARS = {"zoological": 1757, "botanical": 1753}
_YEAR = re.compile(r"(?<!\d)\d{3,5}(?!\d)")
# In “(L.) Mill., 1768” the year is that of the combination, and the epithet is older by an unknown time.
_COMBINATION_YEAR = re.compile(r"\([^)\d]+\) *[^\W\d]")
_ABOVE_THE_GROUPS = "higher"
# Spellings that the zoological code takes for the same word (Article 58).
_VARIANTS = (
    ("ae|oe", "e"),
    ("ei|y|j", "i"),
    ("k", "c"),
    ("ph", "f"),
    ("ch", "c"),
    ("th", "t"),
    ("v", "u"),
    ("iensis$", "ensis"),
    (r"(.)\1", r"\1"),
)
_COMPILED_VARIANTS = [(re.compile(pattern), plain) for pattern, plain in _VARIANTS]


def year_of(name: ParsedName) -> int | None:
    """Return the year in which the epithet was first published, if the authorship gives it."""
    year = _YEAR.search(name.authorship)
    return int(year[0]) if year and not name.is_misapplied else None


def variant_key(name: ParsedName) -> str:
    """Return a key that is equal for names that differ only by gender or a variant spelling of the last word."""
    start, _, last = name.key.rpartition(" ")
    return f"{start} {_plainly_spelled(gender_forms(last)[0] if name.epithet else last)}"


@lru_cache(maxsize=8192)
def _plainly_spelled(word: str) -> str:
    for pattern, plain in _COMPILED_VARIANTS:
        word = pattern.sub(plain, word) if pattern.search(word) else word
    return word


def advice_on(name: ParsedName, latest_year: int, *, is_accepted: bool) -> Iterator[tuple[Code, str]]:
    """Yield a finding's code and message for each doubt about the name. Of a synonym, only the year is checked."""
    year = year_of(name)
    if year is not None and not _first_year(name) <= year <= latest_year:
        limit = f"later than {latest_year}" if year > latest_year else "before the start of its nomenclature"
        yield Code.IMPLAUSIBLE_YEAR, f"{name.label} is dated {year}, {limit}."
    if name.kind != LATIN or not is_accepted:
        return
    if not _fits_its_rank(name):
        yield Code.RANK_MISMATCH, f"{name.label} does not have the form of a name at the rank of {name.rank}."
    if _has_wrong_case(name):
        message = f"“{name.verbatim}” was read as {name.label}: only a name's first letter, and authors, take capitals."
        yield Code.LETTER_CASE, message
    endings = _SUFFIXES.get(name.code, {}).get(name.rank)
    if endings and not name.uninomial.endswith(endings) and name.uninomial not in _ALTERNATIVE_NAMES:
        yield (
            Code.RANK_SUFFIX,
            f"A {name.code} {name.rank} ends in -{' or -'.join(endings)}; {name.canonical} does not.",
        )


def _fits_its_rank(name: ParsedName) -> bool:
    if name.rank not in ranks.ORDERED:
        return True
    below_species = ranks.rank_level(name.rank) - ranks.rank_level(ranks.SPECIES)
    return (bool(name.specific), bool(name.infraspecific)) == (below_species >= 0, below_species > 0)


def _has_wrong_case(name: ParsedName) -> bool:
    if name.rank == ranks.SPECIES and name.uninomial and name.authorship:
        return True  # “Aus Bus”, whose epithet was taken for an author.
    words = filter(None, (name.uninomial, name.genus, name.specific, name.infraspecific))
    return any(word not in name.verbatim and word.lower() in name.verbatim.lower() for word in words)


def has_priority_over(synonym: ParsedName, accepted: ParsedName, latest_year: int) -> bool:
    """Tell whether, by their years and ranks alone, a synonym should be used in place of the accepted name."""
    older, younger = year_of(synonym), year_of(accepted)
    if not (older and younger and older < younger):
        return False
    # An impossible year has a warning of its own, and shows nothing about priority.
    if older < _first_year(synonym) or younger > latest_year or _COMBINATION_YEAR.match(accepted.authorship):
        return False
    return _compete(synonym, accepted) and not _is_same_epithet(synonym, accepted)


def _first_year(name: ParsedName) -> int:
    return _FIRST_YEARS.get(name.code, 1753)


def _compete(synonym: ParsedName, accepted: ParsedName) -> bool:
    """Tell whether priority holds between two names: in botany at one rank, and in zoology within a group of ranks."""
    if "botanical" in (synonym.code, accepted.code):
        is_too_high = accepted.rank in ranks.ORDERED[: ranks.rank_level("family")]
        return synonym.rank in (accepted.rank, ranks.UNRANKED) and not is_too_high
    group, synonym_group = _group_of(accepted), _group_of(synonym)
    return group != _ABOVE_THE_GROUPS and (group == synonym_group or not (group and synonym_group))


def _group_of(name: ParsedName) -> str:
    """Return the zoological group of ranks that a name is in, or '' if its rank does not say."""
    if name.specific or name.canonical[:1].islower():
        return ranks.SPECIES
    if name.rank not in ranks.ORDERED:
        return ""
    if ranks.is_genus_or_below(name.rank):
        return ranks.GENUS
    return "family" if ranks.rank_level(name.rank) >= ranks.rank_level("superfamily") else _ABOVE_THE_GROUPS


def _is_same_epithet(synonym: ParsedName, accepted: ParsedName) -> bool:
    """Tell whether the synonym, which may be a bare epithet, is one of the accepted name's own epithets."""
    forms = gender_forms(synonym.epithet or synonym.canonical)
    return bool(accepted.specific) and (accepted.epithet in forms or accepted.specific in forms)
