"""Spells out the shortcuts that people take in filling a row, such as ditto marks."""

import re
from datetime import date

from curation.readers.cells.name_cells import name_referred_to, read_name, without_entities
from curation.readers.cells.placeholders import DITTOS, NIL
from curation.readers.cells.statuses import status_meant_by
from curation.readers.cells.tables import Table
from curation.readers.detection.cell_shapes import script_of
from curation.readers.roles import ACCEPTED_PARTS, AUTHORSHIP_PARTS, RANK_ROLES, TAXON_KEY, VERNACULAR
from ledger.formats.spreadsheets import SPREADSHEET_EPOCH
from taxonomy.vocabulary import properties, ranks

_REPEATABLE = {*RANK_ROLES, "generic-name", "epithet", "authorship"}
_LOWER_EPITHETS = ("infraspecific-epithet", ranks.SUBSPECIES)
_NOMINATE = re.compile(r"\(?s\. ?s(tr)?\.?\)?|\(?sensu stricto\)?")
_FAMILY_GROUP = re.compile(r"\w+(idae|aceae|inae|oideae|iformes)\b", re.IGNORECASE)
NOT_FOR_HEADINGS = {"id", "counted", "epithet", "generic-name", ranks.GENUS, ranks.SPECIES}


class RowShortcuts:
    """Rewrites each row of a table in its plain form, and remembers earlier cells for ditto marks."""

    def __init__(self, table: Table) -> None:
        self._has_split_authorship = table.has(*AUTHORSHIP_PARTS)
        self._has_entities, self._has_statuses = has_entities(table), table.has("status")
        self._has_accepted_parts = table.has("accepted-epithet")
        self._has_accepted_lower = table.has("accepted-infraspecific-epithet")
        self._previous: dict[str, str] = {}

    def plain(self, cells: dict[str, str]) -> dict[str, str]:
        """Return the cells with ditto marks and “s. str.” spelled out, the authorship joined and the year restored."""
        if not DITTOS.isdisjoint(cells.values()):
            cells |= {role: self._previous.get(role, "") for role in _REPEATABLE if cells.get(role) in DITTOS}
            cells = {role: text for role, text in cells.items() if text}
        if self._has_entities:
            cells = {role: without_entities(text) for role, text in cells.items()}
        self._previous |= cells
        if TAXON_KEY in cells:
            self._follow_shared_key(cells)
        if "accepted" in cells:
            cells["accepted"] = name_referred_to(cells["accepted"]) or cells["accepted"]
        elif self._has_accepted_parts:
            self._join_accepted_name(cells)
        for role in _LOWER_EPITHETS:
            if cells.get(role) == NIL:
                del cells[role]
        if "uninomial" in cells:
            cells.setdefault("name", cells["uninomial"])
        if (
            self._has_split_authorship
            and "authorship" not in cells
            and (authorship := _joined_authorship(cells))
        ):
            cells["authorship"] = authorship
        if ranks.GENUS in cells and _NOMINATE.fullmatch(cells.get(ranks.SUBGENUS, "")):
            cells[ranks.SUBGENUS] = cells[ranks.GENUS]
        if "year" in cells:
            cells["year"] = _year(cells["year"])
        return cells

    def _join_accepted_name(self, cells: dict[str, str]) -> None:
        """Put the accepted name together. Where it has only two columns, a subspecies' row gives its species there."""
        words = [text for role in ACCEPTED_PARTS if (text := cells.pop(role, ""))]
        own = " ".join(filter(None, map(cells.get, ("name", "generic-name", "genus", "epithet", "species"))))
        is_denied = status_meant_by(cells.get("status", "")) in properties.SYNONYM_PREDICATES
        if words and (is_denied or self._has_accepted_lower or " ".join(words) + " " not in own + " "):
            cells["accepted"] = " ".join(words)

    def _follow_shared_key(self, cells: dict[str, str]) -> None:
        """Make the taxon's row answer to the key, and the others point at it. Without statuses, those have a second key."""
        key = cells.pop(TAXON_KEY)
        if self._has_statuses:
            is_synonym = status_meant_by(cells.get("status", "")) in properties.SYNONYM_PREDICATES
        else:
            is_synonym = cells.get("id", key) != key
        if script_of(key) and not is_synonym:
            cells.setdefault(VERNACULAR, key)
        # The word keeps these keys apart from the rows' own, which may be the same numbers.
        cells["accepted-id" if is_synonym else "record-id"] = f"taxon {key}"
        if not is_synonym:
            cells.setdefault("id", key)


def has_entities(table: Table) -> bool:
    """Tell whether the table comes from a web page, and writes “&amp;” or “&auml;” in its names or beside them."""
    columns = [
        column for column, role in table.tree_roles.items() if role != "note" and not table.is_own_export
    ]
    texts = (cells[column] for cells in table.sample() for column in columns)
    return any("&" in text and without_entities(text) != text for text in texts)


def misplaced_heading(cells: dict[str, str]) -> str:
    """Return the role of a row's only filled cell if it holds a family or the like in another column, or else ''."""
    role, text = next(iter(cells.items())) if len(cells) == 1 else ("", "")
    if role not in NOT_FOR_HEADINGS:
        return ""
    written = read_name(text)
    is_higher = written.rank and not ranks.is_genus_or_below(written.rank)
    return role if is_higher or _FAMILY_GROUP.match(written.text) else ""


def _joined_authorship(cells: dict[str, str]) -> str:
    pieces = [cells.get(role, "").replace("|", " & ") for role in AUTHORSHIP_PARTS]
    original, combining = (", ".join(filter(None, pair)) for pair in (pieces[:2], pieces[2:]))
    return f"({original}) {combining}".strip() if original else combining


def _year(text: str) -> str:
    """Return the year that a cell means. A year that was formatted as a date shows as that many days after 1899."""
    if not re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return text
    try:
        days = (date.fromisoformat(text) - SPREADSHEET_EPOCH).days
    except ValueError:
        return text
    return str(days) if 1753 <= days <= date.today().year else text[:4]
