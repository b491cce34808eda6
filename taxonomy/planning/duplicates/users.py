"""Finds who uses the two records of a merger, and so must approve it."""

from django.db.models import Q

from publishing.models import Article
from taxonomy.models import (
    BibliographyEntry,
    Classification,
    Concept,
    EventSource,
    FactSet,
    Name,
    NameFact,
    NameUsage,
    Participant,
    Statement,
)
from taxonomy.planning.duplicates.planned import PlannedMerger
from taxonomy.planning.scopes import approved_in, whole

_OF_OPERATION = "operation__event__classification"


def note_users(merger: PlannedMerger) -> None:
    """Give the merger the scope of each classification that uses either record, or that approved an article which does."""
    keys = merger.keys
    if isinstance(merger.duplicate, Name):
        uses = [
            Concept.objects.filter(name__in=keys).values_list("classification"),
            Participant.objects.filter(name__in=keys).values_list(_OF_OPERATION),
            FactSet.objects.filter(name__in=keys).values_list("event__classification"),
            NameFact.standing().filter(basionym__in=keys).values_list(_OF_OPERATION),
        ]
        revisions = set(NameUsage.objects.filter(name__in=keys).values_list("part__revision", flat=True))
    else:
        either = Q(reference__in=keys) | Q(reference__same_as__in=keys)
        uses = [
            EventSource.objects.filter(either, event__retraction=None).values_list("event__classification"),
            BibliographyEntry.objects.filter(either, event__retraction=None).values_list(
                "event__classification"
            ),
            NameFact.standing().filter(reference__in=keys).values_list(_OF_OPERATION),
            Statement.objects.filter(sources__in=keys).values_list("left_classification"),
            Statement.objects.filter(sources__in=keys).values_list("right_classification"),
        ]
        revisions = set(Article.objects.filter(reference__in=keys).values_list("revision", flat=True))
    users = {pk for rows in uses for (pk,) in rows.order_by().distinct()}
    merger.scopes = {*map(whole, users), *map(approved_in, revisions)}
    merger.classifications = sorted(
        Classification.objects.filter(pk__in=users).values_list("title", flat=True)
    )
