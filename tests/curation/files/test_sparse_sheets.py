"""These tests read workbooks with a stray cell far from their table, in a process with little memory."""

import io
import re
import zipfile
from datetime import date, datetime
from functools import partial

import openpyxl
import pytest
import xlwt
from django.core.files.uploadedfile import SimpleUploadedFile

from curation.forms import resolving
from curation.readers.name_lists import read_name_list
from curation.readers.plain_tables import grids_of_file
from ledger.errors import Refusal
from ledger.isolation import Stopped, call_apart
from tests.curation.files.making import Xml, ods, saved, zipped
from tests.support import words

TABLE = [["Name", "", "Seen"], ["Bubo virginianus", "", date(2020, 5, 1)], [], ["Aus bus", 3]]
AS_TEXT = {0: ["Name", "", "Seen"], 1: ["Bubo virginianus", "", "2020-05-01"], 3: ["Aus bus", "3"]}


def with_parts(content, change):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return zipped({name: change(archive.read(name)) for name in archive.namelist()})


def stray_in_xlsx(row, column):
    book = openpyxl.Workbook()
    for cells in TABLE:
        book.active.append([cell or None for cell in cells])
    book.active.cell(row, column, "stray")
    book.create_sheet("other").append(["", "kept"])
    return saved(book)


def stray_in_ods(row, column):
    gap = Xml(f'<table:table-cell table:number-columns-repeated="{column - 1}"/>')
    content = ods(list=[*TABLE, ["GAP"], [gap, "stray"]], other=[["", "kept"]])
    blank_rows = (
        f'<table:table-row table:number-rows-repeated="{row - 5}"><table:table-cell/></table:table-row>'
    )
    return with_parts(
        content,
        partial(re.sub, rb"<table:table-row><[^>]*><text:p>GAP.*?</table:table-row>", blank_rows.encode()),
    )


def filled_rows(grid):
    count, rows = grid.open()
    trimmed = (
        (index, "\0".join(cells).rstrip("\0").split("\0")) for index, cells in enumerate(rows) if any(cells)
    )
    return count, dict(trimmed)


@pytest.mark.parametrize("workbook", [stray_in_xlsx, stray_in_ods])
@pytest.mark.parametrize(("row", "column"), [(1_000_000, 100), (60_000, 16_000)])
def test_a_sparse_sheet_is_read_with_each_cell_in_its_place(workbook, row, column):
    content = workbook(row, column)
    read = call_apart(partial(read_name_list, content), "It took too much.", megabytes=400, seconds=60)
    assert [question.text for question in read.questions("")][:2] == ["Bubo virginianus", "Aus bus"]
    (sparse,), (other,) = grids_of_file(content)
    assert filled_rows(sparse) == (row, AS_TEXT | {row - 1: [""] * (column - 1) + ["stray"]})
    assert filled_rows(other) == (1, {0: ["", "kept"]})


def test_an_old_workbook_of_sparse_sheets_is_read_like_one_without_gaps():
    def workbook(row):
        book = xlwt.Workbook()
        for name in ("Names", "Second", "Hidden"):
            sheet = book.add_sheet(name)
            for column, value in enumerate(["Name", "Seen", "Count", "Extinct"]):
                sheet.write(0, column, value)
            sheet.write(1, 0, "Bubo virginianus")
            sheet.write(1, 1, datetime(2020, 3, 4), xlwt.easyxf(num_format_str="yyyy-mm-dd"))
            sheet.write_merge(1, 2, 2, 2, 12)
            sheet.write(1, 3, True)
            sheet.write(row, 255, "stray")
        sheet.visibility = 1
        book.save(output := io.BytesIO())
        return output.getvalue()

    assert call_apart(
        partial(read_name_list, workbook(65_535)), "It took too much.", megabytes=400, seconds=60
    )
    sparse, dense = (grids_of_file(workbook(row)) for row in (65_535, 5))
    assert [[grid.name for grid in grids] for grids in sparse] == [
        [grid.name for grid in grids] for grids in dense
    ]
    far, near = (filled_rows(grids[0][0])[1] for grids in (sparse, dense))
    assert list(far) == [0, 1, 2, 65_535]
    assert [list(filter(None, cells)) for cells in far.values()] == [
        list(filter(None, cells)) for cells in near.values()
    ]


def test_cells_that_do_not_say_where_they_are_follow_their_row():
    content = with_parts(stray_in_xlsx(900_000, 1), partial(re.sub, rb'<c r="A\d+"', b"<c"))
    assert filled_rows(grids_of_file(content)[0][0]) == (900_000, AS_TEXT | {899_999: ["stray"]})


def test_a_process_apart_reports_a_refusal_and_survives_a_crash():
    with pytest.raises(Refusal, match="The list is empty"):
        call_apart(partial(read_name_list, b"\n"), "It failed.")
    with pytest.raises(Stopped, match="It failed"):
        call_apart(partial(bytearray, 10**9), "It failed.", megabytes=200)


def test_the_resolve_page_reads_a_sparse_sheet_and_outlives_a_file_that_needs_too_much(
    birds, client, monkeypatch
):
    def posted():
        file = SimpleUploadedFile("names.xlsx", stray_in_xlsx(1_000_000, 100))
        return words(client.post("/resolve/", {"file": file, "classification": "main"}))

    assert "1 unchanged" in posted()
    monkeypatch.setattr(resolving, "MOST_MEGABYTES", 20)
    assert "takes more memory or time to read than this page allows" in posted()
