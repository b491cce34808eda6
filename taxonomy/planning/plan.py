"""A plan holds all that a draft would do, as a list of parts, with the findings about it."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

from taxonomy.history import timeline
from taxonomy.history.planned_records import Moment, PlannedConcept
from taxonomy.history.workspace import Workspace
from taxonomy.models import Classification
from taxonomy.planning.part import Headline, PlanPart
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.scopes import Scope, whole
from taxonomy.vocabulary.findings import Code, Finding
from taxonomy.vocabulary.row_types import RETRACT

SomePart = TypeVar("SomePart", bound=PlanPart)


# No repr, because its records point at each other and would be written out without end.
@dataclass(slots=True, repr=False, kw_only=True)
class Plan:
    parts: list[PlanPart]
    findings: list[Finding]
    # How often each rule could have warned. A rule that is not counted could have on each of `row_count` rows.
    occasions: Counter[Code]
    row_count: int
    invalid_rows: set[int]
    repeated_rows: set[int]
    # The paths of the records that stand in the way of a retraction.
    dependents: list[str]
    # It undoes a whole revision.
    is_undoing: bool

    # The tree as the parts leave it, in memory.
    workspace: Workspace
    new_concepts: list[PlannedConcept]
    # The concepts whose lifespan or relations differ afterwards, the new ones included.
    changed_concepts: list[PlannedConcept]
    # The concepts whose name is corrected, and those that a retraction removes.
    amended_concepts: list[PlannedConcept]
    # Each concept that a retraction removes, with the concepts that it had come from.
    removed_concepts: dict[PlannedConcept, list[PlannedConcept]]
    # The first day on which the tree shows all of the plan.
    tree_day: date
    _fingerprint: str = ""

    @property
    def classification(self) -> Classification:
        return self.parts[0].classification

    @classification.setter
    def classification(self, saved: Classification) -> None:
        """Take the saved record of a classification that was new when the plan was made."""
        for part in self.parts:
            part.classification = saved

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.is_error]

    @property
    def changes_nothing(self) -> bool:
        return not self.parts_with_effects()

    def parts_with_effects(self) -> list[PlanPart]:
        return [part for part in self.parts if part.has_effects]

    def affected_parts(self) -> list[PlanPart]:
        return [part for part in self.parts if part.is_affected]

    def part(self, part_type: type[SomePart]) -> SomePart:
        """Return one part, for code that is about that part alone."""
        return next(part for part in self.parts if isinstance(part, part_type))

    def retractions(self) -> list[PlannedRetraction]:
        return [retraction for part in self.parts for retraction in part.retractions]

    def counts(self) -> dict[str, int]:
        """Count the effects by word, such as `split` or `retract`."""
        counts = Counter({RETRACT.word: len(self.retractions())})
        for part in self.parts:
            counts.update(part.counts())
        return dict(+counts)

    def scopes_by_row(self) -> dict[int | None, frozenset[Scope]]:
        """Return the scopes whose editors must approve each row.

        A row or a part that names no scope falls to the editors of the whole classification, so that no part can ride along on
        the approval of another.
        """
        everywhere = frozenset([whole(self.classification.pk)])
        # Rows with the same scopes share one set, since a set for each would outweigh the rows.
        distinct: dict[frozenset[Scope], frozenset[Scope]] = {}
        by_row: dict[int | None, frozenset[Scope]] = {}

        def add(row: int | None, scopes: frozenset[Scope]) -> None:
            scopes = scopes | earlier if (earlier := by_row.get(row)) else scopes
            by_row[row] = distinct.setdefault(scopes, scopes)

        for part in self.parts_with_effects():
            has_scope = False
            for row, scopes in part.scopes():
                row_scopes = frozenset(scopes)
                has_scope |= bool(row_scopes)
                add(row, row_scopes)
            if not has_scope and not part.is_empty:
                add(None, everywhere)
            for row in part.row_numbers:
                by_row[row] = by_row.get(row) or everywhere
            for retraction in part.retractions:
                add(retraction.row, frozenset(retraction.scopes) or everywhere)
        return by_row

    def fingerprint(self) -> str:
        """Return a hash that is equal for plans with equal effects, so that an editor approves just what was shown."""
        if not self._fingerprint:
            digest = hashlib.sha256()
            for part in self.parts:
                for text in _digest_of(part):
                    digest.update(text.encode())
            self._fingerprint = digest.hexdigest()
        return self._fingerprint

    def public_summary(self) -> str:
        return "; ".join(filter(None, (part.public_summary() for part in self.parts_with_effects())))

    def headline(self) -> Headline | None:
        """Return the news for watchers. The last part that has any is the most telling."""
        return next(filter(None, (part.headline() for part in reversed(self.parts_with_effects()))), None)

    def children_at(self, parent: PlannedConcept, moment: Moment) -> list[PlannedConcept]:
        """Return a concept's living children just before `moment`, as the plan leaves them, sorted by name."""
        living = (child for child in self.workspace.ever_children(parent) if timeline.is_alive(child, moment))
        present = (child for child in living if timeline.parent_at(child, moment) is parent)
        return sorted(present, key=lambda child: child.parsed.identity)


def _digest_of(part: PlanPart) -> Iterator[str]:
    is_blank = True
    for text in filter(None, part.digest()):
        is_blank = False
        yield text
    if is_blank and not part.is_empty:
        raise ValueError(
            f"{type(part).__name__} has effects but no digest, so an approval would not cover them."
        )
    if not part.digest_covers_retractions:
        yield from (repr((retraction.path, retraction.reason)) for retraction in part.retractions)
