"""Finds the scopes whose editors must approve an amendment."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from django.db.models import Q

from ledger.database.batches import batches
from taxonomy.history.planned_records import PlannedOperation, concepts_among
from taxonomy.models import Concept, Event, FactSet, Participant
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.planning.scopes import Scope, clade, whole
from taxonomy.vocabulary.amendment_types import CORRECT_NAME, CORRECT_REFERENCE
from taxonomy.vocabulary.row_types import RowType


def scopes_of_corrections(
    amendments: Sequence[PlannedAmendment],
) -> Iterator[tuple[PlannedAmendment, set[Scope]]]:
    """Yield each correction with the scopes that it concerns.

    Names and references are shared, so their correction concerns every classification that uses them.
    """
    for batch in batches(amendments):
        users = _users_of_records(batch)
        for amendment in batch:
            if amendment.renamed_concept:
                yield amendment, {clade(amendment.renamed_concept.pk)}
            elif amendment.type in (CORRECT_NAME, CORRECT_REFERENCE):
                yield amendment, users[amendment.type, amendment.record_id]
            else:
                yield amendment, set(scopes_of_event(amendment.record_id, amendment.operations))


def _users_of_records(amendments: list[PlannedAmendment]) -> dict[tuple[RowType, int], set[Scope]]:
    names, references = (
        [amendment.record_id for amendment in amendments if amendment.type is kind]
        for kind in (CORRECT_NAME, CORRECT_REFERENCE)
    )
    listed = "operation__participants__name"
    users: dict[tuple[RowType, int], set[Scope]] = defaultdict(set)
    for pk, concept_id in (
        *Participant.objects.filter(**{f"{listed}__in": names}, concept__isnull=False).values_list(
            listed, "concept"
        ),
        *Concept.objects.filter(name__in=names).values_list("name", "pk"),
    ):
        users[CORRECT_NAME, pk].add(clade(concept_id))
    for cited in ("sources__reference", "operations__facts__reference"):
        events = Event.objects.filter(**{f"{cited}__in": references})
        for pk, owner in events.values_list(cited, "classification").distinct():
            users[CORRECT_REFERENCE, pk].add(whole(owner))
    return users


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
