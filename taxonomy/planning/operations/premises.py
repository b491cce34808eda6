"""Lists what an author's operation takes for granted about the approved concepts that it names."""

from collections.abc import Iterator

from taxonomy.history.planned_records import PlannedConcept, PlannedOperation, concepts_among
from taxonomy.planning.premises import PLACEMENT, STATUS, Premise, parties_in_words
from taxonomy.vocabulary.operation_types import Family
from taxonomy.vocabulary.properties import SPELLING


def premises_of(operation: PlannedOperation) -> Iterator[Premise]:
    if operation.is_drafted or operation.relation == SPELLING:
        return
    subject, family = operation.taxon, operation.type.family
    if subject and subject.pk and family is not Family.SYNONYMY:
        aspect = PLACEMENT if family is Family.MOVE else operation.relation
        yield _premise(operation, subject, aspect, parties_in_words(operation.after))
    elif subject and family is Family.SET:
        # A successor's whole list takes the place of those that it would inherit.
        for ended in (ended for ended in subject.entries[0].expiring if ended.pk):
            yield _premise(operation, ended, operation.relation, parties_in_words(operation.after))
    for concept in concepts_among(operation.parties("taxon") + operation.before + operation.after):
        if concept.pk and concept not in operation.entering:
            yield _premise(operation, concept, STATUS, _outcome(operation, concept))


def _outcome(operation: PlannedOperation, concept: PlannedConcept) -> str:
    if concept not in operation.expiring:
        return "stays"
    return f"becomes {parties_in_words(operation.after)}" if operation.after else "ends"


def _premise(operation: PlannedOperation, concept: PlannedConcept, aspect: str, proposed: str) -> Premise:
    return Premise(
        row=operation.row,
        concept=concept.pk,
        subject=str(concept),
        path=concept.path,
        aspect=aspect,
        was="",
        proposed=proposed,
    )
