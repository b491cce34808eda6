"""The value of a fact, and the types of its fields.

A value is kept exactly as it was written. What it means is worked out when it is read, so a text that does not fit its
type is never lost, and a field's type can be corrected afterwards.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Context, Decimal
from enum import StrEnum
from functools import cache
from typing import Any, NamedTuple

from taxonomy.vocabulary.dates import DateError, parse_date
from taxonomy.vocabulary.properties import is_web_address

YES, NO = "yes", "no"
_YES_OR_NO = dict.fromkeys(("yes", "y", "true", "t", "1", "x", "†", "+"), YES)
_YES_OR_NO |= dict.fromkeys(("no", "n", "false", "f", "0"), NO)
_NUMBER = re.compile(r"[+-]?\d{1,30}(\.\d{1,30})?", re.ASCII)
# Wide enough for every digit that `_NUMBER` allows.
_EXACT = Context(prec=60)


class FactValue(NamedTuple):
    # That of its kind's first field, such as the area of a distribution.
    text: str
    # The names and texts of the other fields that are filled, in the order of the kind's fields.
    details: tuple[tuple[str, str], ...] = ()

    def detail(self, name: str) -> str:
        return next((text for field_name, text in self.details if field_name == name), "")

    def as_json(self) -> str | list[Any]:
        return [self.text, dict(self.details)] if self.details else self.text


class FieldType(StrEnum):
    TEXT = "text"
    NUMBER = "number"
    YES_OR_NO = "yes or no"
    CHOICE = "choice"
    LINK = "link"
    DATE = "date"
    AREA = "area"


@dataclass(frozen=True, slots=True, eq=False)
class FactField:
    name: str
    type: FieldType = FieldType.TEXT
    # For a choice: each choice, with its other spellings. Without any, every text is a choice.
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def meaning(self, text: str) -> str | None:
        """Return the text in its standard form, such as “yes” for “TRUE”, or None if it does not fit the type."""
        match self.type:
            case FieldType.NUMBER:
                return (
                    f"{Decimal(text).normalize(_EXACT) or Decimal(0):f}" if _NUMBER.fullmatch(text) else None
                )
            case FieldType.YES_OR_NO:
                return _YES_OR_NO.get(text.lower())
            case FieldType.CHOICE if self.choices:
                return _choices_by_spelling(self).get(_plain(text))
            case FieldType.LINK:
                return text if is_web_address(text) else None
            case FieldType.DATE:
                return _date_in(text)
        return text

    @property
    def has_fixed_words(self) -> bool:
        """Say whether its values are a few words that each keeper spells in their own way, as “1” is “yes”."""
        return self.type is FieldType.YES_OR_NO or bool(self.choices)

    @property
    def expectation(self) -> str:
        """Say what fits, for the finding about a text that does not."""
        if self.choices:
            return f"one of: {', '.join(self.choices)}"
        return {FieldType.YES_OR_NO: "yes or no", FieldType.LINK: "a web address"}.get(
            self.type, f"a {self.type}"
        )


@cache
def _choices_by_spelling(choice_field: FactField) -> dict[str, str]:
    """Index a field's choices by their spellings. One may be followed by its choice, as in “Least Concern (LC)”."""
    return {
        _plain(spelling): choice
        for choice, others in choice_field.choices.items()
        for spelling in (choice, *others, *(other + choice for other in others))
    }


def _plain(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


def _date_in(text: str) -> str | None:
    try:
        return str(parse_date(text))
    except DateError:
        return None
