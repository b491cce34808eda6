"""Decides whether a row's name is accepted or a synonym, and which other rows it points at."""

from curation.readers.cells.statuses import ACCEPTED, BARE_NAME, COMBINATION, UNPLACED, status_meant_by
from curation.readers.cells.tables import Table, column_key
from curation.readers.checklists.usages import Usage
from ledger.formats.spreadsheets import several
from taxonomy.names.parsing import parse_name
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.findings import Code


class StandingReader:
    """Reads the status of each row in a table, with its parent or its accepted name."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.has_pointers = table.has("parent-id", "parent", "accepted-id", "accepted")
        # ColDP gives a synonym's accepted name as its parent. Darwin Core never does.
        is_darwin_core = column_key(table.heading("parent-id")) == "parentnameusageid"
        self.parent_holds_synonyms = (
            self.has_pointers and not table.has("accepted-id", "accepted") and not is_darwin_core
        )

    def settle(self, usage: Usage, cells: dict[str, str], marked_kind: str) -> bool:
        """Set the usage's status and pointers. Report the row and return False if it is left out.
        A synonym that is left without pointers is later placed by its position in the table.
        """
        usage.pointer_role, usage.pointers = self._accepted(usage, cells)
        status = self._status(usage, cells, marked_kind)
        if status is None:
            return False
        usage.status = status
        if usage.is_accepted or (self.parent_holds_synonyms and not usage.pointers):
            self.point_at_parent(usage, cells)
        if not usage.is_accepted and not usage.pointers and self.has_pointers and not marked_kind:
            message = f"The synonym {usage.name} does not say which taxon it belongs to."
            usage.report(Code.MISSING_VALUE, message, usage.pointer_role)
            return False
        return True

    def point_at_parent(self, usage: Usage, cells: dict[str, str]) -> None:
        usage.pointer_role = "parent-id" if "parent-id" in cells or not self.table.has("parent") else "parent"
        parent = cells.get(usage.pointer_role)
        usage.pointers = (parent,) if parent else ()
        if usage.is_accepted and "id" in cells and cells.get("parent-id") == cells["id"]:
            usage.report(Code.IGNORED_VALUE, "The row is its own parent, and is read as a root.", "parent-id")
            usage.pointers = ()

    def _accepted(self, usage: Usage, cells: dict[str, str]) -> tuple[str, tuple[str, ...]]:
        """Return the role of the column of accepted names, and the other taxa that the row names there.
        Many tables point an accepted row at itself, which does not count.
        """
        if "accepted-id" in cells:
            # A database may write 0 for none. Where a row has that identifier, the status tells which is meant.
            is_synonym = status_meant_by(cells.get("status", "")) in properties.SYNONYM_PREDICATES
            ignored_ids = {cells.get("id"), *(() if is_synonym else ("0", "-1", "-"))}
            return "accepted-id", tuple(
                accepted_id for accepted_id in several(cells["accepted-id"]) if accepted_id not in ignored_ids
            )
        accepted_name = cells.get("accepted")
        role = "accepted" if self.table.has("accepted") else "accepted-id"
        return role, () if not accepted_name or parse_name(accepted_name).repeats(usage.parsed) else (
            accepted_name,
        )

    def _status(self, usage: Usage, cells: dict[str, str], marked_kind: str) -> str | None:
        """Return ACCEPTED or a kind of synonym. Report the row and return None if it is left out."""
        written = cells.get("status", "")
        status = marked_kind or status_meant_by(written)
        is_adrift = not usage.pointers and not self.parent_holds_synonyms
        if status == UNPLACED and is_adrift and cells.keys() & {"parent-id", "parent"}:
            usage.report(
                Code.ASSUMED,
                f"The status is “{written}”, but the row has a parent: it is accepted.",
                "status",
            )
            return ACCEPTED
        if status == BARE_NAME or (status == UNPLACED and is_adrift):
            message = f"{usage} is neither accepted nor listed under a taxon (“{written}”), and is left out."
            usage.report(Code.SKIPPED_ROW, message, "status")
            return None
        if status == ACCEPTED and usage.pointers:
            message = f"The status is “{written}”, but another row is named as accepted: read as a synonym."
            usage.report(Code.ASSUMED, message, "status")
        elif status is None and written and not usage.pointers:
            if self.parent_holds_synonyms:  # There the status alone tells a child from a synonym.
                message = (
                    f"“{written}” is not a status. Use accepted, synonym, ambiguous synonym or misapplied."
                )
                usage.report(Code.INVALID_VALUE, message, "status")
                return None
            usage.report(
                Code.ASSUMED, f"The status “{written}” is not known; the taxon is accepted.", "status"
            )
        if not usage.pointers and (status in (None, ACCEPTED) or (status == COMBINATION and is_adrift)):
            return ACCEPTED
        return _kind_of_synonym(status_meant_by(cells.get("synonym-kind", "")), status)


def _kind_of_synonym(*statuses: str | None) -> str:
    """Return the first status that says more than “synonym”, or else the plain kind."""
    kinds = (properties.HOMOTYPIC if status == COMBINATION else status for status in statuses)
    exact = (kind for kind in kinds if kind in properties.SYNONYM_PREDICATES and kind != properties.SYNONYM)
    return next(exact, None) or properties.SYNONYM
