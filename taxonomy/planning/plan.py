"""What a draft would do."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from taxonomy.history import timeline
from taxonomy.history.planned_records import (
    Moment,
    Party,
    PlannedConcept,
    PlannedEvent,
    PlannedName,
    PlannedOperation,
)
from taxonomy.history.workspace import Workspace
from taxonomy.models import Classification
from taxonomy.planning.literature.planned import Literature
from taxonomy.planning.operations.name_facts import has_facts
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.planning.statements.planned import StatementChanges
from taxonomy.vocabulary.findings import Finding
from taxonomy.vocabulary.properties import SPELLING


# Written out, its records would repeat each other without end.
@dataclass(slots=True, repr=False)
class Plan:
    classification: Classification
    # In the order of history.
    events: list[PlannedEvent]
    amendments: list[PlannedAmendment]
    new_concepts: list[PlannedConcept]
    # Those whose lifespan or relations differ afterwards, the new ones included.
    changed_concepts: list[PlannedConcept]
    findings: list[Finding]
    invalid_rows: set[int]
    repeated_rows: set[int]
    # The paths of the events that stand in the way of a retraction.
    dependents: list[str]
    workspace: Workspace
    literature: Literature
    statements: StatementChanges
    _fingerprint: str = ""

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.is_error]

    @property
    def changes_nothing(self) -> bool:
        return not self.events and not self.amendments and not self.literature and not self.statements

    def operations(self) -> Iterator[PlannedOperation]:
        return (operation for event in self.events for operation in event.operations)

    def children_at(self, parent: PlannedConcept, moment: Moment) -> list[PlannedConcept]:
        children = [
            child for child in self.workspace.ever_children(parent) if timeline.is_alive(child, moment)
        ]
        present = (child for child in children if timeline.parent_at(child, moment) is parent)
        return sorted(present, key=lambda child: child.parsed.identity)

    def bearers_of(self, name: PlannedName | None) -> list[PlannedConcept]:
        return (
            [concept for concept in self.workspace.named(name.parsed.key) if concept.name is name]
            if name
            else []
        )

    def counts(self) -> dict[str, int]:
        """How many operations there are of each type."""
        corrected = {one.row for one in self.amendments}
        words = [one.type.word for one in self.amendments]
        words += [
            operation.type.word
            for operation in self.operations()
            if operation.relation != SPELLING or operation.row not in corrected
        ]
        return dict(Counter(words) + self.literature.counts() + Counter(self.statements.counts()))

    def fingerprint(self) -> str:
        """Equal for two plans with the same effects, so that an editor approves just what was shown."""
        self._fingerprint = self._fingerprint or self._digest()
        return self._fingerprint

    def _digest(self) -> str:
        digest = hashlib.sha256(
            repr([(one.path, one.before, one.after, one.reason) for one in self.amendments]).encode()
        )
        digest.update((self.literature.digest + self.statements.digest).encode())
        for one in self.events:
            digest.update(
                repr((one.label, one.end_date, list(one.sources), one.performers, one.reporters)).encode()
            )
        for operation in self.operations():
            note = operation.written.note if operation.written else ""
            links = (
                [(other.pk, other.row) for other in operation.causes + operation.detail_of],
                operation.major and _mark(operation.major),
            )
            roles = [
                [_mark(party) for party in operation.parties(role.column)] for role in operation.type.roles
            ]
            digest.update(
                repr(
                    (operation.event.date, operation.type.word, operation.relation, roles, note, links)
                ).encode()
            )
            if operation.written and has_facts(operation.written):
                digest.update(
                    repr(
                        (str(operation.basionym), operation.written.published_in, operation.written.cited_in)
                    ).encode()
                )
        return digest.hexdigest()


def _mark(party: Party) -> str:
    if isinstance(party, str):
        return party
    return party.path if isinstance(party, PlannedConcept) and party.pk else f"{party} {party.parsed.rank}"
