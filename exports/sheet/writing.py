"""Writes a checklist in its keeper's own layout, as delimited text or as a workbook."""

import codecs
import re
from itertools import chain
from typing import IO, NamedTuple

from exports.checklists.entries import ChecklistEdition
from exports.checklists.tables import write_checklist_workbook
from exports.sheet.contents import sheet_of
from exports.sheet.rows import as_written
from ledger.formats.delimited import write_csv, write_guarded_csv
from ledger.formats.spreadsheets import add_table, new_workbook
from ledger.queries import newest_revision
from taxonomy.layouts.downloads import Sheet, origin_of, remember
from taxonomy.layouts.row_marks import MARK_HEADING, RowMark
from taxonomy.vocabulary.findings import listed

NO_LAYOUT = "No table had been uploaded by that date, so this is the standard checklist."
MADE_FLAT = (
    "The table was a staircase or an outline. It comes back flat, with each name written out in its row."
)


class WrittenSheet(NamedTuple):
    delimiter: str = ","
    # What the user should know of how it differs from the table that came.
    notice: str = ""


def write_sheet(
    edition: ChecklistEdition,
    output: IO[bytes],
    *,
    as_workbook: bool = False,
    with_private: bool = False,
    is_anonymous: bool = False,
) -> WrittenSheet:
    """Write the keeper's sheet, with a last column by which it is known again, and remember it for its return."""
    sheet, layout = sheet_of(edition, with_private=with_private)
    name = remember(sheet, is_anonymous=is_anonymous) if sheet.lines else ""
    source = newest_revision(), origin_of(sheet.classification), name
    rows = [[*line.cells, str(RowMark(*source, place))] for place, line in enumerate(sheet.lines, 1)]
    headings = [*sheet.headings, MARK_HEADING]
    if layout is None:
        if as_workbook:
            write_checklist_workbook(edition, headings, rows, len(rows), output)
        else:
            write_guarded_csv(chain([headings], rows), output)
        return WrittenSheet(notice=NO_LAYOUT)
    if as_workbook:
        with new_workbook(output) as book:
            add_table(
                book, "Checklist", headings, rows, [20], _in_a_workbook, highlighted=set(sheet.unchecked)
            )
    else:
        output.write(codecs.BOM_UTF8 * layout.has_byte_order_mark)
        header = [list(map(as_written, headings))] * layout.has_header
        write_csv(chain(header, rows), output, layout.delimiter, layout.line_end)
    notices = ["" if layout.was_flat else MADE_FLAT, _unchecked_in_words(sheet)]
    return WrittenSheet(layout.delimiter, " ".join(filter(None, notices)))


def _unchecked_in_words(sheet: Sheet) -> str:
    cells = [f"{sheet.lines[place].label} ({sheet.headings[index]})" for place, index in sheet.unchecked]
    return (
        f"These cells hold values that came through a change of limits, and are still to be checked: {listed(cells)}."
        * bool(cells)
    )


def _in_a_workbook(cell: str) -> str:
    """Take off the ' that guards a formula, since a workbook's cell is marked as text instead."""
    return re.sub(r"^'(?=[=+\-@])", "", cell)
