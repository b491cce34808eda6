"""Reads the rows of a table as numbered records of clean cells."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from curation.readers import limits
from curation.readers.cells.grids import Grid
from curation.readers.cells.workbook_survey import NO_VALUE
from curation.readers.meanings import ANY_OTHER, AS_WRITTEN, NO_TAXON, fits
from curation.readers.roles import IDENTIFIER_ROLES, LIST_ROLES, TAXON_KEY, is_fact_role
from ledger.formats.spreadsheets import MISSING, as_it_was, column_letters
from ledger.jobs.progress import track
from ledger.text import clean_line, clean_paragraphs, without_accents
from taxonomy.layouts.layout import Column
from taxonomy.vocabulary.findings import Code, Finding, listed, row_list

Record = tuple[int, dict[str, str]]

_ERRORS = {NO_VALUE, "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}
_REFORMATTED_NUMBER = re.compile(r"\d+[.,]0+|\d([.,]\d+)?[Ee]\+\d\d?|\d{1,3}(,\d{3})+(\.00)?", re.ASCII)
_OUTLINE_NUMBER = re.compile(r"\d+\.\d*[1-9]\d*", re.ASCII)


@lru_cache(maxsize=4096)
def column_key(heading: str) -> str:
    """Reduce a heading to a key. `col:parentID`, `Parent ID` and the term's full address all give `parentid`."""
    term = re.sub(r"^(https?://\S*[/#]|[A-Za-z]+:(?=\w))", "", heading.strip())
    return re.sub(r"[^a-z0-9]", "", without_accents(term).lower())


def is_blank(cells: list[str]) -> bool:
    return not any(cell and clean_line(cell) for cell in cells)


def is_header_again(cells: list[str], header: list[str]) -> bool:
    """Tell whether a row repeats the header, as one does at the top of each page or family."""
    if cells[:1] != header[:1]:
        return False
    pairs = [(cell.strip(), heading.strip()) for cell, heading in zip(cells, header, strict=False)]
    return all(cell == heading for cell, heading in pairs) and sum(bool(cell) for cell, _ in pairs) > 1


def value_in(cells: list[str], column: int) -> str:
    """Return a cell's text as a mapping gives it a meaning, which is '' for every way to say nothing."""
    text = clean_line(cells[column]) if column < len(cells) else ""
    return "" if text in MISSING else _as_typed(text)


class KnownField(NamedTuple):
    """A known field is an own field that the classification has already."""

    label: str
    type: str
    is_retired: bool = False


@dataclass(slots=True, eq=False)
class Table:
    """A table is a grid with its header and the role of each column. It gathers the findings about its rows."""

    grid: Grid
    # Rows are numbered as a spreadsheet program shows them. This is 0 where there is no header.
    header_row: int
    first_row: int
    headings: list[str]
    # Each column's role. Columns that share a list's role are joined; otherwise the last filled one counts.
    roles: dict[int, str]
    layout: str = ""
    # What cells mean, by column and text: a status, a rank, or that the row is no taxon.
    # Detection may fill this, and the user's mapping overrides it. A meaning counts only if it fits the column's role.
    meanings: dict[int, dict[str, str]] = field(default_factory=dict)
    # The values that empty cells take, by role.
    defaults: dict[str, str] = field(default_factory=dict)
    # The row of the first family or the like, if that stands above the header and is read all the same.
    heading_above: int = 0
    # Its columns were described elsewhere, and rows may have more.
    has_ragged_end: bool = False
    has_backslash_escapes: bool = False
    # The roles of the columns in which “NA”, or for a language “nan”, is a code, and no empty cell.
    coded_roles: set[str] = field(default_factory=set)
    rows_read: int = 0
    findings: list[Finding] = field(default_factory=list)
    # These rows are reported already. They are kept to explain the errors of rows that depend on them.
    malformed: list[Record] = field(default_factory=list)
    # These rows have a value which means that they are no taxa.
    no_taxa: list[Record] = field(default_factory=list)
    # Each column and text of `meanings` that a row has had.
    values_met: set[tuple[int, str]] = field(default_factory=set)
    # The roles of facts that columns give besides their own role.
    further_roles: dict[int, str] = field(default_factory=dict)
    # By word. A column for one of these takes its type from there, whatever this file's cells suggest.
    known_fields: dict[str, KnownField] = field(default_factory=dict)
    # For a returned download: the conventions that its columns were written by.
    known_columns: dict[int, Column] = field(default_factory=dict)
    # For a returned download: the rows in which a synonym stands below its taxon, whatever the layout.
    rows_in_order: Collection[int] = ()
    # The rows whose indent or brackets make them synonyms of the species above.
    indented_synonyms: Collection[int] = ()
    # The layout that the user has chosen for synonyms, such as which side of “=” is the accepted name.
    setting_of_synonyms: str = ""
    # The rank and the name of each title that is read as a higher taxon, by its row.
    titles: dict[int, tuple[str, str]] = field(default_factory=dict)
    # Otherwise only the tree is wanted.
    keeps_facts: bool = True
    # Records leave out the columns of facts. For those, each row's cells wait here, by its number, until they are taken.
    whole_rows: dict[int, list[str]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.grid.name

    @property
    def is_own_export(self) -> bool:
        """Tell whether this is a checklist as Secundum writes it."""
        return {"synonymkind", "sourceidentifier"} <= set(map(column_key, self.headings))

    @property
    def tree_roles(self) -> dict[int, str]:
        """Return the roles of the columns that hold no facts."""
        return {column: role for column, role in self.roles.items() if not is_fact_role(role)}

    def has(self, *roles: str) -> bool:
        """Tell whether a column has any of these roles. A key that synonyms share serves as two."""
        wanted = {*roles, TAXON_KEY} if "id" in roles or "accepted-id" in roles else set(roles)
        wanted |= {"accepted-epithet"} if "accepted" in roles else set()
        return not wanted.isdisjoint(self.roles.values())

    def label(self, column: int) -> str:
        """Return the column's heading, or its letters if it has none."""
        return "".join(self.headings[column : column + 1]) or column_letters(column)

    def heading(self, role: str) -> str:
        """Return the label of the first column with this role, or the role itself if no column has it."""
        roles = list(self.roles.values())
        return self.label(list(self.roles)[roles.index(role)]) if role in roles else role

    def report(self, code: Code, message: str, row: int | None = None, role: str = "") -> None:
        self.findings.append(Finding(code, message, row, self.heading(role), self.name))

    def sample(self) -> list[list[str]]:
        """Return the first rows that are not blank, each padded to the width of the header."""
        rows = [cells for cells in self.grid.head[self.first_row - 1 :] if not is_blank(cells)]
        return [cells + [""] * (len(self.headings) - len(cells)) for cells in rows]

    def meanings_in_force(self) -> dict[int, dict[str, str]]:
        """Return the meanings that fit the roles of their columns."""
        fitting = {
            column: {text: word for text, word in by_text.items() if fits(word, self.roles.get(column, ""))}
            for column, by_text in self.meanings.items()
        }
        return {column: by_text for column, by_text in fitting.items() if by_text}

    def records(self) -> Iterator[Record]:
        """Yield each sound row's number and its filled cells by role, and report what is not imported."""
        count, rows = self.grid.open()
        self.findings += [replace(remark, table=self.name) for remark in self.grid.remarks]
        numeric, titles = self._numeric_columns(), []
        unused: set[int] = set()
        roles, meanings = self.tree_roles, self.meanings_in_force()
        left_out: list[Finding] = []
        has_facts = self.keeps_facts and bool(self.further_roles or roles != self.roles)
        for number, cells in enumerate(track(rows, f"Reading {self.name}".strip(), count), 1):
            if number == self.header_row or is_blank(cells):
                continue
            if number < self.first_row and number != self.heading_above:
                titles += [] if number in self.titles else [str(number)]
                continue
            self.rows_read += 1
            record = self._record(cells, roles, numeric)
            if meanings and (reason := self._translate(number, cells, record, meanings)):
                left_out.append(reason)
                self.no_taxa.append((number, record))
            elif self._is_sound(number, cells):
                if has_facts:
                    self.whole_rows[number] = cells
                unseen = set(range(len(cells))).difference(self.roles, unused)
                unused.update(column for column in unseen if cells[column].strip())
                yield number, record
            else:
                self.malformed.append((number, record))
        if left_out:
            numbers = row_list(finding.row or 0 for finding in left_out)
            message = (
                f"Rows that are no taxa by the mapping are left out, {len(left_out):,} in all: {numbers}."
            )
            self.findings.append(
                Finding(Code.SKIPPED_ROW, message, table=self.name, instances=tuple(left_out))
            )
        if titles:
            self.report(Code.UNUSED_PART, f"These rows above the table are not imported: {listed(titles)}.")
        if unused:
            message = f"These columns are not imported: {listed([self.label(column) for column in sorted(unused)], most=200)}."
            self.report(Code.UNUSED_COLUMN, message, self.header_row or None)

    def _record(self, cells: list[str], roles: dict[int, str], numeric: set[int]) -> dict[str, str]:
        record = dict(self.defaults)
        for column, role in roles.items():
            if column >= len(cells) or not (text := cells[column]):
                continue
            if text in MISSING:
                if text == ("nan" if role == "language" else "NA") and role in self.coded_roles:
                    record[role] = text
                continue
            if text.isalpha() and text.isascii() and role not in record:
                record[role] = text
                continue
            if self.has_backslash_escapes:
                text = re.sub(r"\\([tnr\\])", lambda escape: "\\" if escape[1] == "\\" else " ", text)
            is_list = role.partition("@")[0] in LIST_ROLES
            text = clean_paragraphs(text) if is_list else clean_line(text)
            if not text or text in MISSING:
                continue
            text = _as_typed(text) if column in numeric else as_it_was(text)
            record[role] = f"{record[role]}\n{text}" if is_list and role in record else text
        return record

    def _translate(
        self, number: int, cells: list[str], record: dict[str, str], meanings: dict[int, dict[str, str]]
    ) -> Finding | None:
        """Put standard words into a row's record. If a value means that the row is no taxon, return why."""
        reason = None
        for column, by_text in meanings.items():
            # “NA” is an empty cell, unless it has a meaning of its own.
            text = cells[column] if column < len(cells) else ""
            text = text if text in by_text else value_in(cells, column)
            key = ANY_OTHER if text and text not in by_text else text
            if by_text.get(key, AS_WRITTEN) == AS_WRITTEN:
                continue
            self.values_met.add((column, key))
            if by_text[key] == NO_TAXON:
                message = f"{f'“{text[:80]}”' if text else 'An empty cell'} means that the row is no taxon."
                reason = Finding(Code.SKIPPED_ROW, message, number, self.label(column), self.name)
            else:
                record[self.roles[column]] = by_text[key]
        return reason

    def _numeric_columns(self) -> set[int]:
        """Return the columns in which 12.0 means 12. There are none if the table numbers its rows 1.1, 1.2…"""
        columns = {column for column, role in self.roles.items() if role in IDENTIFIER_ROLES}
        values = (cells[column] for cells in self.sample() for column in columns if column < len(cells))
        return set() if any(_OUTLINE_NUMBER.fullmatch(value) for value in values) else columns

    def _is_sound(self, number: int, cells: list[str]) -> bool:
        """Tell whether a row can be read. Report it if it has too many cells, an overlong one or a formula's error."""
        width, reported = len(self.headings), len(self.findings)
        if (
            self.header_row
            and self.grid.delimiter
            and not self.has_ragged_end
            # A comma without quotes pushes the row's last value under an empty heading, if there is one.
            and len(cells) > width
            and not is_blank(cells[width - (self.grid.delimiter == "," and not self.headings[-1]) :])
        ):
            message = (
                f"The row has more cells than the header's {width}. Does a cell with a comma lack its quotes?"
            )
            self.findings.append(Finding(Code.MALFORMED_ROW, message, number, str(width + 1), self.name))
        elif len(longest := max(cells, key=len)) > limits.MAX_CELL_LENGTH:
            message = f"A cell may have {limits.MAX_CELL_LENGTH:,} characters; this one has {len(longest):,}."
            label = self.label(cells.index(longest))
            self.findings.append(Finding(Code.MALFORMED_ROW, message, number, label, self.name))
        elif not _ERRORS.isdisjoint(cells):
            for column in (
                column for column in self.tree_roles if "".join(cells[column : column + 1]) in _ERRORS
            ):
                message = (
                    "The cell's formula has no saved value. Open the workbook and save it again."
                    if cells[column] == NO_VALUE
                    else f"The cell holds the error {cells[column]}."
                )
                self.findings.append(
                    Finding(Code.FORMULA_WITHOUT_VALUE, message, number, self.label(column), self.name)
                )
        return len(self.findings) == reported


def _as_typed(text: str) -> str:
    """Restore an identifier or a year that a spreadsheet program has reformatted as a number."""
    if not _REFORMATTED_NUMBER.fullmatch(text):
        return as_it_was(text)
    is_grouped = re.fullmatch(r"\d{1,3}(,\d{3})+(\.00)?", text)
    number = Decimal(text.replace(",", "" if is_grouped else "."))
    return str(int(number)) if number == int(number) else text
