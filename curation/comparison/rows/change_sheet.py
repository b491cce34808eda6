"""Writes a comparison's draft as a change sheet."""

from itertools import chain
from typing import IO

from ledger.formats.delimited import write_guarded_csv
from ledger.formats.spreadsheets import joined
from taxonomy.draft import COMPARISON, Draft, DraftEvent, DraftOperation
from taxonomy.vocabulary.fact_kinds import OWN_FIELD
from taxonomy.vocabulary.fact_rows import OWN_FIELD_ROW

COLUMNS = (
    *(
        "event",
        "date",
        "operation",
        "taxon",
        "before",
        "after",
        "authorship",
        "major",
        "rank",
        "parent",
        "property",
    ),
    *(
        "confidence",
        "evidence",
        "candidates",
        "id",
        "caused_by",
        "detail_of",
        "source_id",
        "code",
        "basionym",
    ),
    *("published_in", "cited_in", "note", "source", "event_kind", "speaks_of"),
)


def write_sheet(draft: Draft, output: IO[bytes]) -> None:
    rows = (
        _cells(event, row) for event in draft.events for row in (*_declarations(event), *event.operations)
    )
    write_guarded_csv(chain([COLUMNS], rows), output)


def _declarations(event: DraftEvent) -> list[DraftOperation]:
    """Return the rows that declare the own fields which an event's facts use."""
    return [
        DraftOperation(0, OWN_FIELD_ROW, property=OWN_FIELD + word, after=(field["label"], field["type"]))
        for word, field in event.new_fields.items()
    ]


def _cells(event: DraftEvent, row: DraftOperation) -> list[str]:
    """Return the cells of a row. The event's details are on every row, so that any row can be deleted."""
    special_cells = {
        "event": event.label,
        "date": event.date,
        "source": event.sources,
        "event_kind": COMPARISON,
        "speaks_of": event.subjects,
    }
    special_cells |= {"id": row.handle, "source_id": row.id}
    values = (
        special_cells[column] if column in special_cells else getattr(row, column) for column in COLUMNS
    )
    return [value if isinstance(value, str) else joined(value) for value in values]
