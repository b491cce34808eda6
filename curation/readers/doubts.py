"""Prepares the doubts about a reading: those that are answered become warnings, and the others get their rows."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import islice

from curation.readers.cells.tables import Table
from taxonomy.vocabulary.findings import Code, Doubt, Finding

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_CELL = 5, 200, 200


def settled_or_shown(
    findings: list[Finding], tables: Sequence[Table], trusted: Collection[str]
) -> list[Finding]:
    """Return the findings with their doubts prepared. An answered one stays, so that the reviewer sees it."""

    def prepared(finding: Finding, doubt: Doubt) -> Finding:
        if doubt.key in trusted:
            return replace(finding, code=Code.TRUSTED_READING)
        named = (table for table in tables if table.name == finding.table)
        table = next(named, tables[0] if tables else None)
        return replace(finding, doubt=_with_cells(doubt, table)) if table and doubt.rows else finding

    return [prepared(finding, finding.doubt) if finding.doubt else finding for finding in findings]


def _with_cells(doubt: Doubt, table: Table) -> Doubt:
    wanted = sorted(set(doubt.rows))[:_MOST_ROWS]
    rows = table.grid.head if wanted[-1] <= len(table.grid.head) else table.grid.open()[1]
    found = {number: cells for number, cells in enumerate(islice(rows, wanted[-1]), 1) if number in wanted}
    width = min(max(map(len, found.values()), default=0), _MOST_COLUMNS)
    padded = ((cells + [""] * width)[:width] for cells in found.values())
    return doubt._replace(
        rows=tuple(found),
        headings=tuple(table.label(column)[:_LONGEST_CELL] for column in range(width)),
        cells=tuple(tuple(cell[:_LONGEST_CELL] for cell in cells) for cells in padded),
    )
