"""Reads a checklist's rows into usages, each row by itself or with the help of the rows above it."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from curation.readers.cells import name_cells
from curation.readers.cells.placeholders import is_placeholder
from curation.readers.cells.tables import Record, Table
from curation.readers.checklists.fact_cells import FactCells
from curation.readers.checklists.listed_names import ListedNames
from curation.readers.checklists.marked_cells import MarkedCells
from curation.readers.checklists.name_pairs import has_a_row_for_each_synonym
from curation.readers.checklists.row_names import NameReader, RowName, authorship_in, with_path
from curation.readers.checklists.row_shortcuts import RowShortcuts, misplaced_heading
from curation.readers.checklists.standing import StandingReader
from curation.readers.checklists.totals import is_total
from curation.readers.checklists.usages import Checklist, Origin, Reason, Usage
from curation.readers.checklists.values import values_in
from curation.readers.detection.headings import guess_roles, may_be_a_heading
from curation.readers.mapping import FLAT, OUTLINE
from curation.readers.roles import HIGHER_TAXA
from ledger.formats.spreadsheets import several
from taxonomy.names.marks import Marks
from taxonomy.names.parsing import normalise_code, parse_name
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code

_FOOTNOTE = re.compile(
    r"[*#]|(totals?|notes?|sources?|legend|summe|anzahl)\b\s*(:|\d|$)|\d+( [a-z]+)*$|[a-z. ]+: ?\d{1,3}$",
    re.IGNORECASE,
)
# These say what kind of taxon it is. Its name shows the rank.
_NO_RANKS = {"hybrid", "hybride", "hibrido", "híbrido", "nothospecies"}
_EPITHETS = {"epithet", "species"}


class RowReader:
    """Adds the usages of one table to a checklist, and reports the rows that it leaves out."""

    def __init__(self, table: Table, checklist: Checklist, code: str = "") -> None:
        self.table, self.checklist, self.code = table, checklist, code
        self.names = NameReader(table)
        self.listed = ListedNames(table, checklist)
        self.standing, self.shortcuts = StandingReader(table, checklist), RowShortcuts(table)
        self.facts, self.marked = FactCells(table, checklist), MarkedCells(table, checklist)
        self._headings = set(table.headings)
        self._has_pairs = has_a_row_for_each_synonym(table)
        self._last_heading: Usage | None = None
        # The first row with each name and authorship, and that name with any remark.
        self._namesakes: dict[tuple[str, str], tuple[Usage, str]] = {}
        self._last_accepted: Usage | None = None
        self._last_unplaced: Usage | None = None
        self._last_left_out: tuple[int, Code] | None = None

    def read(self, records: Iterable[Record]) -> None:
        for number, cells in self._taxa_among(records):
            if self.table.malformed and self.table.malformed[-1][0] > (
                self._last_accepted.row if self._last_accepted else 0
            ):
                self._lose_track(self.table.malformed[-1][0])
            reported, listed = len(self.table.findings), len(self.checklist.usages)
            whole_row = self.facts.take(number)
            plain, marks = self._without_marks(self.shortcuts.plain(cells))
            if self._read_row(number, plain, marks):
                for usage in _subjects_among(self.checklist.usages[listed:]):
                    self.facts.give(usage, number, whole_row)
                    if len(cells) == 1 and sum(map(bool, whole_row or ())) < 2:
                        self.checklist.lone_cells[usage] = "".join(cells.values())
                    if marks and usage.origin is Origin.ROW:
                        self.marked.give(usage, marks)
            elif "id" in cells:
                is_error = any(finding.is_error for finding in self.table.findings[reported:])
                self.checklist.left_out.setdefault(cells["id"], (number, is_error))
                parent = cells.get("parent-id", ""), cells.get("parent", "")
                self.checklist.parents_of_left_out.setdefault(cells["id"], parent)
        for number, cells in self.table.malformed:
            self.checklist.left_out.setdefault(cells.get("id", ""), (number, True))
        self.facts.finish()
        self.marked.finish()
        self.listed.report()
        self.names.report()

    def _taxa_among(self, records: Iterable[Record]) -> Iterator[Record]:
        """Yield the records, and deal with each row that is no taxon where it stands among them."""
        no_taxa, done = self.table.no_taxa, 0
        for record in chain(records, [None]):
            while done < len(no_taxa):
                self._leave_out(*no_taxa[done])
                done += 1
            if record:
                yield record

    def _leave_out(self, number: int, cells: dict[str, str]) -> None:
        """See that what lies under a row which is no taxon goes one level up, and not to the row above."""
        cells = self.shortcuts.plain(cells)
        self.names.pass_over(number, cells)
        written = name_cells.read_name(cells.get("name", ""))
        rank = ranks.normalise_rank(cells.get("rank", "")) or written.rank
        rank = rank or name_cells.rank_by_ending(written.text)
        if self.standing.has_pointers or rank in ranks.ORDERED:
            self._keep_as_placeholder(Usage(self.table, number, "name", written.text, rank=rank), cells)
        if "id" in cells:
            self.checklist.left_out.setdefault(cells["id"], (number, False))
        self._lose_track(number, Code.SKIPPED_ROW)

    def _without_marks(self, cells: dict[str, str]) -> tuple[dict[str, str], Marks | None]:
        """Take the marks off a row, unless it is a footnote that explains one."""
        plain, marks = self.marked.take(cells)
        only_cell = "".join(cells.values()) if marks and len(cells) == 1 else ""
        is_footnote = only_cell and _FOOTNOTE.match(only_cell) and not name_cells.looks_like_a_name(only_cell)
        return (cells, None) if is_footnote else (plain, marks)

    def _read_row(self, number: int, cells: dict[str, str], marks: Marks | None) -> bool:
        """Add the row's usages to the checklist. Return False if the row is left out."""
        rank = ranks.normalise_rank(cells.get("rank", ""))
        if is_total(cells):
            self.table.report(Code.SKIPPED_ROW, "The row is taken for a total.", number)
            self.checklist.totals.append(" ".join(cells.values()))
            return False
        if self._is_header_again(cells):
            self.table.report(Code.SKIPPED_ROW, "The row is a header again.", number)
            return False
        if not self.standing.has_pointers and (role := misplaced_heading(cells)):
            row_name: RowName | None = self.names.heading(cells[role], role)
            cells = {} if role == "id" else cells
        else:
            row_name = self.names.read(number, cells, rank)
        if "synonyms" in cells and self._names_no_taxon(cells, row_name):
            self._lose_track(number, Code.SKIPPED_ROW)
            return self.listed.keep_unplaced(number, cells)
        if row_name is None or (
            "synonyms" in cells
            and row_name.role not in ("name", "epithet")
            and self._repeats_a_higher_taxon(row_name)
        ):
            return self._read_nameless(number, cells, is_repeated=row_name is not None)
        if self._is_stray(number, cells, row_name):
            return False
        written = row_name.written
        usage = Usage(
            self.table, number, row_name.role, written.text, authorship_in(self.table, cells, row_name)
        )
        if HIGHER_TAXA in cells:
            row_name.lineage = with_path(cells[HIGHER_TAXA], written.text, row_name.lineage)
        usage.rank = _rank_of(usage, row_name, rank)
        if is_placeholder(written.text) and not self.table.is_own_export:
            self._pass_over(usage, cells)
            return False
        if not self._settle(usage, cells, written.kind, marks) or self._is_uncounted(usage, cells):
            return False
        self._describe(usage, cells, row_name)
        if usage.is_accepted:
            self._tell_from_namesake(usage, cells, row_name)
            usage = self._accept(usage, cells, row_name)
            if self.table.layout == OUTLINE and _has_a_borrowed_genus(usage, cells.get(row_name.role, "")):
                self.checklist.completed.append(usage)
        else:
            self.listed.as_synonym(usage)
            self.checklist.usages.append(usage)
        self.listed.read(usage, number, cells, written.synonyms, row_name.role)
        return True

    def _names_no_taxon(self, cells: dict[str, str], row_name: RowName | None) -> bool:
        """Tell whether a row with synonyms gives them no taxon, and does not leave that to the row above either."""
        if row_name is None:
            return is_placeholder(cells.get(ranks.GENUS, "")) if cells.keys() & _EPITHETS else self._has_pairs
        if (
            row_name.role != "name"
            and ranks.may_contain(row_name.role, ranks.SPECIES)
            and row_name.role not in _EPITHETS
        ):
            return self._has_pairs and name_cells.looks_like_a_species(cells["synonyms"])
        return is_placeholder(row_name.written.text) and not self.standing.has_pointers

    def _pass_over(self, usage: Usage, cells: dict[str, str]) -> None:
        usage.report(Code.SKIPPED_ROW, f"“{usage.name}” names no taxon. What it holds goes one level up.")
        self._keep_as_placeholder(usage, cells)

    def _keep_as_placeholder(self, usage: Usage, cells: dict[str, str]) -> None:
        """Keep a placeholder only so that the rows under it can find the taxon above it."""
        usage.origin, usage.id, usage.record_id = (
            Origin.PLACEHOLDER,
            cells.get("id", ""),
            cells.get("record-id", ""),
        )
        if self.standing.has_pointers:
            self.standing.point_at_parent(usage, cells)
        self._lose_track(usage.row, Code.SKIPPED_ROW)
        self.checklist.usages.append(usage)

    def _tell_from_namesake(self, usage: Usage, cells: dict[str, str], row_name: RowName) -> None:
        """Keep a bracketed remark in the name, if without it the row would repeat one that has another identifier.
        A list may have both “Aus bus” and “Aus bus [bus group]”.
        """
        if not usage.id or not self.names.is_typed or usage.role != "name":
            return
        has_remark = row_name.written.remarks and cells["name"].endswith(("]", ")"))
        this = usage, cells["name"] if has_remark else usage.name
        first = self._namesakes.setdefault((usage.name, usage.authorship), this)
        if first[0].id != usage.id:
            for namesake, whole_name in (first, this):
                namesake.name = whole_name

    def _is_header_again(self, cells: dict[str, str]) -> bool:
        """Tell whether the row repeats the header, perhaps in another language.
        A real row is not mistaken for one, since its name is no heading.
        """
        texts = list(cells.values())
        if len(texts) > 1 and self._headings.issuperset(texts):
            return True
        if not 1 < len(texts) < 20 or max(map(len, texts)) > 30 or not all(map(may_be_a_heading, texts)):
            return len(texts) == 1 and texts[0] == self.table.heading(next(iter(cells)))
        return set(guess_roles(texts).values()) == cells.keys()

    def _is_uncounted(self, usage: Usage, cells: dict[str, str]) -> bool:
        """Report a species that lacks a mark in the column of those that count, and return True for it."""
        is_species = usage.is_accepted and usage.parsed.specific and not usage.parsed.infraspecific
        if not is_species or "counted" in cells or not self.table.has("counted"):
            return False
        column = self.table.heading("counted")
        message = f"{usage} is not marked in column {column}, as the species that count are. To import it, ignore that column."
        usage.report(Code.SKIPPED_ROW, message, "counted")
        self._lose_track(usage.row, Code.SKIPPED_ROW)
        return True

    def _is_denied(self, usage: Usage, marks: Marks | None) -> bool:
        """Tell whether a name is marked as not available, while its status is left empty."""
        if not (marks and marks.denies_the_name and usage.is_accepted) or usage.written_status:
            return False
        return self.standing.has_statuses

    def _lose_track(self, row: int, code: Code = Code.DEPENDS_ON_ERROR) -> None:
        """Forget the last accepted taxon, since the synonyms below a row that is left out must not go to it."""
        self._last_accepted, self._last_unplaced, self._last_left_out = None, None, (row, code)

    def _repeats_a_higher_taxon(self, row_name: RowName) -> bool:
        """Tell whether the name only repeats the family or genus of the taxon above, as a synonym's row may."""
        last = self._last_accepted
        return last is not None and any(level.name == row_name.written.text for level in last.lineage)

    def _accept(self, usage: Usage, cells: dict[str, str], row_name: RowName) -> Usage:
        """Add an accepted usage and return it, or return the previous one if the row only repeats that."""
        last = self._last_accepted
        usage.lineage, usage.spare_lineage = (
            ((), row_name.lineage) if usage.pointers else (row_name.lineage, ())
        )
        usage.is_without_genus = is_placeholder(cells.get(ranks.GENUS, ""))
        # A table may have a row for each synonym, and repeat the accepted name in all of them.
        if last and "synonyms" in cells and _identity(last) == _identity(usage):
            if usage.authorship != last.authorship:
                cells.setdefault("synonym-authorship", usage.authorship)
            return last
        self._last_heading = (
            usage
            if usage.parsed.uninomial
            else self._last_heading
            if _is_under(usage, self._last_heading)
            else None
        )
        self.checklist.usages.append(usage)
        self._last_accepted = usage
        self.names.accept(usage.name, usage.rank)
        return usage

    def _read_nameless(self, number: int, cells: dict[str, str], *, is_repeated: bool) -> bool:
        """Give a nameless row's synonyms and subspecies to the taxon above, or report the row and return False."""
        lacks_genus = bool(cells.keys() & _EPITHETS) and not is_repeated
        if not lacks_genus and ("synonyms" in cells or "subspecies-list" in cells):
            if holder := self._taxon_above(number, "synonyms"):
                self.listed.read(holder, number, cells, [], "synonyms")
            return holder is not None
        if cells.keys() - self.table.defaults.keys() <= {"id", "record-id", "note"}:
            self.table.report(Code.SKIPPED_ROW, "The row has no name, nor anything else of a taxon.", number)
        else:
            message = "The epithet has no genus." if lacks_genus else "The row has no name."
            role = next(
                (
                    role
                    for role in (*cells.keys() & _EPITHETS, "name", "species", "epithet")
                    if self.table.has(role)
                ),
                "",
            )
            self.table.report(Code.MISSING_VALUE, message, number, role)
            self._lose_track(number)
        return False

    def _taxon_above(self, number: int, role: str) -> Usage | None:
        """Return the name that a row's synonyms stand under, which may be unplaced. Report the row if there is none."""
        if self._last_accepted is None and self._last_unplaced:
            return self._last_unplaced
        if self._last_accepted is None and self._last_left_out:
            row, code = self._last_left_out
            self.table.report(code, f"Its taxon would be that of row {row}, which is left out.", number, role)
        elif self._last_accepted is None:
            self.table.report(Code.MISSING_VALUE, "No accepted name stands above this synonym.", number, role)
        return self._last_accepted

    def _is_stray(self, number: int, cells: dict[str, str], row_name: RowName) -> bool:
        """Report a row that holds a remark or something else that is no name, and return True for it."""
        text = cells.get(row_name.role, "")
        if len(cells) == 1 and _is_remark(text, row_name) and not name_cells.looks_like_a_name(text):
            self.table.report(
                Code.SKIPPED_ROW, f"“{text[:80]}” is taken for a remark.", number, row_name.role
            )
            # A legend or a footnote heads nothing.
            if self._last_accepted and text[0].isupper() and not _FOOTNOTE.match(text):
                self.checklist.remarks.append((self.table, number, row_name.role, text))
        elif (
            not any(map(str.isalpha, row_name.written.text))
            and not is_placeholder(text)
            and self.names.is_typed
        ):
            self.table.report(Code.INVALID_VALUE, f"“{text[:80]}” is not a name.", number, row_name.role)
            self._lose_track(number)
        else:
            return False
        return True

    def _describe(self, usage: Usage, cells: dict[str, str], row_name: RowName) -> None:
        usage.id, usage.record_id = cells.get("id", ""), cells.get("record-id", "")
        usage.name_id = cells.get("name-id") or usage.id
        usage.kept_id = cells.get("source-id", "") if self.table.has("source-id") else usage.id
        usage.code = normalise_code(cells.get("code", "")) or self.code
        usage.note = "; ".join(filter(None, [*row_name.written.remarks, cells.get("note")]))
        usage.basionym_id, usage.published_in = cells.get("basionym-id", ""), cells.get("published-in", "")
        if citation := row_name.written.citation:
            usage.note = "; ".join(filter(None, [usage.published_in and citation, usage.note]))
            usage.published_in = usage.published_in or citation
        usage.cited_in = tuple(
            dict.fromkeys(
                citation for line in cells.get("cited-in", "").splitlines() for citation in several(line)
            )
        )
        usage.values = values_in(usage, cells, is_typed=self.names.is_typed)

    def _settle(self, usage: Usage, cells: dict[str, str], marked_kind: str, marks: Marks | None) -> bool:
        """Settle the usage's status and what it belongs under. Return False if the row is left out."""
        self.standing.settle(usage, cells, marked_kind)
        if self._is_denied(usage, marks):
            usage.own_parent = cells.get("parent-id", ""), cells.get("parent", "")
            usage.unplace(Reason.NOT_AVAILABLE)
        if usage.is_unplaced:
            self._lose_track(usage.row, Code.SKIPPED_ROW)
            self._last_unplaced = usage
        if not usage.is_synonym or usage.pointers:
            return True
        # The rows of a flat table may have been sorted, so their order says nothing.
        is_in_order = self.table.layout != FLAT or usage.row in self.table.rows_in_order
        if not (
            marked_kind or self.table.layout == OUTLINE or (is_in_order and not self.standing.has_pointers)
        ):
            usage.unplace(Reason.NO_TAXON)
            return True
        # A genus is no synonym of the species just above it, but of their heading.
        holder = (self._last_heading if usage.parsed.uninomial else None) or self._last_accepted
        if holder:
            usage.targets = (holder,)
        elif self._last_left_out and self._last_left_out[1] is Code.DEPENDS_ON_ERROR:
            return self._taxon_above(usage.row, usage.role) is not None
        else:
            usage.unplace(Reason.NO_TAXON)
        return True


def _has_a_borrowed_genus(usage: Usage, cell: str) -> bool:
    name = usage.parsed
    return (
        bool(name.specific)
        and cell.startswith(name.specific)
        and usage.name.endswith(cell)
        and not name.infraspecific
    )


def _subjects_among(added: list[Usage]) -> list[Usage]:
    """Return what a row is about, among the usages that it added: its own name, or else those that it lists."""
    return added[:1] if added and added[0].origin is Origin.ROW else added


def _identity(usage: Usage) -> tuple:
    """Return a key that is equal for rows about the same taxon."""
    return usage.name, usage.rank, usage.lineage, usage.id, usage.pointers


def _is_under(usage: Usage, heading: Usage | None) -> bool:
    return heading is not None and (
        heading.rank == ranks.SUBGENUS or usage.parsed.genus == heading.parsed.uninomial
    )


def _is_remark(text: str, row_name: RowName) -> bool:
    """Tell whether the text is a footnote, a total, or a sentence where a name above the species belongs."""
    is_higher = (
        bool(row_name.written.rank)
        and not ranks.may_contain(ranks.SPECIES, row_name.written.rank)
        and row_name.written.rank != ranks.SPECIES
    )
    return bool(
        _FOOTNOTE.match(text) or (is_higher and re.match(r"\S+ [a-z]+ [a-z]+ \S", row_name.written.text))
    )


def _rank_of(usage: Usage, row_name: RowName, stated: str) -> str:
    """Return the usage's rank, or '' where only the shape of its name or the other rows can tell."""
    name = usage.parsed
    if stated in _NO_RANKS:
        return name.rank or ranks.SPECIES
    in_a_column = (
        level.rank for level in reversed(row_name.lineage) if parse_name(level.name).key == name.key
    )
    return stated or row_name.written.rank or ("" if name.rank else next(in_a_column, ""))
