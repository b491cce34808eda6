"""Reads and writes a mapping as a JSON file, and reads the parts of one that are given as options."""

import json
import re
import shlex
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from curation.readers.mapping import Mapping
from curation.readers.roles import IGNORE, LIST_ROLES, find_role, is_fact_role
from ledger.errors import Refusal

LARGEST_FILE = 2**20
# A standard's prefix is part of a heading. Any other colon ends it.
_VALUE = re.compile(r"((?:(?:dwc|col|dc|dcterms):(?=.*:))?[^:]*[^:\s][^:]*):(.*)=([^=]*)", re.DOTALL)
_SETTINGS = ("sheet", "encoding", "delimiter", "layout", "header_row", "first_row", "code")


def as_file(mapping: Mapping) -> bytes:
    # A lone surrogate, as from an option in another encoding, is then written as JSON's own escape.
    text = json.dumps(mapping.as_json(), ensure_ascii=False, indent=2)
    return f"{text}\n".encode(errors="backslashreplace")


def mapping_in(content: bytes, name: str) -> Mapping:
    """Read a saved mapping, or refuse the file with the cause."""
    try:
        if len(content) > LARGEST_FILE:
            raise Refusal("It is too large for one.")
        data = json.loads(content)
        # JSON can spell a NUL and half of a character, which no database stores.
        if b"\\u0000" in json.dumps(data, ensure_ascii=False).encode().replace(b"\\\\", b""):
            raise ValueError
        return Mapping.from_json(data)
    except json.JSONDecodeError as error:
        cause = f"It is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}."
    except Refusal as refusal:
        cause = str(refusal)
    except (ValueError, RecursionError):
        cause = "It is not JSON in UTF-8."
    raise Refusal(f"{name} is no mapping. {cause}")


def columns_in(options: Iterable[str]) -> dict[str, str]:
    columns = {}
    for text in options:
        column, _, role = text.rpartition("=")
        if not column.strip():
            raise Refusal(f"--column takes COLUMN=ROLE, as in Taxon=name or C=name; not “{text}”.")
        columns[column.strip()] = role.strip()
    return columns


def values_in(options: Iterable[str]) -> dict[str, dict[str, str]]:
    values: dict[str, dict[str, str]] = {}
    for option in options:
        if not (parts := _VALUE.fullmatch(option)):
            raise Refusal(f"--value takes COLUMN:TEXT=MEANING, as in Status:S=synonym; not “{option}”.")
        column, text, meaning = map(str.strip, parts.groups())
        values.setdefault(column, {})[text] = meaning
    return values


def overridden(mapping: Mapping, given: dict[str, Any]) -> Mapping:
    """Return the mapping with each of the given fields that is set. Columns, values and answers are added to its own."""
    changes = {name: value for name, value in given.items() if value not in (None, "") and value is not False}
    columns, values = given.get("columns", {}), given.get("values", {})
    taken = {role for role in map(find_role, columns.values()) if role and _is_for_one_column(role)}
    # Where two references mean one column the later counts, so the given ones come last.
    changes["columns"] = {
        name: role
        for name, role in mapping.columns.items()
        if name not in columns and find_role(role) not in taken
    } | columns
    changes["values"] = {name: by_text for name, by_text in mapping.values.items() if name not in values} | {
        name: mapping.values.get(name, {}) | by_text for name, by_text in values.items()
    }
    changes["trusted"] = list(dict.fromkeys([*mapping.trusted, *given.get("trusted", ())]))
    changes["settled"] = mapping.settled | given.get("settled", {})
    return replace(mapping, **changes)


def _is_for_one_column(role: str) -> bool:
    return role != IGNORE and role.partition("@")[0] not in LIST_ROLES and not is_fact_role(role)


def fields_set_by(options: str) -> dict[str, Any]:
    """Return what a doubt's option gives to `overridden`. That is nothing if the user must still fill it in."""
    try:
        words = shlex.split(options)
        pairs = list(zip(words[::2], words[1::2], strict=True))
        given: dict[str, Any] = {
            "columns": columns_in(text for option, text in pairs if option == "--column"),
            "values": values_in(text for option, text in pairs if option == "--value"),
        }
        for option, text in pairs:
            if (name := option.removeprefix("--").replace("-", "_")) in _SETTINGS:
                given[name] = int(text) if name.endswith("_row") else text
            elif option not in ("--column", "--value"):
                return {}
        return Mapping(**given).as_json()
    except (ValueError, Refusal):
        return {}
