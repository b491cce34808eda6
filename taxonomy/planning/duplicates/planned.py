"""Holds a merger of duplicates while it is planned."""

from dataclasses import dataclass, field

from taxonomy.models import Amendment
from taxonomy.planning.scopes import Scope
from taxonomy.queries.duplicates import Mergeable
from taxonomy.vocabulary.row_types import RowType


@dataclass(slots=True)
class PlannedMerger:
    type: RowType
    row: int
    duplicate: Mergeable
    survivor: Mergeable
    reason: str
    scopes: set[Scope] = field(default_factory=set)
    # What goes to the survivor, as in “2 concepts”, and the titles of the classifications that use either record.
    carried: list[str] = field(default_factory=list)
    classifications: list[str] = field(default_factory=list)
    # Set where this takes an approved merger back. It then has only the rows to leave with the survivor, by pointer.
    reverses: Amendment | None = None
    staying: dict[str, set[int]] = field(default_factory=dict)

    @property
    def keys(self) -> list[int]:
        return [self.duplicate.pk, self.survivor.pk]
