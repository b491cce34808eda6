"""Describes the kinds of draft row that are not operations, such as a correction or a statement."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple


class Noun(NamedTuple):
    """A noun is what a summary calls the things that it counts."""

    singular: str
    plural: str


class CellHints(NamedTuple):
    """Holds what the change sheet's template says to write in each of a row's three main cells."""

    taxon: str = ""
    before: str = ""
    after: str = ""


@dataclass(frozen=True, slots=True)
class RowType:
    # What the row's `operation` cell holds.
    word: str
    label: str
    explanation: str
    noun: Noun
    # None for a row that only a reader makes, and that nobody can write in a sheet.
    hints: CellHints | None = None
    needs_date: bool = False
    # The first release already gave these rows to their part, even where an added operation type had the same word.
    outranks_added_types: bool = False


RETRACT = RowType(
    "retract",
    "Retract or undo",
    "An event, another record or a whole revision that should never have been approved is as if it had not been.",
    Noun("retraction", "retractions"),
    CellHints(before="The address of the record or the revision", after="Nothing; give the reason in “note”"),
)


@lru_cache(maxsize=1024)
def as_word(text: str) -> str:
    """Spell a row's `operation` cell as a row type's word: “Correct name” becomes “correct-name”."""
    return "-".join(text.lower().replace("_", " ").split())
