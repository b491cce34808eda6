"""A correction or a retraction, as the planner holds it."""

from dataclasses import dataclass, field
from typing import Any

from taxonomy.history.planned_records import PlannedConcept, PlannedEvent, PlannedName, PlannedOperation
from taxonomy.vocabulary.amendment_types import AmendmentType


@dataclass(slots=True)
class PlannedAmendment:
    type: AmendmentType
    row: int
    path: str
    before: str
    after: str
    reason: str
    # The key of the name, reference or event, and the fields to write into it.
    record_id: int
    new_fields: dict[str, Any]
    name: PlannedName | None = None
    event: PlannedEvent | None = None
    operations: list[PlannedOperation] = field(default_factory=list)
    # Those that exist only through a retracted event.
    retracted_concepts: list[PlannedConcept] = field(default_factory=list)
    # A retracted name that had the corrected spelling, and must give it up.
    displaced_name_id: int | None = None
    is_drafted: bool = False
    # One that takes `name` in place of the record, which its other uses keep.
    taxon: PlannedConcept | None = None
