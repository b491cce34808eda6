"""Reads the change sheet, in which each row is an operation."""

import re
from datetime import timedelta

from curation.readers.cells.tables import Record, Table
from curation.readers.field_declarations import declare_fields, is_declaration
from curation.readers.roles import EVENT_ROLES
from curation.readers.sources import IncomingFile
from ledger.formats.spreadsheets import SPREADSHEET_EPOCH, several
from taxonomy.draft import CHECKLIST, COMPARISON, COMPLETE, Draft, DraftEvent, DraftOperation, handle_of
from taxonomy.names.parsing import normalise_code
from taxonomy.planning.part import row_type_of
from taxonomy.vocabulary.dates import DateError, order_shown_by, parse_date
from taxonomy.vocabulary.findings import Code

_SINGLE = {
    "taxon",
    "major",
    "property",
    "id",
    "note",
    "confidence",
    "evidence",
    "authorship",
    "basionym",
    "reading",
    "published-in",
}
_SEVERAL = {
    "before",
    "after",
    "rank",
    "parent",
    "caused-by",
    "detail-of",
    "identifier",
    "cited-in",
    "candidates",
}
_DATES = ("date", "end-date")


def read_change_sheet(table: Table, details: IncomingFile, date_order: str) -> Draft:
    """Return the sheet's rows as a draft, grouped into events. Findings are added to the table."""
    records, declarations = list[Record](), list[Record]()
    for record in table.records():
        (declarations if is_declaration(record) else records).append(record)
    _settle_dates(table, records, date_order)
    events: list[DraftEvent] = []
    labelled: dict[str, DraftEvent] = {}
    previous_details = None
    for number, cells in records:
        key = _event_key(cells)
        # Neighbours without a label are one event as long as their details are the same.
        row_details = None if key else [cells.get(role) for role in EVENT_ROLES]
        event = labelled.get(key) if key else events[-1] if row_details == previous_details else None
        previous_details = row_details
        if event is None:
            event = labelled[key] = DraftEvent(cells.get("event", ""))
            events.append(event)
        if _take_details(table, event, number, cells):
            event.operations.append(_operation(table, number, cells))
    for number, cells in reversed(table.malformed):
        if (key := _event_key(cells)) and (event := labelled.get(key)) and not event.date:
            for operation in event.operations:
                table.report(
                    Code.DEPENDS_ON_ERROR,
                    f"The event's date may be in row {number}, which is in error.",
                    operation.row,
                    "date",
                )
            event.operations = []
    for event in events:
        if (
            not event.date
            and not details.date
            and table.has("date")
            and any(map(_needs_date, event.operations))
        ):
            message = f"The event has no date, and is dated today, {details.today}."
            table.report(Code.ASSUMED, message, event.operations[0].row, "date")
        if event.is_comparison and not event.is_complete:
            _attach_details(event)
            # The first release wrote no such column, and wrote no row against what it did not pass on.
            event.carries_facts = table.has("speaks-of")
        event.date = event.date or details.date or details.today
        event.sources = event.sources or several(details.source)
    declare_fields(table, declarations, events)
    headings = {role.replace("-", "_"): table.label(column) for column, role in table.roles.items()}
    return Draft(
        events, {column: heading for column, heading in headings.items() if column != heading}, table.name
    )


def _needs_date(row: DraftOperation) -> bool:
    row_type = row_type_of(row)
    return row_type is None or row_type.needs_date or not row_type.hints


def _attach_details(event: DraftEvent) -> None:
    """Tie each detail to its change, so that a change which an editor leaves out takes its details with it."""
    numbers = {handle_of(row): row.row for row in event.operations}
    for row in event.operations:
        row.part_of = numbers.get(row.detail_of[0], 0) if row.detail_of else 0


def _event_key(cells: dict[str, str]) -> str:
    return cells.get("event-id") or cells.get("event", "")


def _settle_dates(table: Table, records: list[Record], order: str) -> None:
    """Rewrite dates that are a spreadsheet's count of days, or that need the sheet's order of day and month."""
    cells_with_dates = [
        (number, cells, role) for number, cells in records for role in _DATES if role in cells
    ]
    shown = {order_shown_by(text) for text in {cells[role] for _, cells, role in cells_with_dates}} - {""}
    inferred = shown.pop() if len(shown) == 1 and not order else ""
    for number, cells, role in cells_with_dates:
        text = cells[role]
        if re.fullmatch(r"[1-9][0-9]{4}(\.0+)?", text):
            cells[role] = (SPREADSHEET_EPOCH + timedelta(days=int(text[:5]))).isoformat()
            table.report(
                Code.ASSUMED, f"{text} is read as a spreadsheet's count of days: {cells[role]}.", number, role
            )
        elif (order or inferred) and _spelled_alike(text) != (
            settled := _spelled_alike(text, order or inferred)
        ):
            cells[role] = settled
            if inferred:
                message = f"“{text}” is read as {settled}, in the order that the sheet's other dates show."
                table.report(Code.ASSUMED, message, number, role)


def _operation(table: Table, number: int, cells: dict[str, str]) -> DraftOperation:
    operation = DraftOperation(number, cells.get("operation", ""), code=normalise_code(cells.get("code", "")))
    for role, text in cells.items():
        if role in _SINGLE or role in _SEVERAL:
            setattr(operation, role.replace("-", "_"), text if role in _SINGLE else several(text))
    if table.has("source-id"):
        operation.handle, operation.id = operation.id or f"row {number}", cells.get("source-id", "")
    operation.is_drafted = cells.get("drafted", "").lower() in ("yes", "true", "1")
    return operation


def _take_details(table: Table, event: DraftEvent, number: int, cells: dict[str, str]) -> bool:
    """Add the row's dates, kind, sources and people to its event.
    Report the row and return False if it dates the event differently from an earlier row, or gives it no known
    kind.
    """
    for role in _DATES:
        column = role.replace("-", "_")
        event_date, row_date = getattr(event, column), cells.get(role)
        if (
            event_date
            and row_date
            and event_date != row_date
            and _spelled_alike(event_date) != _spelled_alike(row_date)
        ):
            message = (
                f"Row {event.detail_rows[column]} gives this event {event_date}, and this row {row_date}."
            )
            table.report(Code.INVALID_DATE, message, number, role)
            return False
    kinds = set(cells.get("event-kind", "").lower().split())
    if kinds - {CHECKLIST, COMPARISON, COMPLETE} or kinds >= {CHECKLIST, COMPARISON}:
        message = f"An event's kind is {CHECKLIST} or {COMPARISON}, and it may be {COMPLETE}."
        table.report(Code.INVALID_VALUE, message, number, "event-kind")
        return False
    event.is_comparison |= COMPARISON in kinds
    event.is_listing |= CHECKLIST in kinds
    event.is_complete |= COMPLETE in kinds
    if "speaks-of" in cells and event.is_comparison:
        event.subjects = tuple(sorted({*event.subjects, *several(cells["speaks-of"])}))
    event.date = event.date or cells.get("date", "")
    event.end_date = event.end_date or cells.get("end-date", "")
    for role, field in (("source", "sources"), ("performed-by", "performers"), ("reported-by", "reporters")):
        if role in cells:
            setattr(event, field, tuple(dict.fromkeys(getattr(event, field) + several(cells[role]))))
    for role in cells.keys() & EVENT_ROLES:
        event.detail_rows.setdefault(role.replace("-", "_"), number)
    return True


def _spelled_alike(text: str, order: str = "") -> str:
    """Return a date in its standard spelling, or the text unchanged if it is no date."""
    try:
        return str(parse_date(text, order))
    except DateError:
        return text
