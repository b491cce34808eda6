"""Judges how a misspelled name differs from the one that was meant. It works on the names' keys."""

import re
from collections.abc import Container, Iterator
from enum import IntEnum
from functools import lru_cache
from string import ascii_lowercase

from rapidfuzz.distance import DamerauLevenshtein

from taxonomy.names.gender import gender_forms
from taxonomy.names.parsing import LATIN, OTHER, ParsedName
from taxonomy.names.special_forms import SPECIAL_KINDS
from taxonomy.vocabulary.ranks import rank_by_suffix

MOST_SLIPS = 3
# A word needs so many letters to be known through one, two and three slips.
_LETTERS_FOR_SLIPS = (4, 7, 11)
_LETTERS_IN_A_DISTINCT_WORD = 8

# Spellings that authors have used for one another.
_VARIANTS = (
    ("ae", "e"),
    ("oe", "e"),
    ("ph", "f"),
    ("rh", "r"),
    ("th", "t"),
    ("y", "i"),
    ("j", "i"),
    ("k", "c"),
    ("-", ""),
)
_GENITIVE = re.compile(r"(?<=...)i?(i|ae|orum|arum)$")
_ENDING = re.compile(r"(?<=....)(i?(i|ae|orum|arum)|u[ms]|[eio]s|on|[ae])$")
_SUFFIX = re.compile(r"_[A-Z]+\b")
_LATIN_WORDS = re.compile(r"(?:Candidatus )?(?:× )?[^\W\d_]+(?: (?!near )[a-z]{4,}(?= ))?")


class Likeness(IntEnum):
    """A likeness says how close two spellings are. The closest sorts first."""

    EXACT = 0
    ABBREVIATED_GENUS = 1
    # A checklist gives it as a synonym without any genus.
    LISTED_EPITHET = 2
    SPELLING_VARIANT = 3
    OTHER_ENDING = 4
    ONE_SLIP = 5
    TWO_SLIPS = 6
    THREE_SLIPS = 7
    # The text is about a species, and only its genus is on record.
    HIGHER_TAXON = 8

    @property
    def label(self) -> str:
        return (
            f"edit distance {self - self.OTHER_ENDING}"
            if self.OTHER_ENDING < self <= self.THREE_SLIPS
            else self.name.lower().replace("_", " ")
        )


@lru_cache(maxsize=65_536)
def _as_spoken(word: str) -> str:
    for written, spoken in _VARIANTS:
        word = word.replace(written, spoken)
    return re.sub(r"(.)\1", r"\1", word) if word.isalpha() else word


def _differ_in_gender(first: str, second: str) -> bool:
    return _as_spoken(second) in map(_as_spoken, gender_forms(first))


def _differ_in_ending(first: str, second: str) -> bool:
    if _differ_in_gender(first, second):
        return True
    (stem, is_genitive), (other_stem, other_is_genitive) = (
        _GENITIVE.subn("", word) for word in (first, second)
    )
    return bool(is_genitive and other_is_genitive) and stem == other_stem


def _slips(word: str, meant: str, *, is_epithet: bool) -> int:
    """Count the slips between two words, or return more than `MOST_SLIPS` if the words cannot bear so many.

    Among several, variant spellings count as none and a changed ending as one.
    """
    spoken = _as_spoken(word), _as_spoken(meant)
    count = DamerauLevenshtein.distance(word, meant)
    if count > 1:
        stems = (_as_spoken(_ENDING.sub("", text)) for text in (word, meant))
        by_stem = DamerauLevenshtein.distance(*stems) + 1 if is_epithet else count
        count = max(2, min(count, DamerauLevenshtein.distance(*spoken), by_stem))
    # Sound names often differ only in a prefix, as bicornis and unicornis do, and a writer seldom errs there.
    length = max(len(word), len(meant))
    start = 0 if length >= _LETTERS_FOR_SLIPS[-1] and DamerauLevenshtein.distance(*spoken) == 1 else count - 1
    is_borne = count <= MOST_SLIPS and length >= _LETTERS_FOR_SLIPS[count - 1]
    return count if is_borne and spoken[0][:start] == spoken[1][:start] else MOST_SLIPS + 1


def likeness(written: str, meant: str) -> Likeness | None:
    """Return how alike two keys are, or None if they are too far apart.

    Numbers and short words tell strains apart, so they must agree. So must the ranks that two suffixes show.
    """
    words, meant_words = written.split(" "), meant.split(" ")
    if len(words) != len(meant_words):
        is_run_together = written.replace(" ", "") == meant.replace(" ", "").replace("-", "")
        return Likeness.SPELLING_VARIANT if is_run_together else None
    if len(words) == 1 and len({rank_by_suffix(written), rank_by_suffix(meant)} - {""}) > 1:
        return None
    worst, slips = Likeness.EXACT, 0
    for word, meant_word in _differing(written, meant):
        is_epithet = word in words[1:]
        length = max(len(word), len(meant_word))
        if length < _LETTERS_FOR_SLIPS[0] or re.findall(r"\d+", word) != re.findall(r"\d+", meant_word):
            return None
        if _as_spoken(word) == _as_spoken(meant_word):
            worst = max(worst, Likeness.SPELLING_VARIANT)
        elif is_epithet and _differ_in_ending(word, meant_word):
            worst = max(worst, Likeness.OTHER_ENDING)
        else:
            slips += _slips(word, meant_word, is_epithet=is_epithet)
    most = MOST_SLIPS if len(words) > 1 else MOST_SLIPS - 1
    return None if slips > most else Likeness(Likeness.OTHER_ENDING + slips) if slips else worst


def _differing(written: str, meant: str) -> list[tuple[str, str]]:
    """Return the pairs of words that differ. A word that a name repeats is one pair."""
    pairs = zip(written.split(" "), meant.split(" "), strict=False)
    return [pair for pair in dict.fromkeys(pairs) if pair[0] != pair[1]]


def may_be_misspelled(written: ParsedName, meant: ParsedName) -> bool:
    """Tell whether two names are of one kind, and agree in all that is no Latin word, such as a suffix or a cultivar."""
    # A Latin name that is badly written may not parse.
    if written.kind != meant.kind and {written.kind, meant.kind} != {LATIN, OTHER}:
        return False
    if written.kind in SPECIAL_KINDS:
        labels = {_LATIN_WORDS.sub("", name.canonical, count=1).casefold() for name in (written, meant)}
        if len(labels) > 1:
            return False
    suffixes = [[_SUFFIX.findall(word) for word in name.canonical.split(" ")] for name in (written, meant)]
    return suffixes[0] == suffixes[1] or not any(suffixes[0] + suffixes[1])


def looks_like_a_mistake(
    written: str, meant: str, known_words: Container[str], *, has_its_authorship: bool = False
) -> bool:
    """Tell whether a key that is like another is a mistake for it beyond fair doubt, and not a name of its own.

    `known_words` are the genera and epithets on record. A genus is one of very many that differ by a letter, so only
    its authorship or an epithet can vouch for it.
    """
    how = likeness(written, meant)
    if how is None or how > Likeness.ONE_SLIP:
        return False
    if written.count(" ") != meant.count(" "):
        return True
    if " " not in written and not has_its_authorship:
        return False
    for word, meant_word in _differing(written, meant):
        is_epithet = word in written.split(" ")[1:]
        is_variant = _as_spoken(word) == _as_spoken(meant_word)
        if is_epithet and (is_variant or _differ_in_gender(word, meant_word)):
            continue
        if word in known_words or not (is_variant or _is_a_plain_slip(word, meant_word, has_its_authorship)):
            return False
    return True


def _is_a_plain_slip(word: str, meant: str, has_its_authorship: bool) -> bool:
    """Tell whether a slip is of a kind by which sound names seldom differ: a swap, or a long word's lost or added letter."""
    if sorted(word) == sorted(meant):
        return True
    if word[0] != meant[0] or max(len(word), len(meant)) < _LETTERS_IN_A_DISTINCT_WORD:
        return False
    return has_its_authorship or (len(word) != len(meant) and not _differ_in_ending(word, meant))


def neighbours(word: str) -> Iterator[str]:
    """Yield every word that is one slip away, and a few variant spellings, such as f for ph."""
    for index in range(len(word) + 1):
        head, tail = word[:index], word[index:]
        yield from (head + letter + rest for letter in ascii_lowercase for rest in (tail, tail[1:]))
        yield from (head + tail[1:], head + tail[1:2] + tail[:1] + tail[2:])
    yield from (word.replace(*pair) for pair in (("ph", "f"), ("f", "ph"), ("ae", "oe"), ("y", "i")))
