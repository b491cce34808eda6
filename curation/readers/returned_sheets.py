"""Reads any choice of a returned sheet's rows, always by the roles and conventions that it was written with."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from curation.readers.cells.grids import ListedGrid
from curation.readers.checklists.layouts import layout_of
from curation.readers.checklists.usages import Origin, Usage
from curation.readers.mapping import FLAT, OUTLINE, Mapping
from curation.readers.meanings import without_no_taxon
from curation.readers.plain_tables import PlainTable
from curation.readers.roles import FACT
from curation.readers.sources import IncomingFile
from taxonomy.draft import Draft
from taxonomy.layouts.layout import NUMBERING, Column
from taxonomy.vocabulary.fact_kinds import OWN_FIELD, order_keys
from taxonomy.vocabulary.findings import Finding

# Rows of cells, each of which is read as the row of its key's number. The first row is that of the headings.
NumberedRows = dict[int, list[str]]


class ReadRows(NamedTuple):
    draft: Draft
    findings: list[Finding]


class SheetReader:
    """`columns` are those of the download, and then the editor's own. Those without a role are guessed from `sample`."""

    def __init__(
        self,
        name: str,
        columns: Sequence[Column],
        sample: list[list[str]],
        mapping: Mapping,
        details: IncomingFile,
    ) -> None:
        self._name, self._details = name, details
        self._headings = [column.heading for column in columns]
        self._known = {index: column for index, column in enumerate(columns) if column.role}
        self._mapping = replace(mapping, header_row=1, first_row=None, layout="", row_order=False)
        # A letter or a number may mean another column here than it did in the file.
        values = {
            heading: by_text for heading, by_text in mapping.values.items() if heading in self._headings
        }
        self._mapping = replace(self._mapping, values=values)
        self.roles = {index: _role_of(column) for index, column in self._known.items()}
        table = self._source(dict(enumerate(sample, 2))).table
        self.roles = table.roles
        # Even a staircase is written flat, but an outline may have no column for its higher taxa.
        self.is_outline = table.layout == OUTLINE and not table.has("parent-id", "parent")
        self._mapping = replace(self._mapping, layout=OUTLINE if self.is_outline else FLAT)

    def _source(self, rows: NumberedRows) -> PlainTable:
        grid = [self._headings, *(rows.get(number, []) for number in range(2, max(rows, default=0) + 1))]
        source = PlainTable([[ListedGrid(self._name, grid)]], [], self._mapping)
        source.table.known_columns, source.checks_itself = self._known, False
        for index in range(len(self._headings)):
            known = self._known[index].meanings if index in self._known else {}
            source.table.meanings[index] = without_no_taxon(source.table.meanings.get(index, {})) | known
        source.use_known_roles(self.roles)
        source.use_known_fields(self._details.known_fields)
        return source

    def names_in(self, rows: list[list[str]]) -> list[Usage | None]:
        """Return the name that each row is about, without asking whether the rows fit together."""
        source = self._source(dict(enumerate(rows, 2)))
        source.table.keeps_facts = False
        named = {usage.row: usage for usage in source.checklist()[0].usages if usage.origin is Origin.ROW}
        return [named.get(number) for number in range(2, len(rows) + 2)]

    def read(
        self, rows: NumberedRows, edited: Collection[int] = (), in_order: Collection[int] = ()
    ) -> ReadRows:
        """Read rows as a checklist. Its event remembers the wording of those that were `edited`."""
        source = self._source(rows)
        source.table.rows_in_order = in_order
        checklist, fact_columns = source.checklist()
        draft = source.listing(checklist, self._details)
        if edited and self._known:
            draft.events[0].layout = layout_of(source.table, checklist, draft, fact_columns, edited).packed()
        return ReadRows(draft, source.table.findings)


def _role_of(column: Column) -> str:
    if column.role == NUMBERING:
        return FACT + order_keys()[0]
    return FACT + column.fact if column.fact.startswith(OWN_FIELD) else column.role
