"""Reads facts together with the events that stated them, as the pages and the API give them."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast

from taxonomy.models import (
    Classification,
    Concept,
    Event,
    FactSet,
    FactState,
    Name,
    NameFact,
    OwnField,
    Synonymy,
)
from taxonomy.names.parsing import MAX_NAME_LENGTH, parse_name
from taxonomy.queries.facts import facts_in
from taxonomy.queries.publications import Publication, still_holding
from taxonomy.vocabulary.built_in_facts import ORIGINAL_COMBINATION, PUBLISHED_IN
from taxonomy.vocabulary.fact_kinds import FactKind, FactKinds
from taxonomy.vocabulary.fact_values import FactValue


class StatedFact(NamedTuple):
    kind: FactKind
    value: FactValue
    # It comes with its sources and its classification.
    event: Event
    is_unchecked: bool
    # It was given by the row that brought in the name, and is in no fact set.
    is_from_row: bool = False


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
    given = _given_with(subject, day, classification) if isinstance(subject, Name) else []
    events = (
        Event.objects.select_related("classification")
        .prefetch_related("sources__reference")
        .in_bulk({fact.event_id for _, fact in found} | {value.event_id for value in given})
    )
    return [
        *(StatedFact(kind, fact.value, events[fact.event_id], fact.is_unchecked) for kind, fact in found),
        *(
            StatedFact(value.kind, FactValue(value.text), events[value.event_id], False, True)
            for value in given
        ),
    ]


def _given_with(name: Name, day: date, classification: Classification | None) -> list[Publication]:
    facts = NameFact.standing().filter(operation__event__day__lte=day)
    facts = facts.filter(operation__event__classification=classification) if classification else facts
    latest = {
        (owner, value.kind, value.text if value.kind.is_many else ""): value
        for _, owner, _, value in still_holding(facts, [name.pk], day)
    }
    return list(latest.values())


def original_publication(concept: Concept, of_name: list[StatedFact], day: date) -> StatedFact | None:
    """Return where the original combination of a taxon's name was published, if the taxon lists it as a synonym."""
    labels = [fact.value.text for fact in of_name if fact.kind is ORIGINAL_COMBINATION]
    if not labels:
        return None
    wanted = parse_name(labels[-1][:MAX_NAME_LENGTH])
    names = Name.objects.filter(
        key=wanted.key, pk__in=Synonymy.objects.on(day).filter(concept=concept).values("name")
    )
    original = next((name for name in names.order_by("pk") if wanted.could_be(name.parsed)), None)
    facts = stated_facts(original, day, classification=concept.classification) if original else []
    return next((fact for fact in facts if fact.kind is PUBLISHED_IN), None)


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
