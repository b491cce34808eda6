"""Judges how a misspelled name differs from the one that was meant. It works on the names' keys."""

import re
from collections.abc import Iterator
from enum import IntEnum
from functools import lru_cache
from string import ascii_lowercase

from rapidfuzz.distance import DamerauLevenshtein

from taxonomy.names.gender import gender_forms

MOST_SLIPS = 2
_LETTERS_FOR_ONE_SLIP, _LETTERS_FOR_TWO = 4, 9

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

    @property
    def label(self) -> str:
        return (
            f"edit distance {self - self.OTHER_ENDING}"
            if self > self.OTHER_ENDING
            else self.name.lower().replace("_", " ")
        )


@lru_cache(maxsize=65_536)
def _as_spoken(word: str) -> str:
    for written, spoken in _VARIANTS:
        word = word.replace(written, spoken)
    return re.sub(r"(.)\1", r"\1", word) if word.isalpha() else word


def _differ_in_ending(first: str, second: str) -> bool:
    if _as_spoken(second) in map(_as_spoken, gender_forms(first)):
        return True
    (stem, is_genitive), (other_stem, other_is_genitive) = (
        _GENITIVE.subn("", word) for word in (first, second)
    )
    return bool(is_genitive and other_is_genitive) and stem == other_stem


def likeness(written: str, meant: str) -> Likeness | None:
    """Return how alike two keys are, or None if they are too far apart.

    Numbers and short words tell strains apart, so they must agree.
    """
    words, meant_words = written.split(" "), meant.split(" ")
    if len(words) != len(meant_words):
        is_run_together = written.replace(" ", "") == meant.replace(" ", "").replace("-", "")
        return Likeness.SPELLING_VARIANT if is_run_together else None
    worst, slips = Likeness.EXACT, 0
    for index, (word, meant_word) in enumerate(zip(words, meant_words, strict=True)):
        if word == meant_word:
            continue
        length = max(len(word), len(meant_word))
        if length < _LETTERS_FOR_ONE_SLIP or re.findall(r"\d+", word) != re.findall(r"\d+", meant_word):
            return None
        if _as_spoken(word) == _as_spoken(meant_word):
            worst = max(worst, Likeness.SPELLING_VARIANT)
        elif index and _differ_in_ending(word, meant_word):
            worst = max(worst, Likeness.OTHER_ENDING)
        else:
            distance = DamerauLevenshtein.distance(word, meant_word)
            slips += distance if distance == 1 or length >= _LETTERS_FOR_TWO else MOST_SLIPS + 1
    return None if slips > MOST_SLIPS else Likeness(Likeness.OTHER_ENDING + slips) if slips else worst


def neighbours(word: str) -> Iterator[str]:
    """Yield every word that is one slip away, and a few variant spellings, such as f for ph."""
    for index in range(len(word) + 1):
        head, tail = word[:index], word[index:]
        yield from (head + letter + rest for letter in ascii_lowercase for rest in (tail, tail[1:]))
        yield from (head + tail[1:], head + tail[1:2] + tail[:1] + tail[2:])
    yield from (word.replace(*pair) for pair in (("ph", "f"), ("f", "ph"), ("ae", "oe"), ("y", "i")))
