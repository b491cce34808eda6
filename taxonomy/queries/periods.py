"""Finds what changed in a clade, or in a whole classification, between two dates."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Exists, OuterRef, QuerySet

from taxonomy.models import Classification, Concept, Operation, Participant
from taxonomy.queries import clades
from taxonomy.queries.history import without_routine
from taxonomy.queries.state import living_concepts
from taxonomy.vocabulary import ranks


@dataclass(frozen=True, slots=True)
class Period:
    species_before: int
    species_after: int
    # Concepts whose names are accepted in the clade on one of the two dates only.
    gained: QuerySet[Concept]
    lost: QuerySet[Concept]
    operations: QuerySet[Operation]


def period(classification: Classification, clade: Concept | None, first: date, last: date) -> Period:
    """Return what changed after `first` and up to `last`. A clade is followed through mergers, splits and renamings."""
    before, after = living_concepts(classification, first), living_concepts(classification, last)
    operations = Operation.objects.filter(
        event__classification=classification, event__day__gt=first, event__day__lte=last
    )
    if clade:
        roots = {
            *clades.predecessors(clade).values_list("pk", flat=True),
            *clades.successors(clade, last).values_list("pk", flat=True),
        }
        before = before.filter(pk__in=clades.members(roots, first, first))
        after = after.filter(pk__in=clades.members(roots, last, last))
        participants = Participant.objects.filter(concept__in=clades.members(roots, first, last))
        operations = operations.filter(pk__in=participants.values("operation"))
    is_a_detail = Exists(Operation.objects.filter(links_out__target=OuterRef("pk"), links_out__kind="detail"))
    return Period(
        before.filter(name__rank=ranks.SPECIES).count(),
        after.filter(name__rank=ranks.SPECIES).count(),
        _by_name(after.exclude(name__in=before.values("name"))),
        _by_name(before.exclude(name__in=after.values("name"))),
        without_routine(operations).filter(~is_a_detail).order_by("event__day", "event", "position"),
    )


def _by_name(concepts: QuerySet[Concept]) -> QuerySet[Concept]:
    return concepts.select_related("name").order_by("name__key", "pk")
