"""Doubts a column without a role that seems to lead synonyms to rows which an extract lacks."""

import re
from collections.abc import Iterator

from curation.readers.cells.tables import Table
from curation.readers.checking.doubts import column_option, doubt
from curation.readers.detection.cell_shapes import end_of_address
from curation.readers.detection.pointer_columns import Pointing
from curation.readers.detection.survey import Profile
from ledger.formats.spreadsheets import column_letters
from taxonomy.vocabulary.findings import Finding

# A column that only synonyms fill leaves at least the remaining share of rows empty.
SPARSE = 0.8


def doubts_about_outside_keys(table: Table, found: Pointing) -> Iterator[Finding]:
    """Yield one doubt at most, for a table in which nothing else tells synonyms from taxa."""
    column, outside = found.column, [place for place in found.away if place not in found.targets]
    if found.key is None or not outside or len(found.away) < 2:
        return
    is_sparse = column.fill < SPARSE and column.variety > 0.3
    is_partly_inside = len(found.targets) >= max(2, len(outside) / 3) and found.leads_to_peers
    if (found.is_mostly_own and len(outside) > 0.15 * len(found.away)) or (
        is_sparse and ((is_partly_inside and found.kinship() >= 0.5) or _are_like_keys(column, found.key))
    ):
        message = "The column is not used, but has identifiers like the rows' own. Are they those of absent accepted names?"
        rows, option = outside, option_to_follow(table, found)
    elif _gives_genera_and_species(found, outside):
        message = (
            "The column is not used. It seems to give most species their genus, which has no row, and to lead others "
            "to a species. If those are synonyms, add a column of statuses."
        )
        rows, option = list(found.targets), ""
    else:
        return
    key, numbers = f"unused-pointer:{column_letters(column.index)}", found.survey.numbers
    yield doubt(table, key, message, (numbers[place] for place in rows), table.label(column.index), option)


def option_to_follow(table: Table, found: Pointing) -> str:
    """Return the option that makes a column that of the accepted names, and gives its key a role if that has none."""
    option = column_option(table, found.column.index, "accepted-id" if found.key else "accepted")
    if found.key and not found.survey.has("id"):
        return f"{option} {column_option(table, found.key.index, 'id')}"
    return option


def _pattern(text: str) -> str:
    """Return what the identifiers of one database have in common: their prefix, or else their length."""
    text = end_of_address(text)
    if re.fullmatch(r"[0-9a-f-]{32,36}", text):
        return "uuid"
    return "9" * len(text) if text.isdecimal() else re.sub(r"\d+", "9", text)


def _are_like_keys(column: Profile, key: Profile) -> bool:
    """Tell whether a column's values are written as the key's are, and not as counts or measurements."""
    patterns = set(map(_pattern, key.tested)) - {"9", "99"}
    if key.share(str.isdecimal) > 0.9:
        # Any number may be a count beside a key that merely numbers the rows.
        is_serial = key.share(lambda text: text.isdecimal() and len(text) < 9 and int(text) <= len(key.cells))
        if is_serial > 0.9 or column.share(lambda text: text.endswith("0")) > 0.7:
            return False
    return column.share(lambda text: _pattern(text) in patterns) >= 0.8


def _gives_genera_and_species(found: Pointing, outside: list[int]) -> bool:
    """Tell whether the values that no row has go one to one with the genera, while the others lead to species."""
    survey = found.survey
    if len(found.targets) < 2 or len(outside) < 4:
        return False
    pairs = {(survey.words_at(place)[:1], found.column.cells[place]) for place in outside}
    is_one_to_one = len(pairs) == len(dict(pairs)) == len({value for _, value in pairs}) < 0.8 * len(outside)
    values = {found.column.cells[place] for place in outside}
    leading = sum(
        len(survey.words_at(place)) == len(survey.words_at(target)) == 2
        and found.column.cells[target] in values
        for place, target in found.targets.items()
    )
    return is_one_to_one and leading >= 0.7 * len(found.targets) and len(set(found.targets.values())) > 1
