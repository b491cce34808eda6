"""Lays what a user changed in a form over the stored row or event, and leaves the rest exactly as it was."""

from dataclasses import fields, replace
from typing import Any, TypeVar

from curation.forms.fields import several
from ledger.text import clean_line
from taxonomy.draft import DraftEvent, DraftOperation

Record = TypeVar("Record", DraftEvent, DraftOperation)


def differences(old: Record, new: Record) -> set[str]:
    """Return the names of the fields in which two rows or two events differ."""
    return {field.name for field in fields(old) if getattr(old, field.name) != getattr(new, field.name)}


def laid_over(stored: Record, shown: Record, typed: Record) -> Record:
    """Return `stored` with the changes that lead from `shown` to `typed`.

    `shown` is what the form makes when nothing in it is touched, and `typed` is what it makes now. Whatever a
    form lacks or tidies is the same in both, so the stored value stays.
    """
    changes = {
        name: _changed_value(getattr(stored, name), getattr(shown, name), getattr(typed, name))
        for name in differences(shown, typed)
    }
    return replace(stored, **changes)


def _changed_value(stored: Any, shown: Any, typed: Any) -> Any:
    if isinstance(typed, dict):
        not_removed = {key: value for key, value in stored.items() if key in typed or key not in shown}
        return not_removed | {key: value for key, value in typed.items() if value != shown.get(key)}
    if isinstance(typed, tuple):
        return _with_untouched_items(stored, typed)
    return typed


def _with_untouched_items(stored: tuple[str, ...], typed: tuple[str, ...]) -> tuple[str, ...]:
    """Put back together each stored item that the form showed in pieces, as it does with an item that holds a bar."""
    items = list(typed)
    for item in stored:
        pieces = list(several(clean_line(item)))
        starts = (start for start in range(len(items)) if items[start : start + len(pieces)] == pieces)
        if pieces and (start := next(starts, None)) is not None:
            items[start : start + len(pieces)] = [item]
    return tuple(items)
