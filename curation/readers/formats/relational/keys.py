"""Judges whether a column points at a table's key. Small numbers occur in any key, so they prove little alone."""

import re
from bisect import bisect_right
from enum import IntEnum
from typing import NamedTuple

from curation.readers.cells.tables import column_key
from curation.readers.checklists.standing import NO_POINTER
from curation.readers.formats.relational.relations import Relation, is_number
from curation.readers.roles import RANK_ROLES

_BARE_KEY = re.compile("id|key|no|nr|number|code|pk|index|row|sort|seq|order|name|")
_NEARLY_ALL, _BY_CHANCE = 0.9, 0.01


class Evidence(IntEnum):
    NONE = 0
    # The key has the column's values, but would have most other small numbers too.
    WEAK = 1
    # It cannot be chance that the key has them.
    VALUES = 2
    # The key has them, and the headings agree.
    HEADINGS = 3


class Link(NamedTuple):
    """A link is a column that points at a key. Of several, the greatest is the likeliest."""

    evidence: Evidence
    # How many of the key's values it has.
    reach: int
    column: int


def pointers_in(relation: Relation, column: int, keys: set[str]) -> set[str]:
    return relation.distinct(column) - (set(NO_POINTER) - keys)


def links_to(target: Relation, key: int, source: Relation, *, by_name: bool = False) -> list[Link]:
    """Return the columns of `source` that may point at this key of `target`, the likeliest first."""
    keys, links = target.distinct(key), []
    for column in source.columns:
        if not (by_name or source.may_be_key(column)) or (source is target and column == key):
            continue
        if (
            by_name
            and source.headed.get(column) in (*RANK_ROLES, "generic-name")
            and source.headed[column] != "species"
        ):
            continue
        values = pointers_in(source, column, keys)
        if not (found := values & keys):
            continue
        if _headings_agree(source, column, target, key) and len(found) >= len(values) / 2:
            evidence = Evidence.HEADINGS
        elif len(found) < _NEARLY_ALL * len(values):
            continue
        elif _chance_of(found, target.numbers(key)) < _BY_CHANCE:
            evidence = Evidence.VALUES
        elif _is_numbering(source, column) or _names_something_else(source, column):
            continue
        else:
            evidence = Evidence.WEAK
        links.append(Link(evidence, len(found), column))
    return sorted(links, key=lambda link: (-link.evidence, -link.reach, link.column))


def _headings_agree(source: Relation, column: int, target: Relation, key: int) -> bool:
    heading, wanted = column_key(source.headings[column]), column_key(target.headings[key])
    if not heading or source is target:
        return False
    if not _BARE_KEY.fullmatch(wanted) and wanted in heading:
        return True
    return len(target.word) > 2 and target.word in heading and source.word != target.word


def _chance_of(found: set[str], numbers: list[int]) -> float:
    """Return how likely a key with these sorted numbers is to have all the values, if they have nothing to do with it."""
    if not all(map(is_number, found)):
        return 0
    highest = max(map(int, found))
    return min(1, bisect_right(numbers, highest) / (highest or 1)) ** len(found)


def _is_numbering(relation: Relation, column: int) -> bool:
    """Tell whether the first column only numbers the rows."""
    return not column and relation.column(0) == list(map(str, range(1, len(relation.rows) + 1)))


def _names_something_else(relation: Relation, column: int) -> bool:
    return relation.headed.get(column) in ("year", "parent-id", "basionym-id")
