"""Holds a correction to an approved record while it is planned."""

from dataclasses import dataclass, field
from typing import Any

from taxonomy.history.planned_records import PlannedConcept, PlannedEvent, PlannedName, PlannedOperation
from taxonomy.models import Amendment
from taxonomy.vocabulary.row_types import RowType


@dataclass(slots=True)
class PlannedAmendment:
    type: RowType
    row: int
    path: str
    before: str
    after: str
    reason: str
    # The key of the name, reference, event or person, and the fields to write into it.
    record_id: int
    new_fields: dict[str, Any]
    name: PlannedName | None = None
    # An event whose date is corrected, and its operations.
    event: PlannedEvent | None = None
    operations: list[PlannedOperation] = field(default_factory=list)
    # A retracted name that had the corrected spelling, and must give it up.
    displaced_name_id: int | None = None
    is_drafted: bool = False
    # Set where only this concept changes to `name`, and the old name's record stays as it is for its other uses.
    renamed_concept: PlannedConcept | None = None
    # Set where this takes an approved amendment back. That one is retracted, and no new one is recorded.
    reverses: Amendment | None = None

    @property
    def restored_name_id(self) -> int | None:
        """Return the key of the name that gets its spelling back, having given it up to the reversed amendment."""
        return self.reverses.displaced.get("name") if self.reverses else None
