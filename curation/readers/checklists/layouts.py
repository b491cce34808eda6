"""Learns a table's layout once it has been read, so that the checklist can be written as it came."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import combinations

from curation.readers.cells.delimited import TextGrid
from curation.readers.cells.indents import column_of_names, out_of_brackets
from curation.readers.cells.name_cells import is_abbreviated
from curation.readers.cells.placeholders import DITTOS
from curation.readers.cells.tables import Table
from curation.readers.checklists.sheet_lines import lines_of
from curation.readers.checklists.usages import Checklist
from curation.readers.detection.fact_columns import FactColumn
from curation.readers.mapping import OUTLINE, STAIRCASE
from curation.readers.meanings import without_no_taxon
from ledger.formats.spreadsheets import MISSING
from ledger.text import marked_encoding
from taxonomy.draft import Draft
from taxonomy.layouts import layout as habits
from taxonomy.layouts.cells import (
    AUTHORSHIPS,
    OWN_NAME,
    POINTERS,
    STATED_ONCE,
    SUBSPECIES,
    SYNONYMS,
    CellMaker,
    is_rank,
    worded_field,
)
from taxonomy.layouts.layout import Column, Layout, Row
from taxonomy.layouts.lines import Line
from taxonomy.layouts.row_marks import MARK_HEADING
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.fact_kinds import BUILT_IN, kind_marked_by, order_keys

# Of a longer table only the columns are remembered, as its first rows show them.
MOST_ROWS = 100_000
_ROWS_TRIED = 60
_NAME_HABITS = (habits.WITH_AUTHORSHIP, habits.EPITHET_ONLY, habits.UNDERSCORES, habits.CAPITALS)
_SEPARATORS = (" | ", "|", "; ", ";", ", ", ",", "\n")
_FEW_WORDS = ("rank", "status", "synonym-kind", "brackets", "counted")
# A line, and its cell in one column.
Example = tuple[Line, str]


def layout_of(
    table: Table,
    checklist: Checklist,
    draft: Draft,
    fact_columns: list[FactColumn],
    edited_rows: Collection[int] | None = None,
) -> Layout:
    """Return the layout of a table from which this checklist and this draft were made.

    Of an edited download only the `edited_rows` are remembered, and its known columns keep their conventions.
    """
    is_long = edited_rows is None and table.rows_read > MOST_ROWS
    grid = list(table.grid.head if is_long else table.grid.open()[1])
    used = {row.row for row in draft.operations() if row.row <= len(grid)}
    by_row, implied, continued = lines_of(checklist, used)
    rows_above = []
    if edited_rows is not None:
        rows_above = [key for number, key in _siblings_above(by_row) if number in edited_rows]
        by_row, implied = {number: line for number, line in by_row.items() if number in edited_rows}, []
    headings = grid[table.header_row - 1] if table.header_row else []
    width = max([len(headings), *(index + 1 for index in table.roles)])
    rows = [_padded(grid[number - 1], width) for number in by_row]
    # An indent does not come back, so a mark takes its place.
    for index, number in enumerate(by_row):
        if number in table.indented_synonyms and (names := column_of_names(table)) is not None:
            cells = rows[index] = list(rows[index])
            cells[names] = f"= {out_of_brackets(cells[names])}"
    columns = dict(_columns(table, headings + [""] * (width - len(headings)), rows, fact_columns))
    columns |= table.known_columns
    layout = Layout(
        list(columns.values()), has_header=bool(table.header_row), is_edit=edited_rows is not None
    )
    layout.rows_above, layout.marks = rows_above, dict(_marks(layout, checklist))
    # The rows that repeat a taxon come back as one, with all their values.
    gathered = _repeated_taxa(by_row.values())
    # A placeholder's row does not come back, so nothing may go on pointing at it.
    redirected = {by_row.get(usage.row) for usage in checklist.usages if usage.skips_a_placeholder}
    # A bare list of species is read as an outline, but has no headings to lose.
    has_headings = any(not line.name.specific or line.is_synonym for line in by_row.values())
    layout.was_flat = table.layout != STAIRCASE and not (table.layout == OUTLINE and has_headings)
    _learn_file_format(layout, table)
    lines = list(by_row.values())
    wordings: dict[Line, dict[str, tuple[str, str]]] = defaultdict(dict)
    sharers: dict[tuple[str, str], list[tuple[int, Column]]] = defaultdict(list)
    for index, column in columns.items():
        sharers[column.content].append((max((len(cells[index]) for cells in rows), default=0), column))
    for place, (index, column) in enumerate(columns.items()):
        examples = [(line, cells[index]) for line, cells in zip(lines, rows, strict=True)]
        maker, group = CellMaker(layout, column), sharers[column.content]
        if index not in table.known_columns:
            column.takes_new_values = max(group, key=lambda entry: entry[0])[1] is column
            _learn_conventions(maker, examples)
        # The records do not say in which order, or in which of several columns, the values of a list stood.
        is_always_kept = column.role in (SYNONYMS, SUBSPECIES, *STATED_ONCE) or len(group) > 1
        for line, text in examples:
            if (is_always_kept and text) or text != maker.cell(line):
                is_partial = line in continued and column.role in (SYNONYMS, SUBSPECIES)
                is_redirected = line in redirected and column.role in POINTERS
                is_partial |= line in gathered and len(maker.values(line)) > 1
                if not is_partial and not is_redirected and not _leans_on_other_rows(layout, column, text):
                    wordings[line][str(place)] = text, maker.meaning(line)
    if not is_long:
        layout.rows = [_row(line, wordings.get(line, {})) for line in lines]
        layout.rows += [_row(line, {}, is_implied=True) for line in implied]
    return layout


def _padded(cells: list[str], width: int) -> list[str]:
    """Return a row with at least `width` cells. One that has them is not copied."""
    return cells if len(cells) >= width else cells + [""] * (width - len(cells))


def _marks(layout: Layout, checklist: Checklist) -> Iterator[tuple[str, str]]:
    """Yield each kind of mark in use with the role that has most of them, or with '' if its fact has a column."""
    for mark, counts in checklist.marked_columns.items():
        has_column = any(column.fact == kind_marked_by(mark).key for column in layout.columns)
        role = counts.most_common(1)[0][0]
        # A mark on the genus would be read as that of all its species.
        if role == "generic-name" or (is_rank(role) and ranks.may_contain(role, ranks.SPECIES)):
            role = next((own for own in OWN_NAME if layout.has(own)), role)
        yield mark.value, "" if has_column else role


def _repeated_taxa(lines: Collection[Line]) -> set[Line]:
    """Return the lines whose name several accepted lines have under one parent."""
    spellings = Counter(line.name.key for line in lines)
    alike = [line for line in lines if spellings[line.name.key] > 1]
    counts = Counter((line.name.identity, line.holder) for line in alike if not line.is_synonym)
    return {line for line in alike if counts[line.name.identity, line.holder] > 1}


def _siblings_above(by_row: dict[int, Line]) -> Iterator[tuple[int, str]]:
    """Yield each row's number, and the key of the name of the last sibling above it."""
    last: dict[tuple[Line | None, bool], str] = {}
    for number, line in by_row.items():
        yield number, last.get((line.holder, line.is_synonym), "")
        last[line.holder, line.is_synonym] = line.name.key


def _columns(
    table: Table, headings: list[str], rows: list[list[str]], fact_columns: list[FactColumn]
) -> Iterator[tuple[int, Column]]:
    """Yield each column with its index in the table. One whose values the user chose to drop is left out."""
    of_facts = {found.column: found for found in fact_columns}
    kept_id = "source-id" if table.has("source-id") else "id"
    identifier = next((kind.key for kind in BUILT_IN if kind.column_role == "id"), "")
    for index, heading in enumerate(headings):
        role, found = table.roles.get(index, ""), of_facts.get(index)
        is_empty = not any(cells[index].strip() for cells in rows)
        if (is_empty and heading in ("", MARK_HEADING)) or not (role or is_empty):
            continue
        if found is None:
            meanings = without_no_taxon(table.meanings_in_force().get(index, {}))
            yield index, Column(heading, role, identifier if role == kept_id else "", meanings=meanings)
        elif found.key in order_keys():
            yield index, Column(heading, habits.NUMBERING)
        else:
            column = Column(heading, role, found.key, found.field, found.synonym_key)
            column.separator = found.separator or column.separator
            yield index, column


def _learn_file_format(layout: Layout, table: Table) -> None:
    """Note the delimiter and the line ends. Other text than UTF-8 comes back as UTF-8, with a mark that says so."""
    if not isinstance(grid := table.grid, TextGrid):
        return
    start = grid.member.read(2**16)
    first_end = re.search(rb"\r\0*\n|\n", start)
    layout.delimiter = grid.delimiter
    layout.line_end = "\n" if first_end and first_end[0] == b"\n" else "\r\n"
    layout.has_byte_order_mark = bool(marked_encoding(start)) or not grid.encoding.lower().startswith("utf")


def _learn_conventions(maker: CellMaker, examples: list[Example]) -> None:
    """Give the maker's column the conventions under which most of its cells are made as they were written."""
    column = maker.column
    blanks = Counter(text for _, text in examples if not text or text in MISSING)
    column.nothing = blanks.most_common(1)[0][0] if blanks else ""
    filled = [(line, text) for line, text in examples if text not in blanks]
    tried = filled[:: len(filled) // _ROWS_TRIED + 1]

    def hits(among: Iterable[Example]) -> int:
        return sum(maker.cell(line) == text for line, text in among)

    def hits_with(choice: list[str]) -> int:
        column.habits = choice
        return hits(tried)

    def hits_between(separator: str) -> tuple[int, bool]:
        column.separator = separator
        # A comma may be that of an authorship, so it counts only in a cell of several values.
        return hits(lists), any(separator in text for _, text in (lists if "," in separator else tried))

    column.habits = max(_habit_choices(column), key=hits_with)
    if not column.fact:
        lists = [(line, text) for line, text in tried if len(maker.values(line)) > 1]
        column.separator = max(_SEPARATORS, key=hits_between)
    column.words = _words(maker, examples if column.role in _FEW_WORDS else filled)


def _habit_choices(column: Column) -> list[list[str]]:
    """Return the sets of habits that a column might have, the plainest first."""
    possible: tuple[str, ...] = ()
    if column.role in AUTHORSHIPS:
        possible = habits.WITHOUT_YEAR, habits.WITHOUT_BRACKETS
    elif column.role == SYNONYMS:
        return [[habits.WITH_AUTHORSHIP], [habits.WITH_AUTHORSHIP, habits.UNDERSCORES]]
    elif column.role in ("name", "parent", "accepted", "basionym", SUBSPECIES) or is_rank(column.role):
        possible = _NAME_HABITS
    return [list(choice) for size in range(len(possible) + 1) for choice in combinations(possible, size)]


def _words(maker: CellMaker, examples: list[Example]) -> dict[str, str]:
    """Return the column's commonest spelling of each standard word, or of each higher taxon's name."""
    column = maker.column
    if column.fact and column.role != "id":
        field = worded_field(column.fact, column.detail)
        texts = Counter(text for line, _ in examples for text in maker.values(line)) if field else {}
        spellings = {(field.meaning(text) or "", text): count for text, count in texts.items() if field}
        if not (field and field.choices) and not all(word for word, _ in spellings):
            return {}
    elif column.role in _FEW_WORDS or (is_rank(column.role) and ranks.may_contain(column.role, ranks.GENUS)):
        pairs = Counter((maker.standard_text(line), text) for line, text in examples if text not in DITTOS)
        spellings = {pair: count for pair, count in pairs.items() if pair[1] not in MISSING}
    else:
        return {}
    if column.fact:
        spellings = _in_the_usual_style(spellings)
    # Of two spellings that are equally common, the standard one counts.
    commonest = dict(sorted(spellings, key=lambda pair: (spellings[pair], pair[0] == pair[1])))
    return {word: text for word, text in commonest.items() if word and (column.fact or word != text)}


def _in_the_usual_style(spellings: dict[tuple[str, str], int]) -> dict[tuple[str, str], int]:
    """Keep only the standard words if most cells use those, so that one “Endangered” among codes sets no convention."""
    standard = {pair: count for pair, count in spellings.items() if pair[0] == pair[1]}
    return standard if 2 * sum(standard.values()) > sum(spellings.values()) else spellings


def _leans_on_other_rows(layout: Layout, column: Column, text: str) -> bool:
    """Tell whether a cell is understood only below certain rows, which may no longer stand above it."""
    if column.fact:
        return False
    if text in DITTOS:
        return True
    if column.role not in OWN_NAME and not is_rank(column.role):
        return False
    return is_abbreviated(text) or (not layout.was_flat and (not text or text[0].islower()))


def _row(line: Line, wordings: dict[str, tuple[str, str]], *, is_implied: bool = False) -> Row:
    holder_key = line.holder.name.key if line.holder else ""
    return Row(*line.name.identity, holder_key, line.is_synonym, is_implied, line.id, wordings)
