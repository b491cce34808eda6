"""Offers the meanings of a column's values on the mapping page, and reads what was chosen."""

import zlib
from collections import Counter
from typing import NamedTuple

from django.http import QueryDict

from curation.readers.cells.statuses import status_meant_by
from curation.readers.cells.tables import Table
from curation.readers.detection.table_finding import column_meant_by
from curation.readers.meanings import ANY_OTHER, AS_WRITTEN, NO_TAXON, STATUS_MEANINGS, meanings_for
from ledger.formats.spreadsheets import column_letters
from ledger.text import clean_line
from taxonomy.vocabulary import ranks

Values = dict[str, dict[str, str]]


class ValueChoice(NamedTuple):
    """A value choice is one text of a column, with what it can mean. A column of other things only offers `NO_TAXON`."""

    text: str
    # This is None if the column has too many values to count.
    row_count: int | None
    meaning: str
    options: dict[str, str]
    field_name: str
    is_understood: bool

    @property
    def field_id(self) -> str:
        return f"value-{zlib.crc32(self.field_name.encode(errors='replace')):x}"


def reference_to(column: int, table: Table) -> str:
    """Name a column by its heading where that identifies it, so that a mapping fits if the next version moves it."""
    names = (table.headings[column], column_letters(column), str(column + 1))
    return next((name for name in names if column_meant_by(name, table) == column), names[0])


def _field_name(column: int, text: str) -> str:
    return f"value_{column}:{text}"


def _as_written(text: str, role: str) -> str:
    """Say what a text is taken for without a mapping, or return '' if it is not understood."""
    if not text:
        return "nothing said"
    if text == ANY_OTHER:
        return ""
    if role == "rank":
        return rank if ranks.is_known_rank(rank := ranks.normalise_rank(text)) else ""
    status = status_meant_by(text) or ""
    return STATUS_MEANINGS.get(status, status).lower()


def _present_meanings(table: Table) -> dict[int, dict[str, str]]:
    return {
        column: {text: meaning for text, meaning in by_text.items() if meaning != AS_WRITTEN}
        for column, by_text in table.meanings_in_force().items()
    }


def value_choices(table: Table, column: int, counts: Counter[str] | None) -> list[ValueChoice]:
    """Return a column's values, the commonest first. Those that have a meaning are listed even if no row has them."""
    role, present = table.roles.get(column, ""), _present_meanings(table).get(column, {})
    words = meanings_for(role)
    repeats = counts and len(counts) > 1 and max(counts.values()) > 1
    listed = [text for text, _ in counts.most_common()] if counts and (words or repeats) else []
    listed += ["", ANY_OTHER] if words and counts is None else []
    choices = []
    for text in dict.fromkeys([*listed, *present]):
        written, meaning = _as_written(text, role) if words else "", present.get(text, "")
        first = (
            f"As written: {written}" if written else "As written" if text == ANY_OTHER else "Not understood"
        )
        options = {"": first, NO_TAXON: "No taxon: leave these rows out", **words} if words else {}
        count = None if counts is None or text == ANY_OTHER else counts[text]
        is_understood = bool(written or meaning or not words or text == ANY_OTHER or ANY_OTHER in present)
        choices.append(ValueChoice(text, count, meaning, options, _field_name(column, text), is_understood))
    return choices


def corrected_values(values: Values, table: Table, data: QueryDict) -> Values:
    """Return a mapping's values with the meanings that were changed on its page."""
    corrected = {reference: dict(by_text) for reference, by_text in values.items()}
    for (column, text), meaning in _changed(table, data).items():
        was_given = False
        for reference, by_text in corrected.items():
            for written in list(by_text) if column_meant_by(reference, table) == column else ():
                if clean_line(written) == text:
                    was_given = bool(by_text.pop(written))
        if meaning or not was_given:
            corrected.setdefault(reference_to(column, table), {})[text] = meaning or AS_WRITTEN
    return {reference: by_text for reference, by_text in corrected.items() if by_text}


def _changed(table: Table, data: QueryDict) -> dict[tuple[int, str], str]:
    columns = {str(column): column for column in range(len(table.headings))}
    present = {
        (column, text): meaning
        for column, by_text in _present_meanings(table).items()
        for text, meaning in by_text.items()
    }
    # A box that is not ticked sends nothing.
    chosen = {place: "" for place in present if str(place[0]) in data.getlist("values_shown")}
    for name in data:
        number, colon, text = name.removeprefix("value_").partition(":")
        if name.startswith("value_") and colon and number in columns:
            chosen[columns[number], clean_line(text)] = str(data[name])
    # The Enter key in that field presses “show”.
    is_asked = "leave_out" in data or ("show" in data and data.get("left_out_text"))
    if is_asked and (number := data.get("left_out_column", "")) in columns:
        chosen[columns[number], clean_line(data.get("left_out_text", ""))] = NO_TAXON
    return {place: meaning for place, meaning in chosen.items() if meaning != present.get(place, "")}
