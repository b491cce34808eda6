"""A correction to an approved record, as the planner holds it."""

from dataclasses import dataclass, field
from typing import Any

from taxonomy.history.planned_records import PlannedConcept, PlannedName, PlannedOperation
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
    # Those of an event whose date is corrected.
    operations: list[PlannedOperation] = field(default_factory=list)
    # A retracted name that had the corrected spelling, and must give it up.
    displaced_name_id: int | None = None
    is_drafted: bool = False
    # A concept that takes `name` in place of the record, which its other uses keep.
    taxon: PlannedConcept | None = None
