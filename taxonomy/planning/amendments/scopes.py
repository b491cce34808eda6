"""Finds the scopes whose editors must approve an amendment."""

from collections.abc import Iterable, Iterator

from django.db.models import Q

from taxonomy.history.planned_records import PlannedOperation, concepts_among
from taxonomy.models import Concept, Event, FactSet, Participant
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.planning.scopes import Scope, clade, whole
from taxonomy.vocabulary.amendment_types import CORRECT_NAME, CORRECT_REFERENCE


def scopes_of_correction(amendment: PlannedAmendment) -> Iterator[Scope]:
    """Yield the scopes that a correction concerns.

    Names and references are shared, so their correction concerns every classification that uses them.
    """
    pk = amendment.record_id
    if amendment.renamed_concept:
        yield clade(amendment.renamed_concept.pk)
    elif amendment.type is CORRECT_NAME:
        users = Participant.objects.filter(operation__participants__name=pk).exclude(concept=None)
        yield from map(clade, users.values_list("concept", flat=True))
        yield from map(clade, Concept.objects.filter(name=pk).values_list("pk", flat=True))
    elif amendment.type is CORRECT_REFERENCE:
        for cited in ({"sources__reference": pk}, {"operations__facts__reference": pk}):
            yield from map(
                whole, Event.objects.filter(**cited).values_list("classification", flat=True).distinct()
            )
    else:
        yield from scopes_of_event(pk, amendment.operations)


def scopes_of_event(event_id: int, operations: Iterable[PlannedOperation]) -> Iterator[Scope]:
    """Give the clades that an approved event named. A parent that the planner drafted does not count."""
    fact_sets = FactSet.objects.filter(event=event_id)
    yield from map(clade, fact_sets.exclude(concept=None).values_list("concept", flat=True))
    names, owner = fact_sets.values("name"), Event.objects.filter(pk=event_id).values("classification")
    holders = Concept.objects.filter(
        Q(name__in=names) | Q(synonymies__name__in=names), classification__in=owner
    )
    if fact_sets.exclude(name=None).exists():
        yield from map(clade, holders.values_list("pk", flat=True))
    for operation in operations:
        parents_count = operation.taxon is None or not operation.is_drafted
        named = operation.parties("taxon") + (operation.before + operation.after if parents_count else ())
        yield from (clade(concept.pk) for concept in concepts_among(named))
