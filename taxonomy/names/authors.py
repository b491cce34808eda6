"""Reads the people in an authorship, and judges whether two ways of writing a person are one."""

import re
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz.distance import DamerauLevenshtein

from ledger.text import without_accents


class Agreement(IntEnum):
    """An agreement says how well two authorships, or parts of them, fit. The three in the middle are all compatible."""

    DIFFERENT = 0
    # One side says nothing that the other could be compared with.
    UNKNOWN = 1
    # They may be one, but namesakes often differ in just this way, as “Sm.” and “Small” do.
    DOUBTFUL = 2
    # One is a usual shortening or variant of the other.
    COMPATIBLE = 3
    SAME = 4


class Word(NamedTuple):
    text: str
    is_abbreviated: bool = False


class Author(NamedTuple):
    # The surname without its particles, after any given names that are spelled out.
    words: tuple[Word, ...]
    initials: str = ""
    # This is FILIUS, JUNIOR, one of the other values of `_GENERATIONS`, or ''.
    generation: str = ""
    # A reserved form, such as “DC.”, means one person, so a relative's initials are never merely left out of it.
    is_reserved: bool = False


FILIUS, JUNIOR, SENIOR = "filius", "junior", "senior"

_GENERATIONS = {
    **dict.fromkeys(["f", "fil", "filius", "fils"], FILIUS),
    **dict.fromkeys(["jr", "Jr", "jun", "junior", "Junior", "Jnr", "II"], JUNIOR),
    **dict.fromkeys(["sr", "Sr", "sen", "senior", "Snr", "pater"], SENIOR),
    "III": "third",
}
_PARTICLES = {
    *("d", "da", "das", "de", "degli", "dei", "del", "della", "den", "der", "des", "di", "do", "dos", "du"),
    *("el", "l", "la", "le", "ten", "ter", "v", "van", "vander", "von", "y", "zu", "zur"),
}
# These forms cannot be worked out from the letters of the surname.
_RESERVED = {"l": "linnaeus", "f": "fabricius", "dc": "candolle"}
_OTHER_FORMS = {"linne": "linnaeus", "linneus": "linnaeus", "decandolle": "candolle", "st": "saint"}
_STROKED = str.maketrans("łŁđĐðıþ’`´", "lLdDdit'''")  # noqa: RUF001
_SEPARATOR = re.compile(r"(,|;|&|\+|\b(?:et|and|und)\b)")
_TOKEN = re.compile(r"([^\W\d_]+)(['.]?)")
# At the end of a word the e is no umlaut's: Xue is not Xu.
_UMLAUT = re.compile(r"(?<=[aou])e(?=.)|(?<=a)a")
# Each pattern stands for one sound, which languages spell in their own ways.
_SOUNDS = tuple(
    (re.compile(pattern), sound)
    for pattern, sound in (
        ("t?sch|t?ch|sh|cz|sz|zh|kh", "h"),
        ("ff$|w", "v"),
        ("ph", "f"),
        ("x", "ks"),
        ("tz", "ts"),
        ("c", "k"),
        ("[yj]", "i"),
        ("ou", "u"),
        (r"(.)\1+", r"\1"),
    )
)
_LETTERS_IN_A_CLEAR_ABBREVIATION, _LETTERS_FOR_VARIANTS, _LETTERS_FOR_A_SLIP, _MOST_INITIALS = 3, 5, 5, 3


def team_in(text: str) -> tuple[Author, ...]:
    """Return the people in a text such as “Smith, F., de Vries & Hook.f.”, which has no year."""
    pieces = _SEPARATOR.split(without_accents(text).translate(_STROKED))
    people: list[list[tuple[str, str]]] = []
    for separator, piece in zip(["", *pieces[1::2]], pieces[::2], strict=True):
        tokens = _TOKEN.findall(piece)
        if people and separator == "," and not any(_may_be_a_surname(word) for word, _ in tokens):
            people[-1] += tokens
        elif tokens:
            people.append(tokens)
    return tuple(map(_author, people))


def _may_be_a_surname(word: str) -> bool:
    if word.isupper():
        return len(word) > _MOST_INITIALS or word == "DC" or (len(word) > 2 and word[1] in "AEIOU")
    return word not in _PARTICLES and word not in _GENERATIONS


def _author(tokens: list[tuple[str, str]]) -> Author:
    if len(tokens) > 1 and tokens[-1] == ("I", "") and _may_be_a_surname(tokens[-2][0]):
        tokens = [*tokens[:-1], (SENIOR, "")]  # Without a full stop it is a number, as in “Sowerby I”.
    generation = next((_GENERATIONS[word] for word, _ in tokens[1:] if word in _GENERATIONS), "")
    tokens = [tokens[0], *(token for token in tokens[1:] if token[0] not in _GENERATIONS)]
    named = [token for token in tokens if _may_be_a_surname(token[0])] or tokens[-1:]
    initials = "".join(
        token[0] for token in tokens if token not in named and token[0].isupper() and token[1] != "'"
    )
    # A capital does not make a particle a surname, unless nothing follows it.
    named = [token for token in named[:-1] if token[0].lower() not in _PARTICLES] + named[-1:]
    # Russian and French initials may have two letters, as “Yu.” and “Th.” do.
    while len(named) > 1 and named[0] in (("Yu", "."), ("Ya", "."), ("Th", "."), ("Ch", "."), ("Ph", ".")):
        initials += named.pop(0)[0][0]
    initials = initials.lower().replace("k", "c")
    if len(named) == 1 and (surname := _RESERVED.get(named[0][0].lower())):
        return Author((Word(_folded(surname)),), initials, generation, is_reserved=True)
    words = (
        Word(
            _folded(_OTHER_FORMS.get(word.lower(), word.lower())),
            mark == "." and word.lower() not in _OTHER_FORMS,
        )
        for word, mark in named
    )
    return Author(tuple(words), initials, generation)


def _folded(word: str) -> str:
    return _UMLAUT.sub("", re.sub("^mac(?=...)", "mc", word))


@lru_cache(maxsize=16_384)
def _as_spoken(word: str) -> str:
    for pattern, sound in _SOUNDS:
        word = pattern.sub(sound, word)
    return word


def compare_authors(first: Author, second: Author, *, in_one_year: bool = False) -> Agreement:
    """Judge whether two authors are one person. A slip in a surname is allowed only `in_one_year`."""
    if first == second:
        return Agreement.SAME
    both = {first.generation, second.generation}
    if both == {FILIUS, ""} or (len(both) == 2 and "" not in both and both != {FILIUS, JUNIOR}):
        return Agreement.DIFFERENT
    if first.is_reserved and second.is_reserved and first.initials != second.initials:
        return Agreement.DIFFERENT
    generations = (
        Agreement.SAME if bool(first.generation) == bool(second.generation) else Agreement.COMPATIBLE
    )
    if "".join(word.text for word in first.words) == "".join(word.text for word in second.words):
        return min(generations, _compare_initials(first.initials, second.initials))
    shorter, longer = sorted((first, second), key=lambda author: len(author.words))
    best, count = Agreement.DIFFERENT, len(shorter.words)
    for start in range(len(longer.words) - count + 1):
        words = zip(shorter.words, longer.words[start:], strict=False)
        given_names = "".join(word.text[0] for word in longer.words[:start]).replace("k", "c")
        initials = _compare_initials(shorter.initials, longer.initials + given_names)
        best = max(best, min(initials, *(_compare_words(*pair, in_one_year) for pair in words)))
    # A particle may be written onto the surname, as in “DeGeer” and “Lesueur”.
    ends = [author.words[-1].text for author in (first, second)]
    if any(
        particle + min(ends, key=len) == max(ends, key=len) for particle in _PARTICLES if len(particle) > 1
    ):
        best = max(best, _compare_initials(first.initials, second.initials))
    return min(best, Agreement.COMPATIBLE)


def _compare_initials(first: str, second: str) -> Agreement:
    if first == second:
        return Agreement.SAME
    if not first or not second or first.startswith(second) or second.startswith(first):
        return Agreement.COMPATIBLE
    return (
        Agreement.DOUBTFUL if set(first) <= set(second) or set(second) <= set(first) else Agreement.DIFFERENT
    )


def _compare_words(first: Word, second: Word, in_one_year: bool) -> Agreement:
    short, long = sorted((first, second), key=lambda word: len(word.text))
    if short.text == long.text:
        return Agreement.SAME
    if short.is_abbreviated and long.text.startswith(short.text):
        is_clear = len(short.text) >= _LETTERS_IN_A_CLEAR_ABBREVIATION and not long.is_abbreviated
        return Agreement.COMPATIBLE if is_clear else Agreement.DOUBTFUL
    if short.is_abbreviated and _is_contraction(short.text, long.text):
        return Agreement.DOUBTFUL
    if _as_spoken(short.text) == _as_spoken(long.text):
        return Agreement.COMPATIBLE if len(short.text) >= _LETTERS_FOR_VARIANTS else Agreement.DOUBTFUL
    is_slip = (
        in_one_year
        and len(short.text) >= _LETTERS_FOR_A_SLIP
        and DamerauLevenshtein.distance(_as_spoken(short.text), _as_spoken(long.text)) == 1
    )
    # Few surnames end in two like consonants, so “Murr” may have lost its full stop, where “Berg” has not.
    has_lost_its_stop = long.text.startswith(short.text) and re.search(r"([^aeiou])\1$", short.text)
    return Agreement.DOUBTFUL if is_slip or has_lost_its_stop else Agreement.DIFFERENT


def _is_contraction(short: str, long: str) -> bool:
    """Tell whether an abbreviation leaves out inner letters and ends in consonants, as “Rchb.” and “Wlk.” do."""
    rest = iter(long[1:])
    return (
        short[0] == long[0]
        and len(short) >= _LETTERS_IN_A_CLEAR_ABBREVIATION
        and set(short[-2:]).isdisjoint("aeiou")
        and all(letter in rest for letter in short[1:])
    )
