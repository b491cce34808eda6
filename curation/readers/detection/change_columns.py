"""Finds the columns of a keeper's table of changes: old name, new name, kind, comment and reference."""

import re
from typing import NamedTuple

from curation.readers.cells.name_cells import looks_like_a_name
from curation.readers.cells.tables import column_key, is_blank
from ledger.formats.spreadsheets import MISSING
from taxonomy.vocabulary.change_words import operation_meant_by

_HEADER_ROWS, _ROWS_SAMPLED, _MOST_COLUMNS = 10, 100, 40
_OLD = re.compile(
    r"^(old|prev|former|earlier|before|from|was)|(old|previous|before)$|^alte?r?(name)?$|ancien|anterior|antig[ou]"
)
_NEW = re.compile(
    r"^(new|current|now|after|to$|revised|updated)|(new|current|after)$|^neue?r?(name)?$|nouveau|nuevo|novo$|a[ck]tu[ae]l"
)
_HEADING_WORD = re.compile(r"\b(names?|taxon|taxa|species|old|new|nom|nombre|nome)\b", re.IGNORECASE)
_BETWEEN_NAMES = re.compile(r"[|;+]|, (?=[A-Z]\S+ [a-z])| and ")
_REFERENCE = re.compile(r"ref|source|citation|literature|doi|publication|proposal")
_KIND = re.compile(r"kind|type|categor|change|action|operation")
_NOT_A_NAME = re.compile(r"english|common|vernacular|author|comment|note|remark|reason")


class ChangeColumns(NamedTuple):
    # The number of the header's row, or of the last row above the changes if there is no header.
    header_row: int
    has_header: bool
    old: int
    new: int
    kind: int | None
    references: list[int]
    # Every other column goes into the comment, so that nothing is lost.
    comments: list[int]
    # Its headings and its cells both show that it lists changes, so it is no checklist.
    is_unmistakable: bool


def change_columns(rows: list[list[str]]) -> ChangeColumns | None:
    """Return the columns of the first rows of a table of changes, or None if it has no two columns of names."""
    for number, headings in enumerate(rows[:_HEADER_ROWS], 1):
        sample = [cells for cells in rows[number : number + _ROWS_SAMPLED] if not is_blank(cells)]
        if sum(map(bool, headings)) > 1 and sample:
            headings = headings[:_MOST_COLUMNS]
            columns = _under(number, headings, sample)
            if columns and _is_a_change(headings, columns):
                columns = _under(number - 1, [""] * len(headings), [headings, *sample])
            return columns
    return None


def _is_a_change(cells: list[str], columns: ChangeColumns) -> bool:
    """Say whether the row that was taken for the header is the first change of a table that has none."""
    names = [
        text for column in (columns.old, columns.new) if (text := cells[column].strip()) not in ("", *MISSING)
    ]
    return (
        columns.kind is not None
        and bool(operation_meant_by(cells[columns.kind]))
        and all(
            re.search("[ _]", text) and _are_names([text]) and not _HEADING_WORD.search(text)
            for text in names
        )
    )


def _under(header_row: int, headings: list[str], sample: list[list[str]]) -> ChangeColumns | None:
    keys = [column_key(heading[:100]) for heading in headings]
    filled = [
        [
            text
            for cells in sample
            if (text := "".join(cells[column : column + 1]).strip()) not in ("", *MISSING)
        ]
        for column in range(len(headings))
    ]
    kinds = [column for column, texts in enumerate(filled) if _are_kinds(texts, len(sample))]
    kind = next((column for column in kinds if _KIND.search(keys[column])), kinds[0] if kinds else None)
    if kind is None:
        kind = next((column for column, key in enumerate(keys) if re.fullmatch(_KIND, key)), None)
    free = [column for column, key in enumerate(keys) if column != kind and not _REFERENCE.search(key)]
    named = [column for column in free if _are_names(filled[column]) and not _NOT_A_NAME.search(keys[column])]
    # An empty column may be that of the old or the new names only if its heading says so.
    named = [
        column for column in named if filled[column] or _OLD.search(keys[column]) or _NEW.search(keys[column])
    ]
    pair = _by_headings(named, keys, headings)
    if pair is None and (kind not in kinds or len(named) < 2):
        return None
    old, new = pair or named[:2]
    references = [column for column, key in enumerate(keys) if _REFERENCE.search(key) and column != kind]
    differing = sum(cells[old : old + 1] != cells[new : new + 1] for cells in sample)
    is_worded = bool(_OLD.search(keys[old]) and _NEW.search(keys[new])) and len(headings) <= 6
    signs = (kind in kinds) + is_worded + (2 * differing > len(sample))
    comments = [column for column in free if column not in (old, new)]
    is_unmistakable = pair is not None and signs > 1
    return ChangeColumns(header_row, any(headings), old, new, kind, references, comments, is_unmistakable)


def _are_kinds(texts: list[str], rows: int) -> bool:
    """Say whether most rows have a short phrase here that names a kind of change."""
    return 2 * sum(len(text) < 30 and bool(operation_meant_by(text)) for text in texts) > rows


def _are_names(texts: list[str]) -> bool:
    return 2 * sum(
        looks_like_a_name(_BETWEEN_NAMES.split(text[:200])[0].replace("_", " ").strip()) for text in texts
    ) >= len(texts)


def _by_headings(named: list[int], keys: list[str], headings: list[str]) -> tuple[int, int] | None:
    """Return the two columns that are headed as old and new, or alike but for the number of a version."""
    old, new = ([column for column in named if pattern.search(keys[column])] for pattern in (_OLD, _NEW))
    if old and (others := [column for column in (*new, *named) if column not in old]):
        return old[0], others[0]
    numbers = {
        column: [int(digits) for digits in re.findall(r"[0-9]{1,9}", headings[column])] for column in named
    }
    for first in named:
        for second in named:
            if numbers[first] < numbers[second] and re.sub(r"\d", "", keys[first]) == re.sub(
                r"\d", "", keys[second]
            ):
                return (first, second) if numbers[first] else None
    return None
