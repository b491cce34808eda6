"""Reads the rows of a change sheet that declare a classification's own fields."""

from typing import Any

from curation.readers.cells.tables import Record, Table
from ledger.formats.spreadsheets import several
from taxonomy.draft import DraftEvent
from taxonomy.models import OwnField
from taxonomy.vocabulary.fact_kinds import OWN_FIELD
from taxonomy.vocabulary.fact_rows import FACT, OWN_FIELD_ROW, PUBLIC, RETIRED
from taxonomy.vocabulary.findings import Code, listed
from taxonomy.vocabulary.row_types import as_word

_LONGEST_WORD = OwnField._meta.get_field("word").max_length or 0


def is_declaration(record: Record) -> bool:
    return as_word(record[1].get("operation", "")) == OWN_FIELD_ROW


def declare_fields(table: Table, records: list[Record], events: list[DraftEvent]) -> None:
    """Give all the declared fields to the first event with facts, and to each later one those that it uses."""
    fields = dict(filter(None, (_declared(table, record) for record in records)))
    unplaced = fields
    for event in events if fields else ():
        if keys := {row.property for row in event.operations if as_word(row.operation) == FACT.word}:
            event.new_fields = unplaced | {word: fields[word] for word in fields if OWN_FIELD + word in keys}
            unplaced = {}
    if unplaced:
        labels = listed([field["label"] for field in unplaced.values()], most=200)
        message = f"The sheet states no fact, so these own fields are not added: {labels}."
        table.report(Code.IGNORED_VALUE, message, records[0][0], "property")


def _declared(table: Table, record: Record) -> tuple[str, dict[str, Any]] | None:
    number, cells = record
    word, traits = cells.get("property", "").removeprefix(OWN_FIELD), several(cells.get("after", ""))
    if not 0 < len(word) <= _LONGEST_WORD:
        message = (
            f"Name the field with a word of at most {_LONGEST_WORD} characters, as in “{OWN_FIELD}mass”."
        )
        table.report(Code.INVALID_VALUE, message, number, "property")
        return None
    if len(traits) < 2 or traits[1] not in OwnField.Type.values or set(traits[2:]) - {PUBLIC, RETIRED}:
        message = (
            f"Give the field's label, its type ({', '.join(OwnField.Type.values)}), and perhaps “{PUBLIC}” or "
            f"“{RETIRED}”, as in “Mass (g) | number | {PUBLIC}”."
        )
        table.report(Code.INVALID_VALUE, message, number, "after")
        return None
    label, field_type, *marks = traits
    return word, {
        "label": label,
        "type": field_type,
        "is_public": PUBLIC in marks,
        "is_retired": RETIRED in marks,
        "row": number,
    }
