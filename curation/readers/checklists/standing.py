"""Decides whether a row's name is accepted, a synonym or unplaced, and which other rows it points at."""

from dataclasses import replace
from functools import cached_property

from curation.readers.cells.statuses import (
    ACCEPTED,
    COMBINATION,
    NOT_ACCEPTED,
    UNPLACED,
    says_accepted,
    status_meant_by,
)
from curation.readers.cells.tables import Table, column_key
from curation.readers.checklists.usages import Checklist, Reason, Usage
from ledger.formats.spreadsheets import several
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.findings import Code

# A database may write one of these for none.
NO_POINTER = ("0", "-1", "-")
_NAME_PARTS = ("generic-name", "genus", "epithet", "species", "infraspecific-epithet", "subspecies")


class StandingReader:
    """Reads the status of each row in a table, with its parent or its accepted name."""

    def __init__(self, table: Table, checklist: Checklist) -> None:
        self.table, self.checklist = table, checklist
        self.has_pointers = table.has("parent-id", "parent", "accepted-id", "accepted")
        self.has_statuses = table.has("status")
        self._has_parent_names = table.has("parent")
        # ColDP gives a synonym's accepted name as its parent. Darwin Core never does.
        headings = {column_key(table.heading(role)) for role in ("parent-id", "parent")}
        self.parent_holds_synonyms = (
            self.has_pointers
            and not table.has("accepted-id", "accepted")
            and headings.isdisjoint({"parentnameusageid", "parentnameusage"})
        )

    def settle(self, usage: Usage, cells: dict[str, str], marked_kind: str) -> None:
        """Set the usage's status and pointers. A synonym may be left without any."""
        usage.written_status = cells.get("status", "")
        status = marked_kind or status_meant_by(usage.written_status)
        if status != UNPLACED and ("accepted-id" in cells or "accepted" in cells):
            self._point_at_accepted(usage, cells, status)
        if usage.pointers:
            self._make_synonym(usage, cells, status)
        elif status == ACCEPTED or (status is None and not usage.written_status):
            usage.status = ACCEPTED
        elif status is None:
            self.checklist.unknown_statuses[usage.written_status] += 1
            usage.unplace(Reason.UNKNOWN_STATUS)
        elif status == UNPLACED or (status == NOT_ACCEPTED and not self.parent_holds_synonyms):
            usage.unplace(Reason.STATUS)
        elif status == COMBINATION and not self.parent_holds_synonyms and self._is_in_use(usage):
            usage.status = ACCEPTED
        else:
            self._make_synonym(usage, cells, status)
        if not self.has_pointers:
            return
        if usage.is_accepted or (self.parent_holds_synonyms and usage.is_synonym):
            self.point_at_parent(usage, cells)
        else:
            usage.own_parent = cells.get("parent-id", ""), cells.get("parent", "")

    def point_at_parent(self, usage: Usage, cells: dict[str, str]) -> None:
        usage.pointer_role = "parent-id" if "parent-id" in cells or not self._has_parent_names else "parent"
        parent = cells.get(usage.pointer_role)
        usage.pointers, usage.pointed_name = (parent,) if parent else (), cells.get("parent", "")
        if usage.is_accepted and "id" in cells and cells.get("parent-id") == cells["id"]:
            usage.report(Code.IGNORED_VALUE, "The row is its own parent, and is read as a root.", "parent-id")
            usage.pointers = ()

    def _make_synonym(self, usage: Usage, cells: dict[str, str], status: str | None) -> None:
        usage.status = _kind_of_synonym(status_meant_by(cells.get("synonym-kind", "")), status)

    def _is_in_use(self, usage: Usage) -> bool:
        """Tell whether a combination that names no taxon is accepted. An old one is not, where other rows say so."""
        is_old = usage.written_status.lower().startswith(("orig", "bas", "subs"))
        return not is_old or not any(map(says_accepted, set(self._statuses.values())))

    def _point_at_accepted(self, usage: Usage, cells: dict[str, str], status: str | None) -> None:
        """Point the usage at the other taxa that its row names as accepted. Many tables point a taxon at itself."""
        is_denied = status in properties.SYNONYM_PREDICATES
        name = cells.get("accepted", "")
        ignored = {cells.get("id"), *(() if is_denied else NO_POINTER)}
        ids = tuple(text for text in several(cells.get("accepted-id", "")) if text not in ignored)
        if not ids and (not name or ("accepted-id" in cells and not is_denied)):
            return
        # A synonym may have the spelling of its taxon, and another author.
        is_own_name = bool(name) and not is_denied and _is_own_name(name, usage, status)
        if is_own_name and not (ids and self._may_be_accepted(ids[0])):
            return
        if says_accepted(usage.written_status) and not is_denied:
            other = ids[0] if ids else parse_name(name).key
            if not says_accepted(self._statuses.get(other, "")):
                message = f"“{name or other}” is named as accepted, but no row says that it is. So this row stays accepted."
                usage.report(Code.IGNORED_VALUE, message, "accepted-id" if ids else "accepted")
                return
            message = f"The status is “{usage.written_status}”, but another row is named as accepted: read as a synonym."
            usage.report(Code.ASSUMED, message, "status")
        usage.pointer_role, usage.pointers = ("accepted-id", ids) if ids else ("accepted", (name,))
        usage.pointed_name = name if len(ids) < 2 else ""

    def _may_be_accepted(self, identifier: str) -> bool:
        status = self._statuses.get(identifier)
        return status is not None and (not status or status_meant_by(status) == ACCEPTED)

    @cached_property
    def _statuses(self) -> dict[str, str]:
        """Return each row's status, by its identifier and by its name's key.
        This reads the table a second time, so it is asked only where a row contradicts itself.
        """
        table = replace(self.table, findings=[], malformed=[], no_taxa=[], keeps_facts=False)
        statuses: dict[str, str] = {}
        for number, cells in table.records():
            status = cells.get("status", "")
            name = cells.get("name") or " ".join(filter(None, map(cells.get, _NAME_PARTS)))
            for key in (cells.get("id", f"row {number}"), parse_name(name).key):
                if key not in statuses or says_accepted(status):
                    statuses[key] = status
        return statuses


def _is_own_name(text: str, usage: Usage, status: str | None) -> bool:
    """Tell whether a row gives its own name as the accepted one. A taxon's row may leave off what follows its name."""
    name = parse_name(text)
    if status == ACCEPTED and not name.authorship:
        return name.key == usage.parsed.key
    return name.repeats(usage.parsed)


def _kind_of_synonym(*statuses: str | None) -> str:
    """Return the first status that says more than “synonym”, or else the plain kind."""
    kinds = (properties.HOMOTYPIC if status == COMBINATION else status for status in statuses)
    exact = (kind for kind in kinds if kind in properties.SYNONYM_PREDICATES and kind != properties.SYNONYM)
    return next(exact, None) or properties.SYNONYM
