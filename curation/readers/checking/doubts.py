"""Makes the finding for a doubt, and says how many odd rows make one."""

import shlex
from collections import Counter
from collections.abc import Iterable

from curation.readers.cells.tables import Table
from taxonomy.vocabulary.findings import Code, Doubt, Finding

_SAMPLE_ROWS = 5


def are_many(count: int, total: int, share: float = 0.1) -> bool:
    """Tell whether so many odd rows point to a wrong reading, and not to slips. A short list needs a larger share."""
    return count >= 3 and count > total * (share if count >= 10 else max(share, 0.25))


def most_within(rows: Iterable[int], length: int) -> int:
    """Return how many of these rows lie in the fullest block of that length, since only part of a list may be odd."""
    return max(Counter(row // length for row in rows).values(), default=0)


def column_option(table: Table, column: int, role: str) -> str:
    """Return the option that gives a column this role."""
    label = table.label(column)
    is_clear = table.headings.count(label) == 1 and "=" not in label
    return f"--column {shlex.quote(f'{label if is_clear else column + 1}={role}')}"


def value_option(table: Table, column: int, text: str, meaning: str) -> str:
    """Return the option that gives a column's text this meaning."""
    label = table.label(column)
    is_clear = table.headings.count(label) == 1 and not {"=", ":"} & set(label)
    return f"--value {shlex.quote(f'{label if is_clear else column + 1}:{text}={meaning}')}"


def doubt(
    table: Table, key: str, message: str, rows: Iterable[int], column: str = "", option: str = ""
) -> Finding:
    samples = tuple(dict.fromkeys(rows))[:_SAMPLE_ROWS]
    return Finding(
        Code.DOUBTFUL_READING, message, None, column, table.name, doubt=Doubt(key, samples, column, option)
    )
