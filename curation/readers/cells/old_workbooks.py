"""Turns an XLS workbook that has a sparse sheet into an XLSX workbook, whose gaps can be closed.

The workbook library allocates the whole rectangle of every XLS sheet as soon as it opens the file.
"""

import io
from datetime import date
from typing import Any

from curation.readers.cells.workbook_survey import is_sparse
from ledger.formats.spreadsheets import new_workbook, text_of_value, write_text


def converted_if_sparse(content: bytes) -> bytes | None:
    """Return the cells of an XLS workbook as an XLSX workbook, or None if it can be read as it is."""
    import xlrd  # Few files need it, and every command would wait for it.

    try:
        book = xlrd.open_workbook(
            file_contents=content, ragged_rows=True, formatting_info=True, logfile=io.StringIO()
        )
    except Exception:  # It fails in many ways on a damaged file, and the other library then names the cause.
        return None
    sheets = book.sheets()
    if not any(is_sparse(sheet.name, sheet.nrows, sheet.ncols, _filled_count(sheet)) for sheet in sheets):
        return None
    output = io.BytesIO()
    with new_workbook(output) as converted:
        for sheet in sheets:
            copy = converted.add_worksheet(sheet.name)
            copy.hidden = sheet.visibility
            copy.merge = [
                [top, left, bottom - 1, right - 1] for top, bottom, left, right in sheet.merged_cells
            ]
            for row in range(sheet.nrows):
                for column, cell in enumerate(sheet.row(row)):
                    if cell.value != "":
                        write_text(copy, row, column, _text_of(cell, book.datemode))
    return output.getvalue()


def _filled_count(sheet: Any) -> int:
    return sum(len(values) - values.count("") for values in map(sheet.row_values, range(sheet.nrows)))


def _text_of(cell: Any, date_mode: int) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < (date.max - date(1904, 1, 1)).days:
        return text_of_value(xlrd.xldate_as_datetime(cell.value, date_mode))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    return text_of_value(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
