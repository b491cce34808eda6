"""These helpers make files as programs save them, and tell what reading a file leads to."""

import csv
import io
import tarfile
import zipfile
from datetime import date
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import xlwt

from curation.readers import Mapping
from taxonomy.history.planned_records import PARENT, PlannedName
from tests.support import look_at


def grid(text):
    """Split text into rows of cells. Each line is a row, with ¦ between its cells."""
    return [[cell.strip() for cell in line.split("¦")] for line in text.strip("\n").splitlines()]


def delimited(rows, delimiter=",", encoding="utf-8", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    return text.getvalue().encode(encoding)


def saved(book):
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    return saved(book)


def xls(**sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if cell != "":
                    sheet.write(
                        number,
                        column,
                        cell,
                        xlwt.easyxf(num_format_str="yyyy-mm-dd" if isinstance(cell, date) else "General"),
                    )
    return saved(book)


class Xml(str):
    """This text is the XML of a cell, which `ods` writes into the file unchanged."""


def ods(**sheets):
    def cell(value):
        if isinstance(value, Xml):
            return value
        if isinstance(value, date):
            return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        text = f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        return text if value else "<table:table-cell/>"

    tables = "".join(
        f"<table:table table:name={quoteattr(name)}>"
        + "".join(f"<table:table-row>{''.join(map(cell, row or ['']))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{prefix}:1.0"'
        for prefix in ("office", "table", "text")
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )


def zipped(files):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return output.getvalue()


def tarred(files):
    output = io.BytesIO()
    with tarfile.open(fileobj=output, mode="w:gz") as archive:
        for name, content in files.items():
            data = content.encode() if isinstance(content, str) else content
            entry = tarfile.TarInfo(f"./{name}")
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return output.getvalue()


def examined(content, skip_invalid=False, **mapping):
    """Examine a file's bytes, or a table written for `grid`, and assert that every row is used or reported."""
    content = delimited(grid(content)) if isinstance(content, str) else content
    examination = look_at(content, mapping=Mapping(**mapping), skip_invalid=skip_invalid, date="2020")
    if not examination.is_refused:
        accounts = examination.row_outcomes()
        assert accounts["used"] + accounts["reported"] == examination.tally()["rows"], examination.findings
    return examination


def outcome(examination):
    """Return each new concept as “rank name < parent”, and each synonym as “name = accepted name”."""
    assert not examination.is_refused, examination.findings
    lines = set()
    for taxon in examination.plan.new_concepts:
        parent = "".join(
            f" < {operation.after[0].parsed.canonical}" for operation in taxon.relations.get(PARENT, ())
        )
        lines.add(f"{taxon.rank} {taxon}{parent}")
        lines |= {
            f"{name} = {taxon.parsed.canonical}" for name in taxon.relations if isinstance(name, PlannedName)
        }
    return lines


def read(content, **mapping):
    """Examine a file and return its `outcome`."""
    return outcome(examined(content, **mapping))


def found(examination, slug):
    """Return the findings that have this code."""
    return [finding for finding in examination.findings if finding.code.slug == slug]


def refusal(content, **mapping):
    """Assert that a file is refused as unreadable, and return the message."""
    examination = examined(content, skip_invalid=True, **mapping)
    assert examination.is_refused
    return found(examination, "unreadable-file")[0].message
