"""Holds text fields that clean what is typed. None is required, since a draft is saved however incomplete it is."""

import re
from collections.abc import Iterable
from typing import Any

from django import forms

from ledger.text import clean_line, clean_paragraphs

DATE_HELP = "A year, a month or a day: 1999, 1999-04 or 1999-04-03."


class LineField(forms.CharField):
    """This field takes one line. `is_needed` marks it as needed on the page, but an empty value is still valid."""

    def __init__(self, label: str, help_text: str = "", *, is_needed: bool = False, **options: Any) -> None:
        super().__init__(label=label, help_text=help_text, required=False, max_length=100_000, **options)
        self.is_needed = is_needed

    def to_python(self, value: Any) -> str:
        return clean_line(str(value or ""))


class ParagraphsField(LineField):
    def __init__(self, label: str, help_text: str = "", *, is_needed: bool = False, rows: int = 2) -> None:
        super().__init__(label, help_text, is_needed=is_needed, widget=forms.Textarea(attrs={"rows": rows}))

    def to_python(self, value: Any) -> str:
        return clean_paragraphs(str(value or ""))


class ListField(LineField):
    """This field takes values separated by |, as in a change sheet. A browser suggests them from the URL `source`."""

    def __init__(
        self,
        label: str,
        help_text: str = "",
        *,
        source: str = "",
        most: int | None = None,
        is_needed: bool = False,
    ) -> None:
        super().__init__(label, help_text, is_needed=is_needed)
        self.widget.attrs |= {"data-suggest": source, "data-most": most or ""}

    def to_python(self, value: Any) -> str:
        return "|".join(several(str(value or "")))


def in_one_field(values: Iterable[str]) -> str:
    """Join values as a `ListField` shows them.

    Line breaks are cleaned away first, since a browser would drop them and run two words together.
    """
    return "|".join(map(clean_line, values))


def several(text: str) -> tuple[str, ...]:
    """Split text at bars and line breaks, and return the values that are not empty."""
    return tuple(filter(None, map(clean_line, re.split(r"[|\r\n]", text))))
