"""Finds a text in whatever form it has been stored, and puts a mark in its place."""

import html
import re
import unicodedata
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy
from functools import lru_cache
from urllib.parse import unquote

from ledger.text import clean_line, without_accents

# Stands for a tag, or for the border between two fields. A match may run across it, and no stored text holds it.
_JOINT = "\0"
# The letters of the scripts that put spaces between words.
_SPACED = "a-z\u00df-\u06ff\u1e00-\u1fff"
# In the other scripts each letter counts as a word, and so does each vowel sign of South and South-East Asia.
_WORD = re.compile(rf"[{_SPACED}\d]+|[^\W_]|[\u0900-\u109f\u1780-\u17ff]")
_LETTER = re.compile(f"[{_SPACED}]")
# Words that have this many letters together are also found without anything between them, as in an account's name.
_LETTERS_TO_RUN_TOGETHER = 8
_LONGEST_GAP = 8
_TAG = r"""</?[A-Za-z][\w:.-]*(?:\s+[\w:.-]+\s*=\s*(?:"[^"<]*"|'[^'<]*'))*\s*/?>"""
# In YAML these stand between the parts of a person's name.
_LABEL = r"\b(?:given|family|given-names|family-names):"
# The escapes of JSON and YAML, and that of an own field's address.
_ESCAPE = r'\\u[0-9A-Fa-f]{4}|\\x[0-9A-Fa-f]{2}|\.0[01][0-9a-f]{4}|\\[nrt"]'
_CODED = re.compile(rf"{_TAG}|{_LABEL}|&#?\w{{2,10}};|(?:%[0-9A-Fa-f]{{2}})+|{_ESCAPE}")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_CODED_OR_NOT_ASCII = re.compile(f"{_CODED.pattern}|{_NOT_ASCII.pattern}")
_ATTRIBUTE = re.compile(r"""(\s(?!xmlns|Type\b|ContentType\b)[\w:.-]+\s*=\s*)("[^"<]*"|'[^'<]*')""")
# What divides cells, fields and lines stays inside a match, so that a file keeps its shape.
_DIVIDERS = frozenset('\0\t\r\n,;|"()[]{}<>:/=&')
_PIECE = re.compile(f"{_CODED.pattern}|.", re.DOTALL)


class _Folds(dict[int, str]):
    """Gives each character without case or accents. Invisible characters give nothing."""

    def __missing__(self, code: int) -> str:
        is_invisible = unicodedata.category(chr(code)) == "Cf"
        self[code] = "" if is_invisible else without_accents(chr(code).casefold()).casefold()
        return self[code]


_FOLDS = _Folds({ord("ı"): "i"})  # noqa: RUF001 (Turkish writes its capital as I)


def _folded(text: str) -> str:
    return text.lower() if text.isascii() else text.translate(_FOLDS)


@lru_cache(maxsize=4096)
def _decoded(piece: str) -> str:
    """Return what a tag, a label, an entity or an escape stands for. A single character stands for itself."""
    if len(piece) == 1:
        return piece
    if piece[0] == "&":
        return html.unescape(piece)
    if piece[0] == "%":
        return unquote(piece)
    if piece[0] not in "\\.":
        return _JOINT
    return {"n": "\n", "r": "\r", "t": "\t", '"': '"'}.get(piece[1]) or chr(int(piece[2:], 16))


class _Reading:
    """Holds a text as it is searched, and leads from places in that back to the text as it was written."""

    def __init__(self, text: str, special: re.Pattern[str]) -> None:
        parts, written, length = [], 0, 0
        # For each special piece: where it starts and ends in the reading, and where in the text.
        self._pieces = [(0, 0, 0, 0)]
        for piece in special.finditer(text):
            parts += [text[written : piece.start()].lower(), _folded(_decoded(piece[0]))]
            start = length + len(parts[-2])
            length, written = start + len(parts[-1]), piece.end()
            self._pieces.append((start, length, piece.start(), written))
        self._starts = [start for start, *_ in self._pieces]
        self.text = "".join(parts) + text[written:].lower()

    def span_in_text(self, start: int, end: int) -> tuple[int, int]:
        _, piece_end, text_start, text_end = self._pieces[bisect_right(self._starts, start) - 1]
        first = text_start if start < piece_end else text_end + start - piece_end
        index = bisect_right(self._starts, end - 1) - 1
        # A combining accent reads as nothing, and belongs to the letter before it.
        while self._pieces[index + 1 : index + 2] and self._pieces[index + 1][:2] == (end, end):
            index += 1
        _, piece_end, _, text_end = self._pieces[index]
        return first, text_end + max(0, end - piece_end)


class Masker:
    """Replaces one text with a mark, whatever its case, accents, spacing and punctuation.

    It also finds the text under tags, entities and escapes, and a person's name with the surname first.
    """

    def __init__(self, text: str, mark: str, *, inside_words: bool = False) -> None:
        self.mark, self.inside_words = mark, inside_words
        self.words: list[str] = _WORD.findall(_folded(text := clean_line(text)))
        # The longer words in which the text was seen and left alone, each with how often.
        self.longer_words = Counter[str]()
        self._longest_word = max(self.words, key=len, default="")
        is_personal_name = 1 < len(self.words) <= 4 and all(word[0].isupper() for word in text.split())
        orders = [self.words, *[self.words[-1:] + self.words[:-1]] * is_personal_name]
        self._pattern = re.compile("|".join(map(self._pattern_of, orders)))

    def _pattern_of(self, words: list[str]) -> str:
        pattern = ""
        for previous, word in zip(["", *words], words, strict=False):
            needs_gap = self.letter_count < _LETTERS_TO_RUN_TOGETHER and _LETTER.match(word)
            if previous:
                pattern += rf"(?:[\s\x00]++|[\W_]){{{int(bool(needs_gap))},{_LONGEST_GAP}}}?"
            pattern += r"\x00*".join(map(re.escape, word))
        return pattern

    @property
    def letter_count(self) -> int:
        return sum(map(len, self.words))

    def with_mark(self, mark: str) -> "Masker":
        other = copy(self)
        other.mark = mark
        return other

    def may_occur_in(self, text: str) -> bool:
        """Tell quickly whether the text needs a closer look. The answer “no” is certain."""
        if self._longest_word in _folded(text):
            return True
        if not ("<" in text or "&" in text or "%" in text or "\\" in text or ".0" in text):
            return False
        decoded = _CODED.sub(lambda piece: _decoded(piece[0]), text)
        return self._longest_word in _folded(decoded).replace(_JOINT, "")

    def masked(self, text: str) -> str:
        """Return the text with the mark in place of each occurrence."""
        if not self.may_occur_in(text):
            return text
        # What looks like a tag or an escape may be none.
        return self._replaced(self._replaced(text, _CODED_OR_NOT_ASCII), _NOT_ASCII, notes_longer_words=False)

    def masked_markup(self, document: str) -> str:
        """Mask the text and the attributes' values of an XML document, and leave the names of its elements."""
        if not self.may_occur_in(document):
            return document

        def in_attributes(tag: re.Match[str]) -> str:
            return _ATTRIBUTE.sub(lambda pair: pair[1] + self.masked(pair[2]), tag[0])

        return re.sub(_TAG, in_attributes, self._replaced(document, _CODED_OR_NOT_ASCII))

    def masked_together(self, texts: Sequence[str]) -> list[str]:
        """Mask texts that are shown one after another, such as a given name and a surname."""
        parts = self.masked(_JOINT.join(texts)).split(_JOINT)
        return parts if len(parts) == len(texts) else list(map(self.masked, texts))

    def _replaced(self, text: str, special: re.Pattern[str], *, notes_longer_words: bool = True) -> str:
        reading, parts, written = _Reading(text, special), [], 0
        for match in self._matches(reading.text, notes_longer_words):
            start, end = reading.span_in_text(*match.span())
            parts += [text[written:start], *self._marks_for(text[max(start, written) : end])]
            written = end
        return "".join(parts) + text[written:]

    def _matches(self, text: str, notes_longer_words: bool) -> Iterator[re.Match[str]]:
        position = 0
        while match := self._pattern.search(text, position):
            start, end = match.span()
            if self.inside_words or not (_is_within_a_word(text, start) or _is_within_a_word(text, end)):
                position = end
                yield match
                continue
            position = start + 1
            if notes_longer_words:
                before = re.split(r"[\W_]", text[max(0, start - 30) : start])[-1]
                after = re.split(r"[\W_]", text[end : end + 30])[0]
                self.longer_words[before + match[0].replace(_JOINT, "") + after] += 1

    def _marks_for(self, occurrence: str) -> Iterator[str]:
        """Yield a mark for each run of words in an occurrence, and the dividers between those runs."""
        run: list[str] = []
        for piece in [*_PIECE.findall(occurrence), ""]:
            if piece and _decoded(piece) not in _DIVIDERS:
                run.append(piece)
                continue
            filled = [index for index, part in enumerate(run) if any(map(str.isalnum, _decoded(part)))]
            if filled:
                is_lower = _decoded(run[filled[0]])[0].islower()
                last = max(index for index, part in enumerate(run) if not part.isspace())
                run[filled[0] : last + 1] = [self.mark.lower() if is_lower else self.mark]
            yield from (*run, piece)
            run = []


def _is_within_a_word(text: str, position: int) -> bool:
    pair = text[max(0, position - 1) : position + 1]
    return 0 < position < len(text) and (pair.isdigit() or len(_LETTER.findall(pair)) == 2)
