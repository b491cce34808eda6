"""Holds what one pass over the installation has found."""

from collections import Counter
from dataclasses import dataclass, field
from os.path import commonprefix
from typing import NamedTuple

from ledger.masking import Masker

_PLACES_KEPT_OF_A_KIND = 1000
_CONTEXT = 50


class Place(NamedTuple):
    """A place is one record or file that holds the text."""

    kind: str
    label: str
    # The words around the text, as they will read afterwards.
    excerpt: str = ""
    # The page that shows it, if there is one.
    path: str = ""


@dataclass(slots=True)
class Search:
    """A search collects the places that hold a text. With `removes`, each is also rewritten as it is found."""

    masker: Masker
    removes: bool = False
    places: list[Place] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    # What the redaction does beside replacing the text, and what could not be searched.
    cautions: dict[str, None] = field(default_factory=dict)
    # The new key of each authorship that holds the text. Keys run words together, so a search would miss them.
    authorship_keys: dict[str, str] = field(default_factory=dict)
    # The new word of each own field that the mark alone would not tell from another field.
    field_words: dict[str, str] = field(default_factory=dict)

    def found(self, place: Place) -> None:
        self.counts[place.kind] += 1
        if self.counts[place.kind] <= _PLACES_KEPT_OF_A_KIND:
            self.places.append(place)

    def caution(self, sentence: str) -> None:
        self.cautions[sentence] = None


def excerpt_of(old: str, new: str) -> str:
    """Return the words of `new` around its first difference from `old`."""
    position = len(commonprefix([old, new]))  # noqa: RUF071
    start, end = max(0, position - _CONTEXT), position + 2 * _CONTEXT
    return "…" * bool(start) + " ".join(new[start:end].split()) + "…" * (end < len(new))
