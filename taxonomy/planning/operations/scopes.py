"""Finds the clades that a planned operation changes, whose editors must approve it."""

from taxonomy.history import timeline
from taxonomy.history.heirs import placement_sources
from taxonomy.history.planned_records import PARENT, PlannedConcept, PlannedOperation, concepts_among
from taxonomy.models import Classification
from taxonomy.planning.scopes import Scope, clade, whole
from taxonomy.vocabulary.operation_types import CREATE, MOVE


def scopes_of_operation(operation: PlannedOperation, classification: Classification) -> list[Scope]:
    """Return the clades of the approved concepts that an operation changes.

    A new root lies in no clade, so it concerns the whole classification.
    """
    if operation.type is CREATE and not any(
        concept.pk or PARENT in concept.relations for concept in operation.entering
    ):
        return [whole(classification.pk)]
    return [clade(concept.pk) for concept in _concepts_changed_by(operation) if concept.pk]


def _concepts_changed_by(operation: PlannedOperation) -> list[PlannedConcept]:
    subject = operation.taxon
    if subject is None:
        return concepts_among(operation.before + operation.after)
    if operation.type is not MOVE:
        return [subject]
    # Both ends of a move count. A successor that stands where its predecessor stood has not moved.
    models = [subject] if subject.pk else placement_sources(subject, subject.entries[0])
    old = next((parent for model in models if (parent := timeline.parent_at(model, operation.moment))), None)
    new = concepts_among(operation.after)[0]
    return [subject] if old is new else [subject, new, *filter(None, [old])]
