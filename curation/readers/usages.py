"""The rows of a ColDP NameUsage table or a Darwin Core taxon table, each read on its own."""

import re
from dataclasses import dataclass

from curation.readers.change_sheet import several
from curation.readers.tables import Table, column_key
from taxonomy import properties
from taxonomy.findings import Code, Finding
from taxonomy.names.parsing import normalise_code, parse_name

ACCEPTED = "accepted"
_BARE_NAME = "bare name"

_COLUMNS = {
    "id": ("taxonid", "id"),
    "name": ("scientificname", "canonicalname"),
    "authorship": ("authorship", "scientificnameauthorship"),
    "phrase": ("namephrase",),
    "rank": ("taxonrank", "rank"),
    "status": ("taxonomicstatus", "status"),
    "kind": ("synonymkind",),
    "code": ("nomenclaturalcode", "code"),
    "parent": ("parentnameusageid", "parentid"),
    "parent_name": ("parentnameusage",),
    "accepted": ("acceptednameusageid",),
    "accepted_name": ("acceptednameusage",),
    "basionym": ("basionymid", "originalnameusageid"),
    "note": ("remarks", "taxonremarks"),
    "uninomial": ("uninomial",),
    "genus": ("genericname",),
    "specific": ("specificepithet",),
    "infraspecific": ("infraspecificepithet",),
}
# The first that matches counts.
_STATUSES = (
    (r"misappl", properties.MISAPPLIED),
    (r"pro ?parte|ambiguous", properties.PRO_PARTE),
    (r"homotypic|\bobjective|combination|basionym", properties.HOMOTYPIC),
    (r"heterotypic|subjective", properties.HETEROTYPIC),
    (r"synonym|^syn\.?$|invalid|unaccepted|not accepted", properties.SYNONYM),
    (r"bare ?name", _BARE_NAME),
    (r"accepted|valid|doubtful|provisional", ACCEPTED),
)


@dataclass(slots=True, eq=False)
class Usage:
    row: int
    id: str
    name: str
    authorship: str
    rank: str
    code: str
    # ACCEPTED, or a kind of synonym.
    status: str
    # An accepted taxon's parent, or a synonym's accepted taxa, and the column that gave them.
    targets: tuple[str, ...]
    target_column: str
    basionym: str
    note: str

    @property
    def targets_are_names(self) -> bool:
        return self.target_column.endswith("_name")


def is_header(keys: set[str]) -> bool:
    # A rank alone is not enough: ColDP's Name table has one, and lists synonyms without saying so.
    placing = {
        "parentid",
        "parentnameusageid",
        "parentnameusage",
        "acceptednameusageid",
        "taxonomicstatus",
        "taxonrank",
    }
    is_taxon_table = bool(keys & placing) or ("taxonid" in keys and "occurrenceid" not in keys)
    return bool(keys & {"scientificname", "canonicalname"}) and is_taxon_table


class UsageReader:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.places = table.columns(_COLUMNS)
        # ColDP gives a synonym's accepted name as its parent.
        self.is_coldp = column_key(self.heading("parent")) == "parentid" and "accepted" not in self.places
        self.failed_ids = table.malformed_keys(self.places.get("id"))

    def heading(self, column: str) -> str:
        return self.table.headings[self.places[column]] if column in self.places else column

    def report(self, code: Code, message: str, row: int, column: str) -> None:
        self.table.findings.append(Finding(code, message, row, self.heading(column)))

    def read(self) -> list[Usage]:
        usages = []
        for number, cells in self.table.records(self.places):
            if usage := self._usage(number, cells):
                usages.append(usage)
            elif "id" in cells:
                self.failed_ids[cells["id"]] = number
        return usages

    def _usage(self, number: int, cells: dict[str, str]) -> Usage | None:
        parts = [cells.get(part) for part in ("genus", "specific", "infraspecific")]
        name = (
            cells.get("name")
            or cells.get("uninomial")
            or (" ".join(filter(None, parts)) if all(parts[:2]) else "")
        )
        if not name:
            self.report(Code.MISSING_VALUE, "The row has no name.", number, "name")
            return None
        authorship = cells.get("authorship", "")
        if phrase := cells.get("phrase"):
            authorship = f"{authorship or parse_name(name).authorship} {phrase}".strip()
        accepted_column, accepted = self._accepted(cells, name, authorship)
        status = self._status(number, cells, bool(accepted))
        if status is None:
            return None
        targets: tuple[str, ...]
        if status == ACCEPTED or (self.is_coldp and not accepted):
            column = "parent" if "parent" in cells else "parent_name"
            is_own_parent = status == ACCEPTED and column == "parent" and cells["parent"] == cells.get("id")
            if is_own_parent:
                self.report(
                    Code.IGNORED_VALUE, "The row is its own parent, and is read as a root.", number, column
                )
            targets = (cells[column],) if column in cells and not is_own_parent else ()
        else:
            column, targets = accepted_column, accepted
        if status != ACCEPTED and not targets:
            message = f"The synonym {name} does not say which taxon it belongs to."
            self.report(Code.MISSING_VALUE, message, number, "parent" if self.is_coldp else "accepted")
            return None
        if status == properties.SYNONYM and parse_name(name, authorship).is_misapplied:
            status = properties.MISAPPLIED
        return Usage(
            *(number, cells.get("id") or f"row {number}", name, authorship, cells.get("rank", "")),
            *(normalise_code(cells.get("code", "")), status, targets, column),
            *(cells.get("basionym", ""), cells.get("note", "")),
        )

    def _accepted(self, cells: dict[str, str], name: str, authorship: str) -> tuple[str, tuple[str, ...]]:
        """The other taxa that the row names as accepted. Many tables point an accepted row at itself."""
        if "accepted" in cells:
            return "accepted", tuple(one for one in several(cells["accepted"]) if one != cells.get("id"))
        other = cells.get("accepted_name")
        is_itself = not other or parse_name(other).could_be(parse_name(name, authorship))
        return "accepted_name", () if is_itself or not other else (other,)

    def _status(self, number: int, cells: dict[str, str], points_elsewhere: bool) -> str | None:
        written = cells.get("status", "")
        words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", f"{cells.get('kind', '')} {written}".strip()).lower()
        status = next((status for pattern, status in _STATUSES if re.search(pattern, words)), None)
        if status == _BARE_NAME:
            self.report(
                Code.IGNORED_VALUE,
                "A bare name is neither accepted nor a synonym, and is left out.",
                number,
                "status",
            )
            return None
        if points_elsewhere:
            if status == ACCEPTED:
                message = (
                    f"The status is “{written}”, but another row is named as accepted: read as a synonym."
                )
                self.report(Code.ASSUMED, message, number, "status")
            return status if status and status != ACCEPTED else properties.SYNONYM
        if status is None and written:
            if self.is_coldp:  # There the status alone tells a child from a synonym.
                message = (
                    f"“{written}” is not a status. Use accepted, synonym, ambiguous synonym or misapplied."
                )
                self.report(Code.INVALID_VALUE, message, number, "status")
                return None
            self.report(
                Code.ASSUMED, f"The status “{written}” is not known; the taxon is accepted.", number, "status"
            )
        return status or ACCEPTED
