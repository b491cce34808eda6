"""Gives names the facts that a file spreads over several rows or tables, where no one cell holds them."""

from collections import defaultdict
from dataclasses import replace

from curation.readers.cells.grids import ListedGrid
from curation.readers.cells.tables import Table
from curation.readers.checklists.fact_cells import FactCells
from curation.readers.checklists.usages import Checklist, Usage
from curation.readers.roles import FIELD
from ledger.formats.spreadsheets import joined
from taxonomy.vocabulary.fact_kinds import LIST

LIST_FIELD = f"{FIELD}:{LIST}"


class GatheredFacts:
    """Gathers values under headings, and then reads them as if each heading were a column of `table`."""

    def __init__(self, table: Table, checklist: Checklist) -> None:
        self.table, self.checklist = table, checklist
        self._roles: dict[str, str] = {}
        self._values: dict[Usage, dict[str, dict[str, None]]] = defaultdict(lambda: defaultdict(dict))

    def add(self, usage: Usage, heading: str, text: str, role: str = LIST_FIELD) -> None:
        """Note one value. A plain own field becomes a list if any name has several values in it."""
        if text:
            values = self._values[usage][heading]
            values[text] = None
            if self._roles.setdefault(heading, role) == FIELD and len(values) > 1:
                self._roles[heading] = LIST_FIELD

    def finish(self) -> None:
        headings = list(self._roles)
        rows = [
            [_cell(list(values.get(heading, ())), self._roles[heading]) for heading in headings]
            for values in self._values.values()
        ]
        table = Table(
            ListedGrid(self.table.name, rows), 0, 1, headings, dict(enumerate(self._roles.values()))
        )
        table.known_fields, table.findings = self.table.known_fields, self.table.findings
        table.keeps_facts = self.table.keeps_facts
        cells = FactCells(table, self.checklist)
        # The values were apart already, so no comma or semicolon within one may split it.
        cells.columns = [replace(found, separator=found.separator and " | ") for found in cells.columns]
        for usage, row in zip(self._values, rows, strict=True):
            cells.give(usage, usage.row, row)
        cells.finish()


def _cell(values: list[str], role: str) -> str:
    return "".join(values) if role == FIELD else joined(values)
