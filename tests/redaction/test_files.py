"""These tests mask uploads of each kind, which must stay files that give the same list."""

import gzip
import io
import tarfile
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

from curation.readers import read_file
from ledger.masking import Masker
from secundum.redaction.contents import masked_content
from secundum.redaction.search import Search
from tests.redaction.traces import traces

ROWS = [["Name", "Note"], ["Aus bus", "Seen by Jörg Quaxley."], ["Aus cus", "Café"]]
TEXT = "\n".join(map(",".join, ROWS))


def saved(book):
    book.save(output := io.BytesIO())
    return output.getvalue()


def xlsx():
    book = openpyxl.Workbook()
    book.properties.creator = "Quaxley, Jörg"
    for cells in ROWS:
        book.active.append(cells)
    return saved(book)


def rich_xlsx():
    with xlsxwriter.Workbook(output := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for number, cells in enumerate(ROWS):
            sheet.write_row(number, 0, cells)
        sheet.write_rich_string(2, 1, "Jörg Qua", book.add_format({"bold": True}), "xley")
    return output.getvalue()


def xls():
    sheet = (book := xlwt.Workbook()).add_sheet("List")
    for number, cells in enumerate(ROWS):
        for column, text in enumerate(cells):
            sheet.write(number, column, text)
    return saved(book)


def zipped(**files):
    with zipfile.ZipFile(output := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return output.getvalue()


def tarred():
    with tarfile.open(fileobj=(output := io.BytesIO()), mode="w:gz") as archive:
        entry = tarfile.TarInfo("jorg-quaxley.csv")
        entry.size = len(TEXT.encode())
        archive.addfile(entry, io.BytesIO(TEXT.encode()))
    return output.getvalue()


FILES = {
    **{
        code: lambda code=code: TEXT.encode(code)
        for code in ("utf-8", "utf-8-sig", "utf-16", "cp1252", "mac_roman")
    },
    "gzip": lambda: gzip.compress(TEXT.encode()),
    "xlsx": xlsx,
    "rich text": rich_xlsx,
    "xls": xls,
    "workbook in a zip": lambda: zipped(**{"list.xlsx": xlsx()}),
    "tar": tarred,
}


def search():
    return Search(Masker("Jörg Quaxley", "Redacted-1"))


@pytest.mark.parametrize("kind", FILES)
def test_a_masked_file_still_gives_its_list(kind):
    content = FILES[kind]()
    masked = masked_content(content, "it", search())
    assert traces(content, "xley")
    assert traces(masked, "xley") == []
    rows = list(read_file(masked, "list").draft.operations())
    assert {"Aus bus", "Aus cus"} <= {name for row in rows for name in row.after}
    assert "Seen by Redacted-1." in repr(rows)
    assert masked_content(masked, "it", search()) is None


def test_a_file_without_the_text_is_left_alone():
    assert masked_content(xlsx(), "it", Search(Masker("Somebody Else", "Redacted-1"))) is None


def test_what_cannot_be_rewritten_or_searched_is_named():
    found = search()
    archive = zipped(**{"list.csv": TEXT, "a.png": b"\x89PNG\0Author Jorg Quaxley\0", "b.pdf": b"%PDF-1.4\0"})
    with zipfile.ZipFile(io.BytesIO(masked_content(archive, "it", found))) as masked:
        assert (masked.read("a.png"), masked.read("b.pdf")) == (b"Redacted-1\n", b"%PDF-1.4\0")
    assert masked_content(archive[:100], "the broken one", found) is None
    assert [sentence.partition(" be ")[0] for sentence in found.cautions] == [
        "The content of a.png in it cannot",
        "Only the plain bytes of b.pdf in it could",
        "Only the plain bytes of the broken one could",
    ]
