"""Adding a form's operation to a draft, changing it, or taking it out."""

from copy import deepcopy
from dataclasses import replace

from taxonomy.draft import Draft, DraftEvent, DraftOperation, handle_of


def next_row(draft: Draft) -> int:
    return max((row.row for row in draft.operations()), default=0) + 1


def find_row(draft: Draft, number: int) -> tuple[DraftEvent, DraftOperation] | None:
    return next(
        ((event, row) for event in draft.events for row in event.operations if row.row == number), None
    )


def row_id(row: DraftOperation) -> str:
    return handle_of(row) or f"change-{row.row}"


def _details(event: DraftEvent) -> tuple:
    return event.date, event.end_date, event.sources, event.performers, event.reporters


def _takes_rows(event: DraftEvent) -> bool:
    return not (event.is_listing or event.is_complete or event.is_comparison)


def with_rows(draft: Draft, details: DraftEvent, rows: list[DraftOperation], *, apart: bool = False) -> Draft:
    """`rows` are an operation and those that its form made with it.

    A new one joins the event that has the same details, or starts another. One that is already there stays
    in its place, and its whole event takes the details, unless it is set `apart`.
    """
    number = rows[0].row
    if apart:
        draft = draft.without({row.row for row in draft.operations() if number in (row.row, row.part_of)})
    draft = deepcopy(draft)
    if found := find_row(draft, number):
        event = found[0]
        kept = [row for row in event.operations if row.part_of != number]
        operations = [one for row in kept for one in (rows if row.row == number else [row])]
        draft.events[draft.events.index(event)] = replace(
            details,
            operations=operations,
            label=event.label,
            is_listing=event.is_listing,
            is_complete=event.is_complete,
            is_comparison=event.is_comparison,
            subjects=event.subjects,
        )
    elif same := next(
        (one for one in draft.events if _details(one) == _details(details) and _takes_rows(one)), None
    ):
        same.operations += rows
    else:
        draft.events.append(replace(details, operations=list(rows)))
    causes = set(rows[0].caused_by)
    for row in draft.operations():
        row.id = row_id(row) if row_id(row) in causes and not row.handle else row.id
    return draft


def without_row(draft: Draft, number: int) -> Draft:
    gone = {row.row: handle_of(row) for row in draft.operations() if number in (row.row, row.part_of)}
    rest = deepcopy(draft.without(gone))
    for row in rest.operations():
        row.caused_by = tuple(cause for cause in row.caused_by if cause not in gone.values())
    return rest
