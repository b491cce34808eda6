"""Reads one table, on its own or among the sheets of a workbook or the files of an archive."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from curation.readers import limits
from curation.readers.cells.archives import InputFile, gunzipped, is_gzip, is_zip, members_of
from curation.readers.cells.decoding import is_text
from curation.readers.cells.delimited import DELIMITERS, TextGrid
from curation.readers.cells.grids import Grid
from curation.readers.cells.indents import bracketed_rows, indented_rows
from curation.readers.cells.tables import KnownField, Table, column_key, is_blank
from curation.readers.cells.workbooks import is_old_workbook, is_workbook, sheets_of
from curation.readers.change_sheet import read_change_sheet
from curation.readers.checking.columns import doubts_about_columns
from curation.readers.checking.doubts import column_option, doubt
from curation.readers.checking.leftovers import doubts_about_leftovers
from curation.readers.checklists.layouts import layout_of
from curation.readers.checklists.rows import RowReader
from curation.readers.checklists.sections import with_sections
from curation.readers.checklists.standard_facts import StandardFacts, has_our_facts
from curation.readers.checklists.synonymy import with_synonymy
from curation.readers.checklists.usages import Checklist
from curation.readers.detection.blocks import stacked
from curation.readers.detection.change_columns import change_columns
from curation.readers.detection.fact_columns import FactColumn, keep_notes_as_facts, keep_other_columns
from curation.readers.detection.mark_columns import mark_column
from curation.readers.detection.table_finding import (
    best_table,
    check_columns,
    column_meant_by,
    complete_roles,
    is_readable,
)
from curation.readers.mapping import BLOCKS, BRACKETED, EVERY_SHEET, INDENTED, SETTINGS_OF_SYNONYMS, Mapping
from curation.readers.roles import LIST_ROLES
from curation.readers.sibling_sheets import (
    are_one_list,
    doubts_about_sheets,
    forget_row_numbers,
    is_called_synonyms,
    is_set_apart,
    laid_out_like,
    put_under_its_name,
)
from curation.readers.sources import IncomingFile, RowSource
from curation.readers.titles import put_under, read_titles
from curation.submission import ReturnedSheet, Submission
from ledger.errors import UnreadableFile
from taxonomy.draft import Draft
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.change_words import operation_meant_by
from taxonomy.vocabulary.findings import Code, Finding, listed
from taxonomy.vocabulary.operation_types import Registry
from taxonomy.vocabulary.package_cells import Standard

_TEMPLATE_HELP = ("Examples", "Operations")
_FILES_EXAMINED = 30
_BESIDE_A_VERSION = (
    "It explains how a new version differs from the last. Give it beside that version: "
    "under “Table of changes” when you upload it, or with --changes."
)
_NO_KNOWN_KIND = (
    "No header of a known kind was found, nor a column of scientific names. A change sheet has the column "
    "“operation”, with “before”, “after” or “taxon”. A checklist has a column of names, a genus and an epithet, "
    "or columns for ranks. If yours has, say which columns they are."
)


def readings_of(member: InputFile, mapping: Mapping) -> list[Grid]:
    """Return a text file as one grid for each delimiter that it may have."""
    delimiters = [DELIMITERS[mapping.delimiter]] if mapping.delimiter else DELIMITERS.values()
    return [TextGrid(member, delimiter, mapping.encoding) for delimiter in delimiters]


def _grids_in(
    member: InputFile, mapping: Mapping, workbooks: dict[InputFile, list[Grid]]
) -> list[list[Grid]]:
    start = member.read(4096)
    if not is_zip(start) and not is_old_workbook(start):
        return [readings_of(member, mapping)] if is_text(start) else []
    if member not in workbooks:
        content = member.read()
        inner_files = members_of(content) if is_zip(start) else []
        has_sheets = is_workbook(inner_files) or not is_zip(start)
        workbooks[member] = sheets_of(content, inner_files, member.name) if has_sheets else []
    return [[sheet] for sheet in workbooks[member]]


def grids_among(
    members: list[InputFile], mapping: Mapping, workbooks: dict[InputFile, list[Grid]]
) -> tuple[list[list[Grid]], list[str]]:
    """Return the readings of each sheet and text file, and the names of the other files.

    A sheet has one reading, and a text file has one for each delimiter. `workbooks` keeps the sheets of the
    workbooks that are loaded, since no mapping changes them.
    """
    wanted = mapping.sheet.casefold()
    examined = sorted(
        members, key=lambda member: (not wanted or member.path.name.casefold() not in wanted, -member.size)
    )
    grids, unread = [], [member.name for member in examined[_FILES_EXAMINED:]]
    for member in examined[:_FILES_EXAMINED]:
        try:
            member_grids = _grids_in(member, mapping, workbooks)
        except UnreadableFile:
            if len(members) == 1:
                raise
            member_grids = []
        grids += [
            readings
            for readings in member_grids
            if not all(map(is_blank, readings[0].head)) or readings[0].size > 2**20
        ]
        unread += [] if member_grids else [member.name]
    return grids, unread


def grids_of_file(content: bytes) -> list[list[Grid]]:
    """Return the readings of each sheet and text file in a file that holds nothing but tables, compressed or not."""
    limits.check_file_size(len(content))
    content = gunzipped(content) if is_gzip(content) else content
    members = [InputFile.of(content)]
    if is_zip(content):
        members = members if is_workbook(inside := members_of(content)) else inside
    elif not is_old_workbook(content) and not is_text(content):
        raise UnreadableFile("This is not a text file or a workbook.")
    return grids_among(members, Mapping(), {})[0]


def _keepers_words(table: Table) -> list[str]:
    """Return the cells of a column such as “Change” that are a keeper's words for a change, and no operations."""
    column = next((column for column, role in table.roles.items() if role == "operation"), None)
    if column is None or column_key(table.headings[column]) == "operation":
        return []
    registry, texts = Registry(), (cells[column].strip() for cells in table.sample())
    return [text for text in texts if not registry.find(text) and operation_meant_by(text)]


def _lists_changes(table: Table) -> bool:
    is_change_sheet = table.has("operation") and 2 * len(_keepers_words(table)) < max(1, len(table.sample()))
    columns = None if is_change_sheet else change_columns(table.grid.head)
    return columns is not None and columns.is_unmistakable


def _other_use(table: Table) -> str:
    """Say how a table of changes can be read as a change sheet, or else as a list of its new names."""
    if table.has("operation"):
        return "To apply it by itself, head its column of changes “operation”, and use the change sheet's words there."
    advice = "To take it for a checklist, say which columns to read"
    if (columns := change_columns(table.grid.head)) is None:
        return f"{advice}."
    return f"{advice}: {column_option(table, columns.new, 'name')} {column_option(table, columns.old, 'synonyms')}."


class PlainTable(RowSource):
    """A plain table is a checklist or a change sheet that is not in a package."""

    def __init__(self, grids: list[list[Grid]], unread: list[str], mapping: Mapping) -> None:
        super().__init__(mapping)
        if not grids:
            raise UnreadableFile("The file holds no table." if unread else "The file is empty.")
        self.choices = [readings[0].name for readings in grids]
        setting = mapping.layout if mapping.layout in SETTINGS_OF_SYNONYMS else ""
        mapping = replace(mapping, layout="") if setting else mapping
        if mapping.layout == BLOCKS:
            grids, mapping = [list(map(stacked, readings)) for readings in grids], replace(mapping, layout="")
        tables = [best_table(readings, mapping) for readings in grids]
        is_named = mapping.sheet not in ("", EVERY_SHEET)
        self.table = self._named(tables) if is_named else _main_table(tables)
        alike = laid_out_like(self.table, tables)
        parts = [table for table in (self.table, *alike) if not is_set_apart(table)] or [self.table]
        is_spread = mapping.sheet == EVERY_SHEET or (not is_named and are_one_list(parts))
        self.tables = parts if is_spread else [self.table]
        self.table = self.tables[0]
        self._in_order = [table for table in tables if table in self.tables]
        self.choices += [EVERY_SHEET] if alike else []
        self.chosen = EVERY_SHEET if len(self.tables) > 1 else self.table.name
        surveys = [complete_roles(table, mapping) for table in self.tables]
        for table in self.tables:
            table.setting_of_synonyms = setting
            table.indented_synonyms = set(indented_rows(table)) if setting == INDENTED else ()
            if setting == BRACKETED:
                table.indented_synonyms = set(bracketed_rows(table))
            if not mapping.first_row:
                read_titles(table)
        if len(self.tables) > 1:
            forget_row_numbers(self.tables)
        self.kind = "change sheet" if self.table.has("operation") else "checklist"
        others = [table for table in tables if table not in self.tables]
        self._report_others(others, unread)
        readings = grids[tables.index(self.table)]
        # The table's own delimiter is only a guess where its headings mean nothing to us.
        self.marked_grid = next((grid for grid in readings if mark_column(grid) is not None), None)
        # A download is read as it was written, whatever its cells look like.
        self.checks_itself = not self.marked_grid
        self._doubts: list[Finding] = []
        for table, survey in zip(self.tables, surveys, strict=True):
            if survey and self.checks_itself:
                self._doubts += _first_of_each_key(
                    [*doubts_about_columns(table, survey), *doubts_about_leftovers(table, survey, mapping)]
                )
        if surveys[0] and self.checks_itself and not mapping.sheet:
            self._doubts += doubts_about_sheets(self.tables, others)
        if is_spread and len(grids) + len(unread) > _FILES_EXAMINED and unread:
            message = f"The list is spread over several files, and no more than {_FILES_EXAMINED} are read."
            self._doubts.append(doubt(self.table, "other-sheets", message, ()))
        self.facts = self._standard_facts()
        self._detected_roles = self.table.roles
        self.use_known_fields({})

    def _standard_facts(self) -> StandardFacts:
        """Return the reader of the facts in our own exports' columns, or else of those that a status implies."""
        if not has_our_facts(self.table.headings):
            return StandardFacts(Standard.DARWIN_CORE, is_package=False)
        facts = StandardFacts(Standard.NONE, is_package=False)
        mapped = {column_meant_by(reference, self.table) for reference in self.mapping.columns}
        roles = facts.main_roles(self.table.headings, is_ours=True)
        self.table.roles |= {column: role for column, role in roles.items() if column not in mapped}
        return facts

    def use_known_roles(self, roles: dict[int, str]) -> None:
        """Give columns these roles, whatever was guessed. No other column keeps a role that only one can have."""
        guessed = {
            column: role
            for column, role in self._detected_roles.items()
            if role in LIST_ROLES or role not in roles.values()
        }
        self.table.roles = self._detected_roles = dict(sorted((guessed | roles).items()))

    def use_known_fields(self, fields: dict[str, KnownField]) -> None:
        super().use_known_fields(fields)
        if not self.table.has("operation"):
            self.table.roles = self._detected_roles
            for table in self.tables:
                keep_other_columns(table, self.mapping)
                keep_notes_as_facts(table)

    def _named(self, tables: list[Table]) -> Table:
        wanted = self.mapping.sheet.casefold()
        for table in sorted(tables, key=lambda table: len(table.name)):
            if f"/{table.name.casefold()}".endswith(f"/{wanted}"):
                return table
        if wanted.isascii() and wanted.isdigit() and len(wanted) < 5 and 0 < int(wanted) <= len(tables):
            return tables[int(wanted) - 1]
        known = listed(self.choices, most=40) if any(self.choices) else "none, as this is a single table"
        raise UnreadableFile(f"There is no sheet or file “{self.mapping.sheet}”. There are: {known}.")

    def _report_others(self, other_tables: list[Table], unread: list[str]) -> None:
        rivals = [
            table
            for table in other_tables
            if is_readable(table)
            and table.header_row
            and not (self.table.has("operation") and table.name in _TEMPLATE_HELP)
        ]
        for table in rivals:
            message = (
                f"“{table.name}” looks like a list too. To import it, upload the file again and choose it."
            )
            if _lists_changes(table):
                message = f"“{table.name}” is a table of changes, and was not used. {_BESIDE_A_VERSION}"
            self.findings.append(Finding(Code.OTHER_CHECKLIST, message))
        self.note_unused([*unread, *(table.name for table in other_tables if table not in rivals)])

    def submissions_or_reason(self, details: IncomingFile) -> Iterable[Submission]:
        submissions = list(super().submissions_or_reason(details))
        if (grid := self.marked_grid) and (column := mark_column(grid)) is not None:
            # Reading the table has reported a file that cannot be read through.
            with suppress(UnreadableFile):
                rows, date = list(grid.open()[1]), details.date or details.today
                submissions[0].returned = ReturnedSheet(
                    grid.name, rows, column, bool(grid.delimiter), date, details.source
                )
        return submissions

    def why_unreadable(self) -> str:
        """Find no fault with a returned download, whose columns are known even if they cannot be guessed."""
        return "" if self.marked_grid else self.why_not_a_list()

    def why_not_a_list(self) -> str:
        try:
            check_columns(self.table, self.mapping)
        except UnreadableFile as error:
            return str(error)
        keys = set(map(column_key, self.table.headings))
        if not self.mapping.columns and _lists_changes(self.table):
            return f"This is a table of changes. {_BESIDE_A_VERSION} {_other_use(self.table)}"
        if "occurrenceid" in keys and not self.mapping.columns:
            return "This is a table of occurrences. To take its names for a checklist, say which columns to read."
        if (
            {"id", "scientificname"} <= keys
            and keys & {"publishedinid", "referenceid"}
            and not self.table.has("parent-id", "accepted-id")
            and not self.mapping.columns
        ):
            return "This is a ColDP table of names, which does not say which are accepted. Import its whole package."
        return "" if is_readable(self.table) else _NO_KNOWN_KIND

    def draft(self, details: IncomingFile) -> Draft:
        if problem := self.why_not_a_list():
            raise UnreadableFile(problem)
        if self.table.has("operation"):
            if words := _keepers_words(self.table):
                message = f"“{words[0][:40]}” suggests a keeper's table of changes. {_BESIDE_A_VERSION}"
                self.table.report(Code.ASSUMED, message, None, "operation")
            return read_change_sheet(self.table, details, self.mapping.date_order)
        checklist, fact_columns = self.checklist()
        self.table.findings += self._doubts
        draft = self.listing(checklist, details)
        if self.checks_itself and not self.mapping.sheet and _has_only_synonyms(self.table, checklist):
            message = f"The names in “{self.table.name}” are read as accepted. Is the table of their taxa missing or empty?"
            self.table.findings.append(doubt(self.table, "synonyms-as-taxa", message, [self.table.first_row]))
        is_one_table = len(self.tables) == 1
        if details.keeps_layout and is_one_table and self.table.keeps_facts and not self.table.is_own_export:
            draft.events[0].layout = layout_of(self.table, checklist, draft, fact_columns).packed()
        return draft

    def checklist(self) -> tuple[Checklist, list[FactColumn]]:
        """Read the table through, and return its names, which are not yet linked, and its columns of facts."""
        checklist = Checklist()
        readers = {}
        for table in self._in_order:
            first = len(checklist.usages)
            readers[table] = RowReader(table, checklist, self.mapping.code)
            records = with_sections(table, checklist, with_synonymy(table, table.records()))
            readers[table].read(self.facts.set_aside(table, records))
            for rank, name in sorted(table.titles.values(), key=lambda title: -ranks.rank_level(title[0])):
                checklist.usages[first:] = put_under(table, checklist.usages[first:], rank, name)
            if len(self.tables) > 1:
                checklist.usages[first:] = put_under_its_name(table, checklist.usages[first:])
        self.facts.finish(checklist, self.tables)
        return checklist, readers[self.table].facts.columns


def _first_of_each_key(doubts: list[Finding]) -> list[Finding]:
    return list({finding.doubt and finding.doubt.key: finding for finding in reversed(doubts)}.values())[::-1]


def _has_only_synonyms(table: Table, checklist: Checklist) -> bool:
    """Tell whether a table is called that of the synonyms, although none of its names is read as one."""
    return is_called_synonyms(table) and all(usage.is_accepted for usage in checklist.usages)


def _main_table(tables: list[Table]) -> Table:
    """Choose the first table if it is a change sheet, as examples may follow it, or else the largest readable one."""
    if tables[0].has("operation") and not tables[0].grid.is_hidden:
        return tables[0]
    return max(
        tables,
        key=lambda table: (
            is_readable(table),
            not table.grid.is_hidden,
            table.grid.size * (4 if table.header_row else 1),
        ),
    )
