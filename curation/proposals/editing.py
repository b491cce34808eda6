"""Adds a form's operation to a draft, changes it, or takes it out."""

from collections.abc import Collection
from copy import deepcopy
from dataclasses import replace

from taxonomy.draft import ROW_MARK, Draft, DraftEvent, DraftOperation, handle_of
from taxonomy.models import load_registry
from taxonomy.names.parsing import MAX_NAME_LENGTH, parse_name
from taxonomy.vocabulary.fact_rows import FACT


def next_row(draft: Draft) -> int:
    """Return the number for a new row of the draft."""
    return max((row.row for row in draft.operations()), default=0) + 1


def find_row(draft: Draft, number: int) -> tuple[DraftEvent, DraftOperation] | None:
    return next(
        ((event, row) for event in draft.events for row in event.operations if row.row == number), None
    )


def row_ids(draft: Draft) -> dict[int, str]:
    """Return, by row number, the id by which each row is named as a cause. A row without an id gets an unused one."""
    taken, ids = {handle_of(row) for row in draft.operations()}, {}
    for row in draft.operations():
        made_up = f"change-{row.row}"
        while made_up in taken:
            made_up += "a"
        ids[row.row] = handle_of(row) or made_up
    return ids


def rows_from_choices(draft: Draft, main: DraftOperation) -> list[DraftOperation]:
    """Find the rows that the choices in a row's form made. The parts that a file gave it are not among them."""
    parts = (row for row in draft.operations() if row.part_of == main.row and not row.detail_of)
    return list(parts) if main.choices else []


def details_of(event: DraftEvent) -> DraftEvent:
    """Return a plain event with the same dates, sources and people, and no rows."""
    return DraftEvent(
        date=event.date,
        end_date=event.end_date,
        sources=event.sources,
        source_details=event.source_details,
        performers=event.performers,
        reporters=event.reporters,
    )


def event_making(draft: Draft, taxon: str) -> DraftEvent | None:
    """Find the draft's last event that has this taxon among the results of one of its operations."""
    if not taxon:
        return None
    registry, wanted = load_registry(), parse_name(taxon[:MAX_NAME_LENGTH])

    def makes_it(row: DraftOperation) -> bool:
        kind = registry.find(row.operation, has_after=bool(row.after))
        names = (parse_name(text[:MAX_NAME_LENGTH], row.authorship) for text in row.after or [row.taxon])
        return bool(kind and kind.brings_in) and (
            taxon == ROW_MARK + handle_of(row) or any(map(wanted.could_be, names))
        )

    return next((event for event in reversed(draft.events) if any(map(makes_it, event.operations))), None)


def with_new_rows(draft: Draft, event: DraftEvent, rows: list[DraftOperation]) -> Draft:
    """Return a copy of the draft with an operation and the rows that its form made.

    They join an event that has the same details as `event`. If there is none, `event` is added for them.
    """
    draft = _with_causes_named(draft, rows[0])
    # A row about a new taxon cannot stand in an event before the one that makes the taxon.
    maker = event_making(draft, rows[0].taxon) if rows[0].operation == FACT.word else None
    _add_to_event(draft, event, rows, [maker, *draft.events] if maker else draft.events)
    return draft


def with_changed_rows(draft: Draft, event: DraftEvent, rows: list[DraftOperation], *, apart: bool) -> Draft:
    """Return a copy of the draft with an operation, and the rows that its form made, in place of the stored ones.

    The operation's whole event takes the details of `event`. With `apart`, the operation and its parts move to
    `event` instead, and the rest of the old event stays as it is.
    """
    main, draft = rows[0], _with_causes_named(draft, rows[0])
    event_and_row = find_row(draft, main.row)
    assert event_and_row is not None
    home, stored = event_and_row
    outdated = {row.row for row in rows_from_choices(draft, stored)}
    operations = [
        replacement
        for row in home.operations
        if row.row not in outdated
        for replacement in (rows if row is stored else [row])
    ]
    if not apart:
        draft.events[draft.events.index(home)] = replace(event, operations=operations)
        return draft
    home.operations = operations
    leaving = with_parts(draft, [main.row])
    home.operations = [row for row in operations if row.row not in leaving]
    other_events = [other_event for other_event in draft.events if other_event is not home]
    _add_to_event(draft, event, [row for row in operations if row.row in leaving], other_events)
    return draft.without(())


def without_row(draft: Draft, number: int) -> Draft:
    """Return a copy of the draft without a row and its parts. Other rows stop naming them as their cause or whole."""
    rest = deepcopy(draft.without(with_parts(draft, [number])))
    gone = set(map(handle_of, draft.operations())) - set(map(handle_of, rest.operations()))
    for row in rest.operations():
        row.caused_by = tuple(cause for cause in row.caused_by if cause not in gone)
        row.detail_of = tuple(whole for whole in row.detail_of if whole not in gone)
    return rest


def with_parts(draft: Draft, rows: Collection[int]) -> set[int]:
    """Return the numbers of these rows, of their parts, and of the parts of those, such as a synonym's facts."""
    numbers = set(rows)
    while more := {row.row for row in draft.operations() if row.part_of in numbers} - numbers:
        numbers |= more
    return numbers


def _with_causes_named(draft: Draft, effect: DraftOperation) -> Draft:
    """Return a copy in which the rows that cause `effect` have the ids by which it names them."""
    draft, ids = deepcopy(draft), row_ids(draft)
    for row in draft.operations():
        if not handle_of(row) and ids[row.row] in effect.caused_by:
            row.id = ids[row.row]
    return draft


def _add_to_event(
    draft: Draft, event: DraftEvent, rows: list[DraftOperation], hosts: Collection[DraftEvent]
) -> None:
    if host := next((host for host in hosts if _can_join(event, host)), None):
        host.operations += rows
        host.source_details = event.source_details | host.source_details
    else:
        draft.events.append(replace(event, operations=list(rows)))


def _can_join(event: DraftEvent, host: DraftEvent) -> bool:
    are_plain = not any(
        candidate.is_listing or candidate.is_complete or candidate.is_comparison
        for candidate in (event, host)
    )
    return are_plain and replace(details_of(event), source_details=host.source_details) == details_of(host)
