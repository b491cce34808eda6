"""The change sheet: one row an operation."""

from curation.readers.tables import Table
from taxonomy.dates import DateError, parse_date
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.findings import Code, Finding
from taxonomy.planning.amending import amendment_type

_DETAILS = ("date", "end_date", "source", "performed_by", "reported_by")
_SINGLE = ("taxon", "major", "property", "id", "note", "confidence", "evidence")
_SEVERAL = ("before", "after", "rank", "parent", "caused_by", "detail_of")
_COLUMNS = {name: (name.replace("_", ""),) for name in ("event", "operation", *_DETAILS, *_SINGLE, *_SEVERAL)}


def is_header(keys: set[str]) -> bool:
    return "operation" in keys and bool(keys & {"taxon", "before", "after"})


def several(text: str) -> tuple[str, ...]:
    return tuple(filter(None, (value.strip() for value in text.split("|"))))


def read_change_sheet(table: Table, date: str, source: str, today: str) -> Draft:
    """`date` and `source` serve the events that give none."""
    places = table.columns(_COLUMNS)
    events: list[DraftEvent] = []
    labelled: dict[str, DraftEvent] = {}
    previous_details = None
    for number, cells in table.records(places):
        label = cells.get("event", "")
        # Neighbours without a label are one event as long as their details are the same.
        details = None if label else [cells.get(column) for column in _DETAILS]
        event = labelled.get(label) if label else events[-1] if details == previous_details else None
        previous_details = details
        if event is None:
            event = labelled[label] = DraftEvent(label)
            events.append(event)
        if _take_details(event, number, cells, table.findings):
            event.operations.append(_operation(number, cells))
    malformed = table.malformed_keys(places.get("event"))
    for event in events:
        if not event.date and event.label in malformed:
            message = f"The event's date may be in row {malformed[event.label]}, which is in error."
            table.findings += [
                Finding(Code.DEPENDS_ON_ERROR, message, one.row, "date") for one in event.operations
            ]
            event.operations = []
        elif (
            not event.date
            and not date
            and "date" in places
            and not all(map(amendment_type, event.operations))
        ):
            message = f"The event has no date, and is dated today, {today}."
            table.findings.append(Finding(Code.ASSUMED, message, event.operations[0].row, "date"))
        event.date = event.date or date or today
        event.sources = event.sources or several(source)
    return Draft(events)


def _operation(number: int, cells: dict[str, str]) -> DraftOperation:
    operation = DraftOperation(number, cells.get("operation", ""))
    for column, text in cells.items():
        if column in _SINGLE or column in _SEVERAL:
            setattr(operation, column, text if column in _SINGLE else several(text))
    return operation


def _take_details(event: DraftEvent, number: int, cells: dict[str, str], findings: list[Finding]) -> bool:
    """False where the row dates its event differently from an earlier one."""
    for column in ("date", "end_date"):
        known, given = getattr(event, column), cells.get(column)
        if known and given and _spelled_alike(known) != _spelled_alike(given):
            message = f"Row {event.detail_rows[column]} gives this event {known}, and this row {given}."
            findings.append(Finding(Code.INVALID_DATE, message, number, column))
            return False
    event.date = event.date or cells.get("date", "")
    event.end_date = event.end_date or cells.get("end_date", "")
    for column, field in (
        ("source", "sources"),
        ("performed_by", "performers"),
        ("reported_by", "reporters"),
    ):
        if column in cells:
            setattr(event, field, tuple(dict.fromkeys(getattr(event, field) + several(cells[column]))))
    for column in cells.keys() & _DETAILS:
        event.detail_rows.setdefault(column, number)
    return True


def _spelled_alike(text: str) -> str:
    try:
        return str(parse_date(text))
    except DateError:
        return text
