"""A checklist's rows, each read by itself or with the rows above it."""

import re
from collections.abc import Iterable

from curation.readers.cells import name_cells
from curation.readers.cells.tables import Record, Table
from curation.readers.checklists.listed_names import ListedNames
from curation.readers.checklists.row_names import NameReader, RowName, authorship_in
from curation.readers.checklists.row_shortcuts import Habits, misplaced_heading
from curation.readers.checklists.standing import Standing
from curation.readers.checklists.usages import Checklist, Origin, Usage
from curation.readers.checklists.values import values_in
from curation.readers.detection.headings import guess_roles, may_be_a_heading
from curation.readers.mapping import FLAT
from ledger.formats.spreadsheets import several
from taxonomy.names.parsing import normalise_code, parse_name
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code, row_list

_FOOTNOTE = re.compile(
    r"[*#]|(totals?|notes?|sources?|legend|summe|anzahl)\b\s*(:|\d|$)|\d+( [a-z]+)*$", re.IGNORECASE
)
# These say what kind of taxon it is. Its name shows the rank.
_NO_RANKS = {"hybrid", "hybride", "hibrido", "híbrido", "nothospecies"}


class RowReader:
    def __init__(self, table: Table, checklist: Checklist, code: str = "") -> None:
        self.table, self.checklist, self.code = table, checklist, code
        self.names = NameReader(table)
        self.listed = ListedNames(table, checklist)
        self.standing, self.habits = Standing(table), Habits(table)
        self._last_heading: Usage | None = None
        self._by_position: list[int] = []
        self._last_accepted: Usage | None = None
        self._last_left_out: tuple[int, Code] | None = None

    def read(self, records: Iterable[Record]) -> None:
        for number, cells in records:
            if self.table.malformed and self.table.malformed[-1][0] > (
                self._last_accepted.row if self._last_accepted else 0
            ):
                self._lose_track(self.table.malformed[-1][0])
            reported = len(self.table.findings)
            if not self._read_row(number, self.habits.plain(cells)) and "id" in cells:
                is_error = any(finding.is_error for finding in self.table.findings[reported:])
                self.checklist.left_out.setdefault(cells["id"], (number, is_error))
        for number, cells in self.table.malformed:
            self.checklist.left_out.setdefault(cells.get("id", ""), (number, True))
        self.listed.report()
        self.names.report()
        if self._by_position:
            rows = row_list(self._by_position)
            message = (
                f"No column names the taxon of these synonyms, so each goes to the one above it: rows {rows}."
            )
            self.table.report(Code.ASSUMED, message, None, "status")

    def _read_row(self, number: int, cells: dict[str, str]) -> bool:
        rank = ranks.normalise_rank(cells.get("rank", ""))
        if self._is_header_again(cells):
            self.table.report(Code.SKIPPED_ROW, "The row is a header again.", number)
            return False
        if not self.standing.has_pointers and (role := misplaced_heading(cells)):
            own: RowName | None = self.names.heading(cells[role], role)
            cells = {} if role == "id" else cells
        else:
            own = self.names.read(number, cells, rank)
        if own is None or (
            "synonyms" in cells and own.role not in ("name", "epithet") and self._repeats_a_higher_taxon(own)
        ):
            return self._read_nameless(number, cells)
        if self._is_stray(number, cells, own):
            return False
        written = own.written
        usage = Usage(self.table, number, own.role, written.text, authorship_in(self.table, cells, own))
        usage.rank = _rank_of(usage, own, rank)
        if name_cells.is_placeholder(written.text) and not self.standing.has_pointers:
            usage.report(
                Code.SKIPPED_ROW, f"“{written.text}” names no taxon. What it holds goes one level up."
            )
            usage.origin = Origin.PLACEHOLDER
            self._lose_track(number, Code.SKIPPED_ROW)
            self.checklist.usages.append(usage)
            return False
        if not self._place(usage, cells, written.kind) or self._is_uncounted(usage, cells):
            return False
        self._describe(usage, cells, own)
        if usage.is_accepted:
            usage = self._accept(usage, cells, own)
        else:
            self.listed.as_synonym(usage)
            self.checklist.usages.append(usage)
        self.listed.read(usage, number, cells, written.synonyms, own.role)
        return True

    def _is_header_again(self, cells: dict[str, str]) -> bool:
        """Perhaps in another language. A real row has its own name, which no heading is."""
        texts = list(cells.values())
        if not 1 < len(texts) < 20 or max(map(len, texts)) > 30 or not all(map(may_be_a_heading, texts)):
            return len(texts) == 1 and texts[0] == self.table.heading(next(iter(cells)))
        return set(guess_roles(texts).values()) == cells.keys()

    def _is_uncounted(self, usage: Usage, cells: dict[str, str]) -> bool:
        is_species = usage.is_accepted and usage.parsed.specific and not usage.parsed.infraspecific
        if not is_species or "counted" in cells or not self.table.has("counted"):
            return False
        column = self.table.heading("counted")
        message = f"{usage} is not marked in column {column}, as the species that count are. To import it, ignore that column."
        usage.report(Code.SKIPPED_ROW, message, "counted")
        self._lose_track(usage.row, Code.SKIPPED_ROW)
        return True

    def _lose_track(self, row: int, code: Code = Code.DEPENDS_ON_ERROR) -> None:
        """The synonyms below a row that is left out must not go to the taxon above it."""
        self._last_accepted, self._last_left_out = None, (row, code)

    def _repeats_a_higher_taxon(self, own: RowName) -> bool:
        """A synonym's row may repeat the family and genus of the taxon above it."""
        last = self._last_accepted
        return last is not None and any(level.name == own.written.text for level in last.lineage)

    def _accept(self, usage: Usage, cells: dict[str, str], own: RowName) -> Usage:
        last = self._last_accepted
        usage.lineage = () if usage.pointers else own.lineage
        # One row for each synonym, with the accepted name repeated in all.
        if last and "synonyms" in cells and _same_taxon(last) == _same_taxon(usage):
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

    def _read_nameless(self, number: int, cells: dict[str, str]) -> bool:
        if "synonyms" in cells or "subspecies-list" in cells:
            if holder := self._taxon_above(number, "synonyms"):
                self.listed.read(holder, number, cells, [], "synonyms")
            return holder is not None
        if cells.keys() - self.table.defaults.keys() <= {"id", "record-id", "note"}:
            self.table.report(Code.SKIPPED_ROW, "The row has no name, nor anything else of a taxon.", number)
        else:
            lacks_genus = bool(cells.keys() & {"epithet", "species"})
            message = "The epithet has no genus." if lacks_genus else "The row has no name."
            role = next(
                (
                    one
                    for one in (*cells.keys() & {"epithet", "species"}, "name", "species", "epithet")
                    if self.table.has(one)
                ),
                "",
            )
            self.table.report(Code.MISSING_VALUE, message, number, role)
            self._lose_track(number)
        return False

    def _taxon_above(self, number: int, role: str) -> Usage | None:
        if self._last_accepted is None and self._last_left_out:
            row, code = self._last_left_out
            self.table.report(code, f"Its taxon would be that of row {row}, which is left out.", number, role)
        elif self._last_accepted is None:
            self.table.report(Code.MISSING_VALUE, "No accepted name stands above this synonym.", number, role)
        return self._last_accepted

    def _is_stray(self, number: int, cells: dict[str, str], own: RowName) -> bool:
        text = cells.get(own.role, "")
        if len(cells) == 1 and _is_remark(text, own) and not name_cells.looks_like_a_name(text):
            self.table.report(Code.SKIPPED_ROW, f"“{text[:80]}” is taken for a remark.", number, own.role)
        elif (
            not any(map(str.isalpha, own.written.text))
            and not name_cells.is_placeholder(text)
            and self.names.is_typed
        ):
            self.table.report(Code.INVALID_VALUE, f"“{text[:80]}” is not a name.", number, own.role)
            self._lose_track(number)
        else:
            return False
        return True

    def _describe(self, usage: Usage, cells: dict[str, str], own: RowName) -> None:
        usage.id, usage.record_id = cells.get("id", ""), cells.get("record-id", "")
        usage.name_id = cells.get("name-id") or usage.id
        usage.kept_id = cells.get("source-id", "") if self.table.has("source-id") else usage.id
        usage.code = normalise_code(cells.get("code", "")) or self.code
        usage.note = "; ".join(filter(None, [*own.written.remarks, cells.get("note")]))
        usage.basionym_id, usage.published_in = cells.get("basionym-id", ""), cells.get("published-in", "")
        usage.cited_in = tuple(
            dict.fromkeys(one for line in cells.get("cited-in", "").splitlines() for one in several(line))
        )
        usage.values = values_in(usage, cells, is_typed=self.names.is_typed)

    def _place(self, usage: Usage, cells: dict[str, str], marked_kind: str) -> bool:
        if not self.standing.settle(usage, cells, marked_kind):
            self._lose_track(
                usage.row, Code.DEPENDS_ON_ERROR if self.table.findings[-1].is_error else Code.SKIPPED_ROW
            )
            return False
        if usage.is_accepted or usage.pointers:
            return True
        # A genus is no synonym of the species just above it, but of their heading.
        heading = self._last_heading if usage.parsed.uninomial else None
        holder = heading or self._taxon_above(usage.row, usage.role)
        usage.targets = (holder,) if holder else ()
        # The rows of a flat table may have been sorted.
        self._by_position += [usage.row] if holder and not marked_kind and self.table.layout == FLAT else []
        return holder is not None


def _same_taxon(usage: Usage) -> tuple:
    return usage.name, usage.rank, usage.lineage, usage.id, usage.pointers


def _is_under(usage: Usage, heading: Usage | None) -> bool:
    return heading is not None and (
        heading.rank == ranks.SUBGENUS or usage.parsed.genus == heading.parsed.uninomial
    )


def _is_remark(text: str, own: RowName) -> bool:
    """No name above the species is a sentence."""
    is_higher = (
        bool(own.written.rank)
        and not ranks.may_contain(ranks.SPECIES, own.written.rank)
        and own.written.rank != ranks.SPECIES
    )
    return bool(_FOOTNOTE.match(text) or (is_higher and re.match(r"\S+ [a-z]+ [a-z]+ \S", own.written.text)))


def _rank_of(usage: Usage, own: RowName, stated: str) -> str:
    """'' where only the shape of its name, or the other rows, can tell."""
    name = usage.parsed
    if stated in _NO_RANKS:
        return name.rank or ranks.SPECIES
    in_a_column = (level.rank for level in reversed(own.lineage) if parse_name(level.name).key == name.key)
    return stated or own.written.rank or ("" if name.rank else next(in_a_column, ""))
