"""Reads a heading that names a status, such as “Synonyms” or “Nomina nuda”, and gives that status to the rows below it."""

import re
from collections.abc import Iterable, Iterator

from curation.readers.cells.name_cells import rank_by_ending, read_name
from curation.readers.cells.placeholders import is_placeholder
from curation.readers.cells.statuses import is_word_for_synonyms, says_accepted, status_meant_by
from curation.readers.cells.tables import Record, Table, value_in
from curation.readers.checklists.usages import Checklist, Section
from curation.readers.detection import cell_shapes as shapes
from curation.readers.roles import RANK_ROLES
from taxonomy.vocabulary.findings import Code

_HEADING_ROLES = {"name", "epithet", "generic-name", "id", *RANK_ROLES}
# These begin a heading although they have the shape of a genus.
_NOUNS = re.compile(r"nom(?:en|ina|[eis]|es|bres)|names?|e?sp[eéè]ci?es?|tax(?:a|ons?)|genera", re.IGNORECASE)
_WORDS = re.compile(
    r"(?:(?:\d+|[A-Z]|[IVX]+)[.)] |\w+ \w{1,3}[.:] )?([^\W\d_]+(?:[ ,/&-]+[^\W\d_]+){0,7})(?: ?\(\d+\))?[.:]?"
)
# Such a heading says where taxa belong or occur, and nothing about their names.
_ABOUT_TAXA = re.compile(r"\bnot (?!accept|valid|avail)|\bnon[ -](?!accept|valid)|\bcurrent", re.IGNORECASE)


def status_in_heading(cell: str) -> str:
    """Return the words of a heading that names a status, or ''. “Aus ambiguus” is none."""
    if not (found := _WORDS.fullmatch(cell)):
        return ""
    words = found[1]
    first, _, rest = words.partition(" ")
    if not _NOUNS.fullmatch(first) and not is_word_for_synonyms(first):
        if shapes.sounds_latin(first) and not (rest and first.lower() in ("other", "former")):
            return ""
        if not status_meant_by(first) and (shapes.is_name(words) or not rest):
            return ""
    if len(words) < 4 or (is_placeholder(words) and "name" not in words.lower()) or _ABOUT_TAXA.search(words):
        return ""
    # “Syn. Aus bus” has the mark of one synonym.
    has_a_name = shapes.is_latin_species(rest) or (" " in cell and bool(read_name(cell).kind))
    return words if not has_a_name and status_meant_by(words) else ""


def with_sections(table: Table, checklist: Checklist, records: Iterable[Record]) -> Iterator[Record]:
    """Yield the records but for such headings. A row that gives its own status or accepted name keeps it."""
    if table.is_own_export or table.has("parent-id", "parent"):
        yield from records
        return
    sections: list[Section] = []
    current: Section | None = None
    higher_taxa: set[str] = set()
    unknown: list[Section] = []
    for number, cells in records:
        column, text = _lone_cell(table, number, cells) if len(cells) < 2 else (0, "")
        if text and (status := status_in_heading(text)):
            current = None if says_accepted(status) else Section(table, number, column, text, status)
            sections += [current] if current else []
            table.whole_rows.pop(number, None)
            # No synonym below the heading may go to the taxon above it.
            table.no_taxa.append((number, {}))
            table.report(Code.SKIPPED_ROW, f"“{text}” is taken for the status of the names below it.", number)
            continue
        if text and _stands_among_numbers(table, column, text):
            unknown.append(Section(table, number, column, text, ""))
        elif unknown and not unknown[-1].rows and len(cells) > 0:
            unknown[-1].rows.append(number)
        if text and _is_higher_taxon(text):
            # An appendix repeats the families of the list. A new family goes on with the list itself.
            if current and text not in higher_taxa:
                current.is_ended_by_a_taxon, current = True, None
            higher_taxa.add(text)
        elif current and cells and cells.keys().isdisjoint(("status", "accepted", "accepted-id")):
            cells["status"] = current.status
            current.rows.append(number)
        yield number, cells
    checklist.sections += [section for section in (*sections, *unknown) if section.rows]


def _lone_cell(table: Table, number: int, cells: dict[str, str]) -> tuple[int, str]:
    """Return the column and the text of a row's only filled cell, if a heading may stand there."""
    if row := table.whole_rows.get(number):
        filled = [(column, text) for column in range(len(row)) if (text := value_in(row, column))]
    else:
        filled = [(column, cells[role]) for column, role in table.roles.items() if role in cells][:1]
    is_lone = len(filled) == 1 and (not filled[0][0] or table.roles.get(filled[0][0]) in _HEADING_ROLES)
    return filled[0] if is_lone and table.roles.get(filled[0][0]) != "status" else (0, "")


def _is_higher_taxon(text: str) -> bool:
    first, _, rest = text.partition(" ")
    if rest[:1].islower():
        return False
    return bool(rank_by_ending(first.capitalize()) or read_name(text[:300]).rank not in ("", "species"))


def _stands_among_numbers(table: Table, column: int, text: str) -> bool:
    """Tell whether a lone cell has words, and no taxon, in a column that numbers the rows."""
    is_naming = table.roles.get(column, "id") in _HEADING_ROLES - {"id"}
    if is_naming or not _WORDS.fullmatch(text) or len(text) < 4 or _is_higher_taxon(text):
        return False
    if text in table.headings or (shapes.is_higher_name(text) and text.lower().endswith(("a", "es"))):
        return False
    texts = [text for cells in table.grid.head[table.first_row :][:50] if (text := value_in(cells, column))]
    return 2 * sum(text.rstrip(".").isdigit() for text in texts) > len(texts)
