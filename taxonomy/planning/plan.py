"""What a draft would do."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from taxonomy.findings import Finding
from taxonomy.history.graph import Occasion, Party, Step, Taxon
from taxonomy.models import Classification


@dataclass(slots=True)
class Plan:
    classification: Classification
    # In the order of history.
    occasions: list[Occasion]
    new_taxa: list[Taxon]
    # Those whose lifespan or relations differ afterwards, the new ones included.
    changed_taxa: list[Taxon]
    findings: list[Finding]
    invalid_rows: set[int]

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.is_error]

    def steps(self) -> Iterator[Step]:
        return (step for occasion in self.occasions for step in occasion.steps)

    def counts(self) -> dict[str, int]:
        """How many operations there are of each type."""
        return dict(Counter(step.type.word for step in self.steps()))

    def fingerprint(self) -> str:
        """Equal for two plans with the same effects, so that an editor approves just what was shown."""
        digest = hashlib.sha256()
        for step in self.steps():
            roles = [[_mark(party) for party in step.parties(role.column)] for role in step.type.roles]
            digest.update(repr((step.occasion.date, step.type.word, step.relation, roles)).encode())
        return digest.hexdigest()


def _mark(party: Party) -> str:
    return party.path if isinstance(party, Taxon) else str(party)
