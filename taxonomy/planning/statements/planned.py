"""The statements that a draft adds or retracts."""

from dataclasses import dataclass, field

from taxonomy.history.statements import PlannedStatement
from taxonomy.vocabulary.amendment_types import RETRACT
from taxonomy.vocabulary.statement_types import NOT_COVERED, RELATE


@dataclass(slots=True)
class StatementChanges:
    added: list[PlannedStatement] = field(default_factory=list)
    # Each with its row, and the reason as its note.
    withdrawn: list[PlannedStatement] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.added or self.withdrawn)

    def counts(self) -> dict[str, int]:
        related = sum(bool(one.relations) for one in self.added)
        return {
            RELATE.word: related,
            NOT_COVERED.word: len(self.added) - related,
            RETRACT.word: len(self.withdrawn),
        }

    @property
    def summary(self) -> str:
        """It is public, as a proposal's title is not."""
        parts = [f"Retracted statement {one.pk}: {one.note}" for one in self.withdrawn[:10]]
        return "; ".join(
            [*[f"Statements on how concepts relate: {len(self.added):,}"] * bool(self.added), *parts]
        )

    @property
    def digest(self) -> str:
        said = [
            (one.pk, one.members, sorted(one.relations), one.reading, one.note, list(one.sources))
            for one in (*self.added, *self.withdrawn)
        ]
        return repr(said) if said else ""
