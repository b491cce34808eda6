"""A checklist's rows, each read by itself or with the rows above it."""

import re
from collections.abc import Iterable

from curation.readers.cells.tables import Record, Table, column_key
from curation.readers.checklists import name_cells, statuses
from curation.readers.checklists.listed_names import ListedNames
from curation.readers.checklists.row_names import NameReader, RowName, authorship_in
from curation.readers.checklists.statuses import ACCEPTED, status_meant_by
from curation.readers.checklists.usages import Checklist, Origin, Usage
from curation.readers.checklists.values import values_in
from ledger.spreadsheets import several
from taxonomy import properties, ranks
from taxonomy.findings import Code, listed
from taxonomy.names.parsing import normalise_code, parse_name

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
        # ColDP gives a synonym's accepted name as its parent.
        self.parent_holds_synonyms = table.has("parent-id", "parent") and not table.has(
            "accepted-id", "accepted"
        )
        if column_key(table.heading("parent-id")) == "parentnameusageid":
            self.parent_holds_synonyms = False
        self.has_pointers = table.has("parent-id", "parent", "accepted-id", "accepted")
        self._last_accepted: Usage | None = None
        self._last_left_out: tuple[int, Code] | None = None

    def read(self, records: Iterable[Record]) -> None:
        for number, cells in records:
            if self.table.malformed and self.table.malformed[-1][0] > (
                self._last_accepted.row if self._last_accepted else 0
            ):
                self._lose_track(self.table.malformed[-1][0])
            reported = len(self.table.findings)
            if not self._read_row(number, cells) and "id" in cells:
                is_error = any(finding.is_error for finding in self.table.findings[reported:])
                self.checklist.left_out.setdefault(cells["id"], (number, is_error))
        for number, cells in self.table.malformed:
            self.checklist.left_out.setdefault(cells.get("id", ""), (number, True))
        self.listed.report()
        for role, rows in self.names.placeholders.items():
            message = f"These rows name no {role}: {listed([str(row) for row in rows])}."
            self.table.report(Code.PLACEHOLDER, message, None, role)

    def _read_row(self, number: int, cells: dict[str, str]) -> bool:
        rank = ranks.normalise_rank(cells.get("rank", ""))
        own = self.names.read(number, cells, rank)
        if own is None or (
            "synonyms" in cells and own.role not in ("name", "epithet") and self._repeats_a_higher_taxon(own)
        ):
            return self._read_nameless(number, cells)
        if self._is_stray(number, cells, own):
            return False
        written = own.written
        usage = Usage(self.table, number, own.role, written.text, authorship_in(cells, own))
        usage.rank = _rank_of(usage, own, rank)
        if name_cells.is_placeholder(written.text) and not self.has_pointers:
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
        if (
            last
            and "synonyms" in cells
            and all(
                getattr(last, one) == getattr(usage, one)
                for one in ("name", "authorship", "rank", "lineage", "id", "pointers")
            )
        ):
            return last
        self.checklist.usages.append(usage)
        self._last_accepted = usage
        self.names.accept(usage.name)
        return usage

    def _read_nameless(self, number: int, cells: dict[str, str]) -> bool:
        if "synonyms" in cells or "subspecies-list" in cells:
            if holder := self._taxon_above(number, "synonyms"):
                self.listed.read(holder, number, cells, [], "synonyms")
            return holder is not None
        if cells.keys() - self.table.defaults.keys() <= {"id", "record-id", "note"}:
            self.table.report(Code.SKIPPED_ROW, "The row has no name, nor anything else of a taxon.", number)
        else:
            lacks_genus = "epithet" in cells
            message = "The epithet has no genus." if lacks_genus else "The row has no name."
            role = next(
                (
                    one
                    for one in ("epithet" * lacks_genus, "name", "species", "epithet")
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
        if text == self.table.heading(own.role) and len(cells) == len(set(self.table.roles.values())):
            self.table.report(Code.SKIPPED_ROW, "The row repeats the header.", number, own.role)
        elif len(cells) == 1 and _is_remark(text, own) and not name_cells.looks_like_a_name(text):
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
        """Settles its status, and what it points at."""
        accepted_role, accepted = self._accepted(usage, cells)
        status = self._status(usage, cells, marked_kind, points_elsewhere=bool(accepted))
        if status is None:
            return False
        usage.status, usage.pointer_role, usage.pointers = status, accepted_role, accepted
        if usage.is_accepted or (self.parent_holds_synonyms and not accepted):
            usage.pointer_role = (
                "parent-id" if "parent-id" in cells or not self.table.has("parent") else "parent"
            )
            parent = cells.get(usage.pointer_role)
            usage.pointers = (parent,) if parent else ()
            if (
                usage.is_accepted
                and parent
                and parent == cells.get("id")
                and usage.pointer_role == "parent-id"
            ):
                usage.report(
                    Code.IGNORED_VALUE, "The row is its own parent, and is read as a root.", "parent-id"
                )
                usage.pointers = ()
        if usage.is_accepted or usage.pointers:
            return True
        if self.has_pointers and not marked_kind:
            message = f"The synonym {usage.name} does not say which taxon it belongs to."
            usage.report(Code.MISSING_VALUE, message, usage.pointer_role)
            return False
        holder = self._taxon_above(usage.row, usage.role)
        usage.targets = (holder,) if holder else ()
        return holder is not None

    def _accepted(self, usage: Usage, cells: dict[str, str]) -> tuple[str, tuple[str, ...]]:
        """The other taxa that the row names as accepted. Many tables point an accepted row at itself."""
        if "accepted-id" in cells or not self.table.has("accepted"):
            # A database may write 0 for none. Where a row has that identifier, the status tells which is meant.
            is_synonym = status_meant_by(cells.get("status", "")) in properties.SYNONYM_PREDICATES
            own = {cells.get("id"), *(() if is_synonym else ("0", "-1", "-"))}
            return "accepted-id", tuple(
                one for one in several(cells.get("accepted-id", "")) if one not in own
            )
        other = cells.get("accepted")
        return "accepted", () if not other or parse_name(other).could_be(usage.parsed) else (other,)

    def _status(
        self, usage: Usage, cells: dict[str, str], marked_kind: str, *, points_elsewhere: bool
    ) -> str | None:
        written = cells.get("status", "")
        status = marked_kind or status_meant_by(written)
        if status == statuses.BARE_NAME or (
            status == statuses.UNPLACED and not points_elsewhere and not self.parent_holds_synonyms
        ):
            message = f"{usage} is neither accepted nor listed under a taxon (“{written}”), and is left out."
            usage.report(Code.SKIPPED_ROW, message, "status")
            self._lose_track(usage.row, Code.SKIPPED_ROW)
            return None
        if status == ACCEPTED and points_elsewhere:
            message = f"The status is “{written}”, but another row is named as accepted: read as a synonym."
            usage.report(Code.ASSUMED, message, "status")
        elif status is None and written and not points_elsewhere:
            if self.parent_holds_synonyms:  # There the status alone tells a child from a synonym.
                message = (
                    f"“{written}” is not a status. Use accepted, synonym, ambiguous synonym or misapplied."
                )
                usage.report(Code.INVALID_VALUE, message, "status")
                return None
            usage.report(
                Code.ASSUMED, f"The status “{written}” is not known; the taxon is accepted.", "status"
            )
        is_synonym = points_elsewhere or status not in (None, ACCEPTED, statuses.COMBINATION)
        if not is_synonym and not (status == statuses.COMBINATION and self.parent_holds_synonyms):
            return ACCEPTED
        given = (status_meant_by(cells.get("synonym-kind", "")), status)
        kinds = [properties.HOMOTYPIC if kind == statuses.COMBINATION else kind for kind in given]
        exact = (
            kind for kind in kinds if kind in properties.SYNONYM_PREDICATES and kind != properties.SYNONYM
        )
        return next(exact, None) or properties.SYNONYM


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
