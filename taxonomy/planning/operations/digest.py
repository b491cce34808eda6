"""Spells out planned events for the fingerprint.

Waiting proposals and their approvals store the fingerprint, so the text for an existing kind of effect must not change.
"""

from collections.abc import Iterator

from taxonomy.history.planned_records import (
    PlannedConcept,
    PlannedEvent,
    PlannedOperation,
    PlannedParticipant,
)
from taxonomy.planning.operations.name_facts import has_facts


def digest_of_events(events: list[PlannedEvent]) -> Iterator[str]:
    for event in events:
        yield repr((event.label, event.end_date, list(event.sources), event.performers, event.reporters))
    for event in events:
        for operation in event.operations:
            yield _digest_of(operation)


def _digest_of(operation: PlannedOperation) -> str:
    row = operation.written
    links = (
        [(linked.pk, linked.row) for linked in operation.causes + operation.detail_of],
        operation.major and _mark(operation.major),
    )
    roles = [[_mark(party) for party in operation.parties(role.column)] for role in operation.type.roles]
    note = row.note if row else operation.reason
    text = repr((operation.event.date, operation.type.word, operation.relation, roles, note, links))
    if row and has_facts(row):
        text += repr((str(operation.basionym), row.published_in, row.cited_in))
    elif operation.basionym:
        text += str(operation.basionym)
    return text


def _mark(party: PlannedParticipant) -> str:
    if isinstance(party, str):
        return party
    return party.path if isinstance(party, PlannedConcept) and party.pk else f"{party} {party.parsed.rank}"
