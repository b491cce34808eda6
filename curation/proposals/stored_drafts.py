"""Stores a draft and reads it back. Its fields may be added to, with defaults, but not renamed or removed."""

import json
from collections.abc import Collection
from dataclasses import fields
from itertools import compress
from operator import attrgetter
from typing import Any

from curation.models import Proposal, ProposalRow
from ledger.database.bulk import insert_rows
from ledger.jobs.progress import track
from ledger.sequences import LazyList
from taxonomy.draft import Draft, DraftEvent, DraftOperation

_COLUMNS = ("proposal_id", "position", "event_index", "number", "cells", "is_left_out", "is_accepted")
_FIELDS = {
    kind: [field.name for field in fields(kind) if field.init and field.name != "operations"]
    for kind in (DraftEvent, DraftOperation)
}
_as_text = json.JSONEncoder(check_circular=False).encode
_VALUES = {kind: attrgetter(*names) for kind, names in _FIELDS.items()}


def outline_of(draft: Draft) -> dict[str, Any]:
    """Return all of the draft but its rows, in the form that is stored."""
    events = [_filled(event) for event in draft.events]
    return {"headings": draft.headings, "table": draft.table, "events": events}


def store_rows(proposal: Proposal, draft: Draft, left_out: Collection[int]) -> None:
    proposal.rows.all().delete()
    rows = ((index, operation) for index, event in enumerate(draft.events) for operation in event.operations)
    stored = (
        (proposal.pk, position, index, row.row, _as_text(_filled(row)), row.row in left_out, False)
        for position, (index, row) in enumerate(track(rows, "Saving", draft.size))
    )
    insert_rows(ProposalRow, _COLUMNS, stored)


def row_count(proposal: Proposal) -> int:
    """Count the rows by their last position, which takes no longer for a million than for ten."""
    last = proposal.rows.values_list("position", flat=True).last()
    return 0 if last is None else last + 1


def stored_rows(proposal: Proposal) -> LazyList[ProposalRow]:
    """Return the rows as a list of which any page is read as quickly as the first."""
    return LazyList(
        row_count(proposal), lambda start, end: list(proposal.rows.filter(position__range=(start, end - 1)))
    )


def left_out_rows(proposal: Proposal) -> set[int]:
    return set(proposal.rows.filter(is_left_out=True).values_list("number", flat=True))


def whole_draft(proposal: Proposal) -> Draft:
    """Return the proposal's draft as its author wrote it, including the rows that are left out."""
    # A proposal that the first release stored is planned by the rules under which it was reviewed.
    stored = ({"carries_facts": False, **details} for details in proposal.outline["events"])
    events = [DraftEvent(**_with_tuples(details)) for details in stored]
    for index, cells in proposal.rows.values_list("event_index", "cells").iterator():
        events[index].operations.append(operation_from(cells))
    return Draft(events, proposal.outline["headings"], proposal.outline.get("table", ""))


def operation_from(cells: dict[str, Any]) -> DraftOperation:
    values: dict[str, Any] = {"operation": "", **_with_tuples(cells)}
    return DraftOperation(**values)


def _filled(record: DraftEvent | DraftOperation) -> dict[str, Any]:
    values = _VALUES[type(record)](record)
    return dict(compress(zip(_FIELDS[type(record)], values, strict=True), values))


def _with_tuples(stored: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in stored.items()}
