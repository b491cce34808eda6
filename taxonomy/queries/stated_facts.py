"""Reads facts together with the events that stated them, as the pages and the API give them."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast

from taxonomy.models import Classification, Concept, Event, FactSet, FactState, Name, OwnField
from taxonomy.queries.facts import facts_in
from taxonomy.vocabulary.fact_kinds import FactKind, FactKinds
from taxonomy.vocabulary.fact_values import FactValue


class StatedFact(NamedTuple):
    kind: FactKind
    value: FactValue
    # It comes with its sources and its classification.
    event: Event
    is_unchecked: bool


def stated_facts(
    subject: Concept | Name,
    day: date,
    *,
    private_in: Collection[int] = (),
    classification: Classification | None = None,
) -> list[StatedFact]:
    """Return a subject's facts on a day, by classification and then by kind, in a fixed number of queries.

    `private_in` are the keys of the classifications whose private fields are wanted too.
    """
    states = FactState.objects.on(day).filter(**{"name" if isinstance(subject, Name) else "concept": subject})
    states = states.filter(classification=classification) if classification else states
    stored = dict(states.order_by("classification").values_list("classification", "facts"))
    kinds = kinds_by_classification(stored)
    found = [
        (kind, fact)
        for pk, facts in stored.items()
        for kind, held in facts_in(facts, kinds[pk], with_private=pk in private_in).items()
        for fact in held
    ]
    events = (
        Event.objects.select_related("classification")
        .prefetch_related("sources__reference")
        .in_bulk({fact.event_id for _, fact in found})
    )
    return [StatedFact(kind, fact.value, events[fact.event_id], fact.is_unchecked) for kind, fact in found]


def kinds_by_classification(classification_ids: Collection[int]) -> dict[int, FactKinds]:
    fields = list(OwnField.objects.filter(classification__in=classification_ids))
    return {
        pk: FactKinds(field.as_kind() for field in fields if field.classification_id == pk)
        for pk in classification_ids
    }


def public_fact_sets(event: Event, kinds: FactKinds) -> QuerySet[FactSet]:
    """Return those of an event's fact sets that say anything in public, even if the event is retracted."""
    public = [kind.key for kind in kinds if kind.is_public]
    is_public = Q(changes__has_any_keys=public)
    # Older versions of SQLite find no JSON key that has a letter outside ASCII.
    for key in (key for key in public if not key.isascii()):
        is_public |= Q(text__contains=f'"{key}":')
    sets = FactSet.everything.alias(text=Cast("changes", TextField())).filter(is_public, event=event)
    return sets.select_related("concept__name", "name").order_by("pk")


def has_facts(classification: Classification | None) -> bool:
    """Tell whether this classification, or with None any, has stated a fact."""
    sets = FactSet.objects.all()
    return (sets.filter(event__classification=classification) if classification else sets).exists()


def unchecked_states(day: date) -> QuerySet[FactState]:
    """Return the states of the concepts that have a fact to be checked on that day."""
    return FactState.objects.on(day).filter(is_unchecked=True, concept__isnull=False)
