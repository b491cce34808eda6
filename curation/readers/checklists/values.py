"""Reads vernacular names and outside identifiers, from a checklist's own columns or from a side table."""

import re
from collections.abc import Mapping

from curation.readers.cells.tables import Table
from curation.readers.checklists.usages import Usage, Value
from curation.readers.roles import VERNACULAR
from ledger.formats.spreadsheets import several
from taxonomy.identifiers import name_path_in
from taxonomy.vocabulary import properties
from taxonomy.vocabulary.fact_values import YES, FactField, FieldType
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.languages import language_tag
from taxonomy.vocabulary.outside_identifiers import DATABASES, recognised

_PREFERRED = FactField("preferred", FieldType.YES_OR_NO)


def values_in(usage: Usage, cells: dict[str, str], *, is_typed: bool) -> tuple[Value, ...]:
    """Return the vernacular names and outside identifiers in a row.
    A vernacular name is split at commas and semicolons only if the table was typed by hand.
    """
    values = []
    for role, cell in cells.items():
        if not role.startswith((VERNACULAR, "outside-id")):
            continue
        word, _, language = role.partition("@")
        place = (usage.table.name, usage.row, usage.table.heading(role))
        texts = [text for line in cell.splitlines() for text in several(line)]
        if word == VERNACULAR:
            for text in texts:
                tagged = "@" in text and re.fullmatch(r"(.+)@([a-z0-9-]*)", text)
                if tagged and (not tagged[2] or properties.is_language(tagged[2])):
                    values.append(Value(_relation(tagged[2]), tagged[1], place))
                else:
                    values += [
                        Value(_relation(language), name, place)
                        for name in (_split(text) if is_typed else [text])
                    ]
        else:
            for text in (
                identifier for entry in texts for identifier in _outside_identifiers(entry, language)
            ):
                if language and not recognised(text) and "/" not in text:
                    message = f"“{text.removeprefix(f'{language}:')}” is no identifier in {DATABASES[language].title}."
                    usage.table.report(Code.IGNORED_VALUE, message, usage.row, role)
                else:
                    values.append(Value(properties.OUTSIDE_IDENTIFIER, text, place))
    # A row's own identifier may be that of such a database, as in a checklist from IPNI.
    if usage.is_accepted and ":" in usage.kept_id and recognised(usage.kept_id):
        values.append(
            Value(
                properties.OUTSIDE_IDENTIFIER,
                usage.kept_id,
                (usage.table.name, usage.row, usage.table.heading("id")),
            )
        )
    return tuple(values)


def link_own_identifiers(usages: list[Usage], database: str) -> None:
    """Make each accepted row's identifier a link into `database`, for a checklist that comes from that database."""
    for usage in usages:
        if usage.is_accepted and recognised(text := f"{database}:{usage.kept_id}"):
            place = (usage.table.name, usage.row, usage.table.heading("id"))
            usage.values += (Value(properties.OUTSIDE_IDENTIFIER, text, place),)


def _outside_identifiers(text: str, database: str) -> list[str]:
    """Split a cell into outside identifiers.
    ColDP lists them as in “gbif:1,col:2X”. A database's own column may give its bare keys.
    """
    if name_path_in(text):
        return []  # Our own exports give each name's identifier here, which is no link to elsewhere.
    pieces = (
        [text]
        if "://" in text and ",http" not in text
        else [piece.strip() for piece in re.split("[,;]", text)]
    )
    is_list = any(":" in piece for piece in pieces) and all(
        ":" in piece or " " not in piece for piece in pieces
    )
    pieces = pieces if database or is_list else [text]
    return [
        f"{database}:{piece}" if database and ":" not in piece and "/" not in piece else piece
        for piece in pieces
        if piece
    ]


def _split(text: str) -> list[str]:
    """Split typed text into vernacular names, at semicolons and at commas between names of several words."""
    names = []
    for clause in filter(None, map(str.strip, text.split(";"))):
        pieces = [piece.strip() for piece in clause.split(",")]
        # “Owl, Snowy” is one name.
        names += pieces if all(" " in piece for piece in pieces) and "(" not in clause else [clause]
    return names


def _relation(language: str) -> str:
    return f"{properties.VERNACULAR_NAME}@{language}" if language else properties.VERNACULAR_NAME


def owner_of(table: Table, number: int, cells: dict[str, str], usages: Mapping[str, Usage]) -> Usage | None:
    """Return the usage that a row of a side table is about, or report that there is none."""
    role = "name-id" if table.has("name-id") else "taxon-id"
    usage = usages.get(cells.get(role, ""))
    if usage is None:
        table.report(
            Code.SKIPPED_ROW, f"No imported name has the identifier “{cells.get(role, '')}”.", number, role
        )
    return usage


def read_vernacular_names(table: Table, usages: dict[str, Usage]) -> None:
    """Add the names in a side table to the usages that they belong to."""
    # “nan” is Min Nan, unless the table writes that for its other empty cells.
    others = [column for column in range(len(table.headings)) if table.roles.get(column) != "language"]
    if not any(cells[column] == "nan" for cells in table.sample() for column in others):
        table.coded_roles.add("language")
    for number, cells in table.records():
        if "name" not in cells:
            table.report(Code.SKIPPED_ROW, "The row has no vernacular name.", number, "name")
        elif usage := owner_of(table, number, cells, usages):
            language = language_tag(cells["language"]) if "language" in cells else ""
            if language is None:
                message = f"“{cells['language']}” is no known language, so the name is kept without one."
                table.report(Code.IGNORED_VALUE, message, number, "language")
            place = (table.name, number, table.heading("name"))
            usage.values += (Value(_relation(language or ""), cells["name"], place),)
            if _PREFERRED.meaning(cells.get("is-preferred", "")) == YES:
                mark = properties.in_language(properties.PREFERRED_NAME, language or "")
                usage.values += (Value(mark, cells["name"], place),)
