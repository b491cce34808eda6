"""A draft's stored form. Fields may be added to it, with defaults, but not renamed or removed."""

import json
from dataclasses import fields
from typing import Any

from curation.models import Proposal, ProposalRow
from ledger.bulk import insert_rows
from taxonomy.draft import Draft, DraftEvent, DraftOperation


def outline_of(draft: Draft) -> dict[str, Any]:
    return {"headings": draft.headings, "events": [_filled(event) for event in draft.events]}


def store_rows(proposal: Proposal, draft: Draft) -> None:
    rows = ((index, operation) for index, event in enumerate(draft.events) for operation in event.operations)
    stored = (
        (proposal.pk, position, index, json.dumps(_filled(row))) for position, (index, row) in enumerate(rows)
    )
    insert_rows(ProposalRow, ("proposal_id", "position", "event_index", "cells"), stored)


def load_draft(proposal: Proposal) -> Draft:
    events = [DraftEvent(**_with_tuples(details)) for details in proposal.outline["events"]]
    for index, cells in proposal.rows.order_by("position").values_list("event_index", "cells").iterator():
        events[index].operations.append(DraftOperation(**_with_tuples(cells)))
    return Draft(events, proposal.outline["headings"])


def _filled(record: DraftEvent | DraftOperation) -> dict[str, Any]:
    values = ((field.name, getattr(record, field.name)) for field in fields(record))
    return {name: value for name, value in values if value and name != "operations"}


def _with_tuples(stored: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in stored.items()}
