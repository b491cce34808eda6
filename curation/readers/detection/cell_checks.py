"""Corrects a checklist's guessed roles by its first cells, since a heading may mean two things or nothing."""

import re
from collections.abc import Callable, Sequence

from curation.readers.cells.name_cells import are_latin_species, looks_like_a_name, split_names
from curation.readers.cells.statuses import status_meant_by
from curation.readers.cells.tables import column_key
from curation.readers.roles import RANK_ROLES
from ledger.formats.spreadsheets import MISSING
from taxonomy.names.parsing import normalise_code
from taxonomy.vocabulary import properties, ranks

_UNKNOWN = "unknown"
_NAMING = {"name", "species", "epithet"}
_POINTING = {"parent-id", "parent", "accepted-id", "accepted"}
_POSSIBLE_ID = re.compile(r"(id|guid|number|no|nr|uri|url)$")
_VOCABULARIES: dict[str, Callable[[str], object]] = {
    "code": normalise_code,
    "status": status_meant_by,
    "rank": lambda text: ranks.is_known_rank(ranks.normalise_rank(text)),
}


def checked_against_cells(
    roles: dict[int, str], headings: Sequence[str], rows: list[list[str]]
) -> dict[int, str]:
    """Return the roles without those that the cells belie, and with those that only the cells show."""
    roles = dict(roles)
    columns = [
        [text if (text := row[column].strip()) not in MISSING else "" for row in rows]
        for column in range(len(headings))
    ]
    if "id" not in roles.values():
        _find_identifiers(roles, headings, columns)
    if len(roles) > 1 and not _NAMING & set(roles.values()):
        _find_names(roles, columns)
    if not _POINTING & set(roles.values()):
        _find_accepted(roles, columns)
    present = set(roles.values())
    roles = {
        column: _corrected(role, list(filter(None, columns[column])), present)
        for column, role in roles.items()
    }
    return {column: role for column, role in sorted(roles.items()) if role != _UNKNOWN}


def _find_identifiers(roles: dict[int, str], headings: Sequence[str], columns: list[list[str]]) -> None:
    """Give the role `id` to a nearly full column of unique values whose heading ends like an identifier's."""
    for column, cells in enumerate(columns):
        values = list(filter(None, cells))
        is_unique = len(set(values)) == len(values) >= max(2, 0.9 * len(cells))
        if column not in roles and is_unique and _POSSIBLE_ID.search(column_key(headings[column])):
            roles[column] = "id"
            return


def _find_names(roles: dict[int, str], columns: list[list[str]]) -> None:
    """Give the role `name` to the first column that has no role and holds mostly species."""
    candidates = (
        column
        for column, cells in enumerate(columns)
        if column not in roles and are_latin_species(cells[:100], share=0.6)
    )
    if (column := next(candidates, None)) is not None:
        roles[column] = "name"


def _find_accepted(roles: dict[int, str], columns: list[list[str]]) -> None:
    """Find a column that gives most synonyms the identifier or name of another row, and give it that role."""
    by_role = {role: columns[column] for column, role in roles.items()}
    statuses = enumerate(map(status_meant_by, by_role.get("status", ())))
    synonyms = [index for index, status in statuses if status in properties.SYNONYM_PREDICATES]
    for role, row_keys in (("accepted-id", by_role.get("id")), ("accepted", by_role.get("name"))):
        known_keys = set(row_keys or ()) - {""}
        for column, cells in enumerate(columns):
            if row_keys and synonyms and column not in roles:
                pointing = sum(
                    cells[index] in known_keys and cells[index] != row_keys[index] for index in synonyms
                )
                if pointing >= 0.8 * len(synonyms):
                    roles[column] = role
                    return


def _corrected(role: str, values: list[str], present: set[str]) -> str:
    if role == "accepted" and not present & _NAMING:
        return "name"
    if role in ("parent", "accepted") and "id" in present and f"{role}-id" not in present:
        has_digits = any(re.search(r"\d", value) for value in values)
        return f"{role}-id" if has_digits and not any(map(looks_like_a_name, values[:100])) else role
    if role == "subspecies" and any(len(split_names(value)) > 1 for value in values):
        return "subspecies-list"
    if role in ("year", "brackets") and not present & {"authorship", "infraspecific-authorship"}:
        return _UNKNOWN
    return _UNKNOWN if values and _is_misjudged(role, values, present) else role


def _is_misjudged(role: str, values: list[str], present: set[str]) -> bool:
    """Tell whether a column's values belie its heading.
    “Order” may be a serial number, and “Status” may say how rare a species is.
    """
    if role in RANK_ROLES:
        return not any(letter.isalpha() for value in values for letter in value)
    if role not in _VOCABULARIES or present & {"parent-id", "accepted-id"}:
        return False
    known = [value for value in values if _VOCABULARIES[role](value)]
    is_spelled_out = any(len(value) > 1 for value in known)
    return len(known) < len(values) and not is_spelled_out
