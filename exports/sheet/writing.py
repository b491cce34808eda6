"""Writes a checklist in its keeper's own layout, as delimited text or as a workbook."""

import codecs
import re
from collections.abc import Iterable
from itertools import chain
from typing import IO, NamedTuple

from exports.checklists.entries import ChecklistEdition
from exports.checklists.tables import write_csv_checklist, write_workbook
from exports.sheet.matching import tables_for
from exports.sheet.records import recorded_lines
from exports.sheet.rows import SheetRows, as_written
from ledger.formats.delimited import write_csv
from ledger.formats.spreadsheets import add_table, new_workbook
from taxonomy.models import load_fact_kinds
from taxonomy.queries.fact_filters import FilteredTree

NO_LAYOUT = "No table had been uploaded by that date, so this is the standard checklist."
MADE_FLAT = (
    "The table was a staircase or an outline. It comes back flat, with each name written out in its row."
)


class WrittenSheet(NamedTuple):
    delimiter: str = ","
    # What the user should know of how it differs from the table that came.
    notice: str = ""


def write_sheet(
    edition: ChecklistEdition, output: IO[bytes], *, as_workbook: bool = False, with_private: bool = False
) -> WrittenSheet:
    """Write the keeper's sheet. Without `with_private`, it lacks the columns that are for editors only."""
    kinds = load_fact_kinds(edition.classification.pk)
    taxa = recorded_lines(edition.classification, edition.day, kinds)
    roots = [taxa[edition.clade.pk]] if edition.clade else [line for line in taxa.values() if not line.holder]
    lines = [line for root in roots for line in root.subtree()]
    if not (tables := tables_for(edition.classification, edition.day, lines)):
        (write_workbook if as_workbook else write_csv_checklist)(edition, output)
        return WrittenSheet(notice=NO_LAYOUT)
    layout, public = tables[-1].layout, {"", *(kind.key for kind in kinds if kind.is_public)}
    columns = [column for column in layout.columns if with_private or column.fact in public]
    hidden = {column for column in columns if not with_private and column.synonym_fact not in public}
    headings = [as_written(column.heading) for column in columns]
    rows: Iterable[list[str]] = ()
    if roots:
        sheet = SheetRows(roots, tables)
        if edition.fact_filter:
            kept = FilteredTree(edition.fact_filter, edition.classification, edition.day).kept
            chosen = {
                line for pk, taxon in taxa.items() if pk in kept for line in (taxon, *taxon.all_synonyms)
            }
            sheet.lines = [line for line in sheet.lines if line in chosen]
        rows = sheet.rows(columns, hidden)
    if as_workbook:
        with new_workbook(output) as book:
            shown = [column.heading if layout.has_header else column.role for column in columns]
            add_table(book, "Checklist", shown, rows, [20], _in_a_workbook)
    else:
        output.write(codecs.BOM_UTF8 * layout.has_byte_order_mark)
        write_csv(chain([headings] * layout.has_header, rows), output, layout.delimiter, layout.line_end)
    return WrittenSheet(layout.delimiter, "" if layout.was_flat else MADE_FLAT)


def _in_a_workbook(cell: str) -> str:
    """Take off the ' that guards a formula, since a workbook's cell is marked as text instead."""
    return re.sub(r"^'(?=[=+\-@])", "", cell)
