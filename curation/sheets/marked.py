"""Gives a user's own sheet back with its findings marked."""

from collections import defaultdict
from typing import IO, Any

from curation.readers import Mapping, open_source
from curation.readers.cells.tables import Table
from curation.readers.detection.fact_columns import FINDINGS_HEADING
from ledger.errors import UnreadableFile
from ledger.formats.spreadsheets import MOST_COLUMNS, MOST_ROWS, add_table, new_workbook, write_text
from taxonomy.vocabulary.findings import Finding, Severity

_COLOURS = {Severity.ERROR: "#F8B4B4", Severity.WARNING: "#FDE68A", Severity.INFO: "#DBEAFE"}
# Spreadsheet programs crawl with many more. The findings column still has every message.
_MOST_COMMENTS = 2000
_SUMMARY = "Findings"


def write_marked(content: bytes, mapping: dict[str, Any], findings: list[Finding], output: IO[bytes]) -> None:
    """Write the file's tables as a workbook with the findings marked, and add a sheet that lists the findings.

    Rows and columns stay where they were, so that the workbook can be mended and uploaded.
    """
    # The sheet is for mending, so it marks each case of a convention.
    findings = [case for finding in findings for case in finding.instances or [finding]]
    try:
        source = open_source(content, Mapping.from_json(mapping))
        tables = [*source.tables, *source.side_tables]
        for table in tables:
            table.grid.open()
    except UnreadableFile:
        tables = []
    with new_workbook(output) as book:
        styles = {severity: book.add_format({"bg_color": colour}) for severity, colour in _COLOURS.items()}
        taken = {_SUMMARY.lower()}
        for table in tables:
            table_findings = [finding for finding in findings if finding.table == table.name and finding.row]
            _Marker(book, styles, table, table_findings).write(taken)
        rows = (
            [
                finding.code.severity.value,
                finding.code.slug,
                finding.table,
                str(finding.row or ""),
                finding.column,
                finding.message[:30_000],
            ]
            for finding in sorted(
                findings, key=lambda finding: (list(Severity).index(finding.code.severity), finding.code.slug)
            )[: MOST_ROWS - 1]
        )
        add_table(
            book,
            _SUMMARY,
            ["severity", "kind", "table", "row", "column", "message"],
            rows,
            [10, 22, 20, 8, 20, 120],
        )


class _Marker:
    def __init__(self, book: Any, styles: dict[Severity, Any], table: Table, findings: list[Finding]) -> None:
        self.book, self.styles, self.table = book, styles, table
        self.by_row: dict[int | None, list[Finding]] = defaultdict(list)
        # The gravest finding comes last, so that its colour stands.
        for finding in sorted(findings, key=lambda finding: -list(Severity).index(finding.code.severity)):
            self.by_row[finding.row].append(finding)
        self.comments = 0

    def write(self, taken: set[str]) -> None:
        table = self.table
        width = min(max(map(len, table.grid.open()[1]), default=0), MOST_COLUMNS - 1)
        columns = {table.label(column): column for column in reversed(range(width))}
        sheet, bold = None, self.book.add_format({"bold": True})
        for index, cells in enumerate(table.grid.open()[1]):
            row = index % MOST_ROWS
            if sheet is None or not row:
                sheet = self.book.add_worksheet(_sheet_name(table.name, taken))
                sheet.set_column(0, max(width - 1, 0), 18)
                sheet.set_column(width, width, 100)
            is_header = index + 1 == table.header_row
            findings = self.by_row.get(index + 1, [])
            marks = {columns[finding.column]: finding for finding in findings if finding.column in columns}
            for column, text in enumerate((cells + [""] * width)[:width]):
                style = (
                    self.styles[marks[column].code.severity]
                    if column in marks
                    else bold
                    if is_header
                    else None
                )
                write_text(sheet, row, column, text, style)
            self._comment(
                sheet,
                row,
                {
                    column: [finding for finding in findings if finding.column == mark.column]
                    for column, mark in marks.items()
                },
            )
            if is_header:
                write_text(sheet, row, width, FINDINGS_HEADING, bold)
            elif findings:
                messages = " ".join(
                    f"{finding.code.severity.capitalize()}: {finding.message}"
                    for finding in reversed(findings)
                )
                write_text(sheet, row, width, messages, self.styles[findings[-1].code.severity])

    def _comment(self, sheet: Any, row: int, by_column: dict[int, list[Finding]]) -> None:
        for column, findings in by_column.items():
            self.comments += 1
            if self.comments <= _MOST_COMMENTS:
                sheet.write_comment(
                    row, column, "\n".join(finding.message for finding in findings)[:2000], {"x_scale": 2.5}
                )


def _sheet_name(name: str, taken: set[str]) -> str:
    plain = "".join(letter for letter in name.rpartition("/")[2] if letter not in "[]:*?\\'")[:31] or "Sheet"
    candidates = (plain if number == 1 else f"{plain[:26]} {number}" for number in range(1, 9999))
    free = next(candidate for candidate in candidates if candidate.lower() not in taken)
    taken.add(free.lower())
    return free
