"""Describes what a proposal takes for granted about the approved records."""

from collections.abc import Iterable
from typing import NotRequired, TypedDict

# The aspects of a concept that are not one of its properties.
STATUS, PLACEMENT = "status", "parent"


class Premise(TypedDict):
    """A premise is one thing as it stood when a proposal was submitted. If it changes, the proposal conflicts.

    Proposals store premises as JSON, so keys may be added but not renamed or removed.
    """

    row: int | None
    # A concept's key, whose state is then looked up for `was`. None for any other record.
    concept: int | None
    subject: str
    path: str
    aspect: str
    was: str
    proposed: str
    # Where the value is a private field's: only an editor of all these scopes may read `was`.
    private_to: NotRequired[list[str]]


def premise_about_record(row: int, path: str, aspect: str, was: str, proposed: str) -> Premise:
    """Make the premise of a row that overwrites or retracts a record which reads `was` today."""
    return Premise(row=row, concept=None, subject=was, path=path, aspect=aspect, was=was, proposed=proposed)


def parties_in_words(parties: Iterable[object]) -> str:
    return " and ".join(map(str, parties)) or "none"
