"""Compares authorships."""

import re
from functools import lru_cache
from typing import NamedTuple

from ledger.text import without_accents
from taxonomy.names.parsing import AUTHORSHIP_WORDS, ParsedName

_SURNAME = re.compile(r"[^\W\d_]{2,}")
_NO_SURNAMES = {*AUTHORSHIP_WORDS, "et", "al", "in", "ex", "de", "du", "da", "la", "le", "jr"}


class Credit(NamedTuple):
    """A credit says who first published an epithet or a name, and when."""

    surnames: tuple[str, ...]
    year: str

    def __bool__(self) -> bool:
        return bool(self.surnames or self.year)

    def agreement_with(self, other: "Credit") -> int:
        """Score how well two credits agree.

        The score is 2 if the authors agree and no year differs, 1 if only the authors or only the years agree, 0 if
        there is nothing to compare, and -1 if nothing agrees.
        """
        authors = (
            [not set(self.surnames).isdisjoint(other.surnames)] if self.surnames and other.surnames else []
        )
        years = [self.year == other.year] if self.year and other.year else []
        if not authors + years:
            return 0
        return 2 if authors and all(authors + years) else 1 if any(authors + years) else -1


def original_authorship(authorship: str) -> str:
    """Return the authorship in the leading brackets, or all of it if it has none."""
    return bracketed[1] if (bracketed := re.match(r"\((.*?)\)", authorship)) else authorship


def credit_of(name: ParsedName) -> Credit:
    return _credit(name.authorship)


@lru_cache(maxsize=65_536)
def _credit(authorship: str) -> Credit:
    original = original_authorship(authorship)
    plain = without_accents(original).lower()
    words = _SURNAME.findall(plain) or re.findall(r"[a-z]", plain)  # Linnaeus is just “L.”
    year = re.search(r"\d{4}", original)
    return Credit(tuple(word for word in words if word not in _NO_SURNAMES), year[0] if year else "")


def may_be_one_credit(authorship: str, other_authorship: str) -> bool:
    """Tell whether two authorships may be the same.

    A surname may be abbreviated, and the years may be one apart, as years of publication often are.
    """
    first, second = _credit(authorship), _credit(other_authorship)
    if first.year and second.year and abs(int(first.year) - int(second.year)) > 1:
        return False
    pairs = [(left, right) for left in first.surnames for right in second.surnames]
    return not pairs or any(left.startswith(right) or right.startswith(left) for left, right in pairs)
