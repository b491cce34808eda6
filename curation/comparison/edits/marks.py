"""Finds the download that a returned sheet came from, and the row of that download which each of its rows was."""

from collections import defaultdict
from dataclasses import dataclass

from curation.comparison.edits.cells import is_unedited, plain
from curation.comparison.edits.columns import Columns
from curation.readers.cells.tables import is_blank
from curation.readers.checklists.standard_facts import STANDARD
from curation.readers.checklists.usages import Usage
from curation.submission import ReturnedSheet
from taxonomy.layouts.cells import OUTSIDE_ID
from taxonomy.layouts.downloads import Sheet, origin_of, recall
from taxonomy.layouts.row_marks import MARK_HEADING, RowMark, mark_in
from taxonomy.vocabulary.findings import Code, Finding, row_list

_WAY_OUT = (
    f"Download the sheet again, and repeat your edits there. Or delete the column {MARK_HEADING}, "
    "to propose the whole sheet as the list's next version, which may undo later changes."
)
_IDENTIFIERS = ("id", "source-id", OUTSIDE_ID, f"{STANDARD}keepersIdentifier", f"{STANDARD}nameIdentifier")
# Whether a name is a synonym, and its key.
NameKey = tuple[bool, str]


class DamagedMarks(Exception):
    """The last column does not allow a sheet's edits to be found."""

    def __init__(self, message: str, table: str, findings: list[Finding] | None = None) -> None:
        self.findings = [Finding(Code.DAMAGED_MARK, message, None, MARK_HEADING, table), *(findings or ())]


@dataclass(slots=True, eq=False)
class ReturnedRow:
    number: int
    cells: list[str]
    # Its place in the download, from 0. An added row has none.
    place: int | None
    name: Usage | None = None

    @property
    def key(self) -> NameKey | None:
        return name_key(self.name)


def name_key(name: Usage | None) -> NameKey | None:
    return (not name.is_accepted, name.parsed.key) if name else None


def _mark_cell(returned: ReturnedSheet, cells: list[str]) -> str:
    return "".join(cells[returned.mark_column : returned.mark_column + 1]).strip()


def download_of(returned: ReturnedSheet, slug: str) -> tuple[RowMark, Sheet] | None:
    """Return a sheet's first mark and its download, or None if it was not downloaded from this classification."""
    marks = {number: mark_in(_mark_cell(returned, cells)) for number, cells in enumerate(returned.rows, 1)}
    rows_by_download, origin = defaultdict(list), origin_of(slug)
    for number, mark in marks.items():
        if mark:
            rows_by_download[mark.origin, mark.download].append((number, mark))
    if not rows_by_download:
        raise DamagedMarks(f"No row says which download it came from. {_WAY_OUT}", returned.name)
    if all(found != origin for found, _ in rows_by_download):
        return None
    most, *others = sorted(rows_by_download.values(), key=len, reverse=True)
    if others:
        message = (
            f"These rows come from another download than the rest: {row_list(number for rows in others for number, _ in rows)}. "
            "Upload each download by itself, or empty the last cell of the rows that you mean to add."
        )
        raise DamagedMarks(message, returned.name)
    first = most[0][1]
    if (download := recall(first.download)) is None or download.classification != slug:
        message = (
            f"This download, made at revision {first.revision}, is no longer remembered here. "
            f"It is old, or it held a text that has been redacted. {_WAY_OUT}"
        )
        raise DamagedMarks(message, returned.name)
    return first, download


def rows_of(returned: ReturnedSheet, download: Sheet, columns: Columns) -> list[ReturnedRow]:
    """Return a sheet's rows, of which at most one has each place. A row that has only its mark left is deleted."""
    given = [columns.padded(line.cells) for line in download.lines]
    rows = _marked_rows(returned, given, columns)
    for row, name in zip(rows, columns.reader.names_in([row.cells for row in rows]), strict=True):
        row.name = name
    keys = list(map(name_key, columns.reader.names_in(given)))
    claimants = defaultdict(list)
    for row in rows:
        claimants[row.place].append(row)
    for place, rivals in claimants.items():
        if place is not None and len(rivals) > 1:
            _tell_copies(rivals, given[place], keys[place], columns)
    _check_alignment(rows, keys, download, returned.name)
    # A row that was typed again, or that lost its mark, is still the same row.
    claimed = {row.place for row in rows}
    free: dict[NameKey | None, list[int]] = defaultdict(list)
    for place, key in enumerate(keys):
        free[key] += [place] * (place not in claimed)
    for row in rows:
        if row.place is None and row.key and free[row.key]:
            row.place = free[row.key].pop(0)
            row.cells = columns.completed(row.cells, given[row.place])
    return rows


def _marked_rows(returned: ReturnedSheet, given: list[list[str]], columns: Columns) -> list[ReturnedRow]:
    rows, faults = [], []
    for number, written in enumerate(returned.rows[columns.header_row :], columns.header_row + 1):
        text, cells = _mark_cell(returned, written), columns.cells_in(written)
        mark = mark_in(text)
        if not is_blank(written[columns.file_width :]):
            message = "The row has more cells than the header. Does a cell with a comma lack its quotes?"
            faults.append(Finding(Code.MALFORMED_ROW, message, number, "", returned.name))
        elif text and (mark is None or not 0 < mark.place <= len(given)):
            message = f"“{text[:60]}” is not what the download had here. Put that back, or empty the cell."
            faults.append(Finding(Code.DAMAGED_MARK, message, number, MARK_HEADING, returned.name))
        elif not is_blank(cells):
            model = given[mark.place - 1] if mark else [""] * len(cells)
            cells = _with_whole_name(columns.completed(cells, model), model, columns)
            rows.append(ReturnedRow(number, cells, mark.place - 1 if mark else None))
    if faults:
        numbers = row_list(fault.row or 0 for fault in faults)
        raise DamagedMarks(
            f"The edits cannot be found until these rows are mended: {numbers}.", returned.name, faults
        )
    return rows


def _with_whole_name(cells: list[str], given: list[str], columns: Columns) -> list[str]:
    """The standard checklist has each name whole and in parts. Let the side that was edited decide the other."""
    headings = [column.heading for column in columns.all if not column.role]
    wanted = ("scientificName", "canonicalName", "scientificNameAuthorship")
    if len(headings) == len(columns.all) and set(wanted) <= set(headings):
        whole, bare, authorship = map(headings.index, wanted)
        if cells[whole] == given[whole]:
            if cells[bare] and (cells[bare], cells[authorship]) != (given[bare], given[authorship]):
                cells[whole] = f"{cells[bare]} {cells[authorship]}".strip()
        elif cells[authorship] == given[authorship] and cells[whole].strip().count(" ") > cells[bare].count(
            " "
        ):
            cells[authorship] *= cells[whole].endswith(cells[authorship])
    return cells


def _tell_copies(rivals: list[ReturnedRow], given: list[str], key: NameKey | None, columns: Columns) -> None:
    """Leave a mark to the row that is most like the download's. The others were copied from it, and are added."""

    def unlikeness(row: ReturnedRow) -> tuple[bool, int]:
        return row.key != key, sum(not same for same in map(is_unedited, given, row.cells, columns.all))

    original = min(rivals, key=unlikeness)
    identifying = {index for index, role in columns.roles.items() if role.startswith(_IDENTIFIERS)}
    placing = {*columns.naming, *columns.pointers, *columns.lineage, *columns.with_role("status")}
    for row in (row for row in rivals if row is not original):
        row.place = None
        for index, column in enumerate(columns.all):
            is_taken = index in identifying and plain(row.cells[index], column) == plain(
                original.cells[index], column
            )
            if is_taken or (index not in columns.places and index not in placing):
                row.cells[index] = ""


def _check_alignment(
    rows: list[ReturnedRow], keys: list[NameKey | None], download: Sheet, table: str
) -> None:
    """Refuse rows that have another row's mark, as when a sheet is sorted without its last column."""
    accepted = {key for key in keys if key and not key[0]}
    faults = [
        Finding(
            Code.DAMAGED_MARK,
            f"The row is {row.name}, but its last cell is that of {download.lines[row.place].label}.",
            row.number,
            MARK_HEADING,
            table,
        )
        for row in rows
        if row.place is not None and row.key in accepted and row.key != keys[row.place]
    ]
    if faults:
        message = (
            "Some rows have the name of one taxon and the last cell of another. If the sheet was sorted without "
            "its last column, undo that. Otherwise empty the last cell of these rows."
        )
        raise DamagedMarks(message, table, faults)
