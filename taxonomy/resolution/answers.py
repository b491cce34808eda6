"""Defines a question about a name, and its answer."""

from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from taxonomy.names.likeness import Likeness
from taxonomy.names.parsing import ParsedName
from taxonomy.rcc5.relations import Relations


class Whereabouts(NamedTuple):
    """Says where a record is from, as its own columns give it."""

    country: str = ""
    country_code: str = ""
    state: str = ""


class Question(NamedTuple):
    text: str
    # When the name was used, as written.
    used: str = ""
    # These tell homonyms apart.
    authorship: str = ""
    rank: str = ""
    higher: tuple[str, ...] = ()
    # The text before a list's reader took remarks off it, which a name on record may have too.
    written: str = ""
    # This settles a split where the heirs' distributions allow only one of them.
    whereabouts: Whereabouts = Whereabouts()


class Status(StrEnum):
    UNCHANGED = "unchanged"
    CHANGED = "changed"
    SYNONYM = "synonym"
    CAUTION = "caution"
    AMBIGUOUS = "ambiguous"
    NOT_ACCEPTED = "not accepted"
    NOT_FOUND = "not found"


class Known(NamedTuple):
    """Identifies a concept on record, or a name that never had one."""

    name: ParsedName
    path: str
    concept_id: int | None = None


class Via(NamedTuple):
    """Describes one change that lies between the concept that was meant and the target date."""

    day: date
    text: str
    path: str


@dataclass(frozen=True, slots=True)
class Candidate:
    """A candidate pairs what a name may have meant with a concept that this is on the target date."""

    meant: Known
    # None where nothing accepted on the target date comes from it.
    current: Known | None
    relations: Relations
    via: tuple[Via, ...]


@dataclass(slots=True)
class Answer:
    question: Question
    status: Status = Status.NOT_FOUND
    likeness: Likeness | None = None
    candidates: list[Candidate] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Those of the notes that say why the name found may not be the one meant.
    doubts: list[str] = field(default_factory=list)
    # It lies in none of the higher taxa that the question gave.
    is_elsewhere: bool = False
    # Of several heirs, only one lives where the record is from.
    is_settled_by_place: bool = False

    @property
    def meant(self) -> list[Known]:
        return list(dict.fromkeys(candidate.meant for candidate in self.candidates))

    @property
    def via(self) -> list[Via]:
        return sorted(
            dict.fromkeys(via for candidate in self.candidates for via in candidate.via),
            key=lambda via: via.day,
        )

    @property
    def note(self) -> str:
        return " ".join(dict.fromkeys(self.notes))
