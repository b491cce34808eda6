"""What a draft would do."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from taxonomy.history import timeline
from taxonomy.history.planned_records import Moment, NameNode, Occasion, Party, Step, Taxon
from taxonomy.history.workspace import Workspace
from taxonomy.models import Classification
from taxonomy.planning.literature.planned import Literature
from taxonomy.planning.operations.name_facts import has_facts
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.planning.statements.planned import PlannedClaims
from taxonomy.vocabulary.findings import Finding
from taxonomy.vocabulary.properties import SPELLING


# Written out, its records would repeat each other without end.
@dataclass(slots=True, repr=False)
class Plan:
    classification: Classification
    # In the order of history.
    occasions: list[Occasion]
    amendments: list[PlannedAmendment]
    new_taxa: list[Taxon]
    # Those whose lifespan or relations differ afterwards, the new ones included.
    changed_taxa: list[Taxon]
    findings: list[Finding]
    invalid_rows: set[int]
    repeated_rows: set[int]
    # The paths of the events that stand in the way of a retraction.
    dependents: list[str]
    workspace: Workspace
    literature: Literature
    claims: PlannedClaims
    _fingerprint: str = ""

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.is_error]

    @property
    def changes_nothing(self) -> bool:
        return not self.occasions and not self.amendments and not self.literature and not self.claims

    def steps(self) -> Iterator[Step]:
        return (step for occasion in self.occasions for step in occasion.steps)

    def children_at(self, parent: Taxon, moment: Moment) -> list[Taxon]:
        children = [
            child for child in self.workspace.ever_children(parent) if timeline.is_alive(child, moment)
        ]
        present = (child for child in children if timeline.parent_at(child, moment) is parent)
        return sorted(present, key=lambda child: child.parsed.identity)

    def bearers_of(self, name: NameNode | None) -> list[Taxon]:
        return (
            [taxon for taxon in self.workspace.named(name.parsed.key) if taxon.name is name] if name else []
        )

    def counts(self) -> dict[str, int]:
        """How many operations there are of each type."""
        corrected = {one.row for one in self.amendments}
        words = [one.type.word for one in self.amendments]
        words += [
            step.type.word for step in self.steps() if step.relation != SPELLING or step.row not in corrected
        ]
        return dict(Counter(words) + self.literature.counts() + Counter(self.claims.counts()))

    def fingerprint(self) -> str:
        """Equal for two plans with the same effects, so that an editor approves just what was shown."""
        self._fingerprint = self._fingerprint or self._digest()
        return self._fingerprint

    def _digest(self) -> str:
        digest = hashlib.sha256(
            repr([(one.path, one.before, one.after, one.reason) for one in self.amendments]).encode()
        )
        digest.update((self.literature.digest + self.claims.digest).encode())
        for one in self.occasions:
            digest.update(
                repr((one.label, one.end_date, list(one.sources), one.performers, one.reporters)).encode()
            )
        for step in self.steps():
            note = step.written.note if step.written else ""
            links = (
                [(other.pk, other.row) for other in step.causes + step.detail_of],
                step.major and _mark(step.major),
            )
            roles = [[_mark(party) for party in step.parties(role.column)] for role in step.type.roles]
            digest.update(
                repr((step.occasion.date, step.type.word, step.relation, roles, note, links)).encode()
            )
            if step.written and has_facts(step.written):
                digest.update(
                    repr((str(step.basionym), step.written.published_in, step.written.cited_in)).encode()
                )
        return digest.hexdigest()


def _mark(party: Party) -> str:
    if isinstance(party, str):
        return party
    return party.path if isinstance(party, Taxon) and party.pk else f"{party} {party.parsed.rank}"
