"""Judges a column by its cells: its type, what separates the values of a list, and what stands for no value.

Each function takes the column's texts, with how often each occurs.
"""

import re
from collections import Counter
from collections.abc import Callable

from ledger.formats.spreadsheets import MISSING, several
from taxonomy.vocabulary.areas import TEXT, area_of
from taxonomy.vocabulary.fact_kinds import LIST
from taxonomy.vocabulary.fact_values import FactField, FieldType

_BAR = "|"
# These are also punctuation, so they separate values only where the pieces bear it out.
_WEAK_MARKS = (";", ",", "\n")
_MOST_CHOICES, _LONGEST_CHOICE = 30, 40
_NEARLY_ALL, _MOST = 0.98, 0.7


def nothing_in(texts: Counter[str], field: FactField | None = None) -> str:
    """Return the column's commonest way to give no value. Any other, such as NA among empty cells, is a value."""
    nothing = max(["", *sorted(MISSING)], key=texts.__getitem__)
    if nothing and field and field.type is FieldType.AREA and _is_area(nothing):
        # NA is also Namibia.
        others = filled(texts, nothing)
        return "" if _share(others, lambda text: bool(re.match(r"[A-Z]{2}\b", text))) > _MOST else nothing
    return nothing


def filled(texts: Counter[str], nothing: str) -> Counter[str]:
    return Counter({text: count for text, count in texts.items() if text and text != nothing})


def split(text: str, separator: str) -> list[str]:
    """Split a cell into its values. Punctuation inside brackets separates nothing."""
    mark = separator.strip(" ")
    if not mark or mark not in text:
        return [text]
    if mark == _BAR:
        return list(several(text))
    pieces = re.split(rf"{mark}(?![^(]*\))", text) if "(" in text else text.split(mark)
    return [piece.strip() for piece in pieces if piece.strip()]


def type_of(values: Counter[str]) -> str:
    """Guess the type of an own field."""
    values = Counter({text: count for text, count in values.items() if text not in MISSING})
    if not values:
        return FieldType.TEXT.value
    for field_type in (FieldType.YES_OR_NO, FieldType.NUMBER, FieldType.LINK):
        # A few twos among ones and noughts make a column of numbers.
        least = 1 if field_type is FieldType.YES_OR_NO else _NEARLY_ALL
        if _fitting_share(values, FactField("value", field_type)) >= least:
            return field_type.value
    if _share(values, lambda text: _BAR in text) > 1 - _NEARLY_ALL or _mark_between_terms(values):
        return LIST
    is_choice = (
        len(values) <= min(_MOST_CHOICES, values.total() / 3) and max(map(len, values)) <= _LONGEST_CHOICE
    )
    return (FieldType.CHOICE if is_choice else FieldType.TEXT).value


def list_separator(values: Counter[str], *, is_stated: bool) -> str:
    """Return the separator of an own field that is a list. If the user says that it is one, any mark will do."""
    present = [mark for mark in (_BAR, *_WEAK_MARKS) if any(mark in text for text in values)]
    if not present or present[0] == _BAR:
        return _as_spaced(_BAR, values)
    plausible = (mark for mark in present if is_stated or _are_short(_pieces(values, mark)))
    return _as_spaced(_mark_between_terms(values) or next(plausible, _BAR), values)


def separator_for(values: Counter[str], field: FactField) -> str:
    """Return the separator of a list of a built-in kind. Free text is split only at bars."""
    if field.type is not FieldType.TEXT and not any(_BAR in text for text in values):
        is_known = _is_area if field.type is FieldType.AREA else lambda text: field.meaning(text) is not None
        for mark in _WEAK_MARKS:
            # “Korea, Republic of” is one area.
            lists = Counter(
                {text: count for text, count in values.items() if mark in text and not is_known(text)}
            )
            if _share(_pieces(lists, mark), is_known) >= _MOST:
                return _as_spaced(mark, values)
    return _as_spaced(_BAR, values)


def fit(texts: Counter[str], field: FactField, is_list: bool) -> bool:
    """Tell whether a column's cells bear out the field that its heading suggests."""
    values = Counter({text: count for text, count in texts.items() if text and text not in MISSING})
    if not values:
        return True
    if field.type in (FieldType.TEXT, FieldType.AREA):
        # “Type species” may head a column of ticks.
        is_ticked = _fitting_share(values, FactField("value", FieldType.YES_OR_NO)) >= _MOST
        return not is_ticked and _share(values, lambda text: any(map(str.isalpha, text))) >= _MOST
    return (
        _fitting_share(_pieces(values, separator_for(values, field)) if is_list else values, field) >= _MOST
    )


def _is_area(text: str) -> bool:
    return area_of(text.removesuffix("?")).gazetteer != TEXT


def _mark_between_terms(values: Counter[str]) -> str:
    """Return the mark that joins short terms which recur, and which also stand alone, or '' if none does."""
    for mark in _WEAK_MARKS:
        lists = Counter({text: count for text, count in values.items() if mark in text})
        pieces = _pieces(lists, mark)
        are_terms = pieces.total() > lists.total() and _share(pieces, values.__contains__) >= _MOST
        if are_terms and _are_short(pieces):
            return mark
    return ""


def _are_short(pieces: Counter[str]) -> bool:
    return _share(pieces, lambda piece: len(piece) <= _LONGEST_CHOICE) >= _NEARLY_ALL


def _as_spaced(mark: str, values: Counter[str]) -> str:
    """Return the mark with the spaces that most often stand around it."""
    pattern = re.compile(f" ?{re.escape(mark)} ?")
    spellings = Counter(spelling for text in values if mark in text for spelling in pattern.findall(text))
    return max(spellings, key=spellings.__getitem__, default=mark)


def _pieces(values: Counter[str], separator: str) -> Counter[str]:
    pieces = Counter[str]()
    for text, count in values.items():
        for piece in split(text, separator):
            pieces[piece] += count
    return pieces


def _fitting_share(values: Counter[str], field: FactField) -> float:
    return _share(values, lambda text: field.meaning(text) is not None)


def _share(values: Counter[str], test: Callable[[str], bool]) -> float:
    return sum(count for text, count in values.items() if test(text)) / (values.total() or 1)
