"""Finds what autocomplete offers for a taxon or a name."""

from collections import Counter
from datetime import date
from typing import TypedDict

from django.db.models import Prefetch, QuerySet
from django.db.models.functions import Length

from taxonomy.models import Classification, Concept, Lifespan, Placement
from taxonomy.queries.search import key_of, names_starting_with
from taxonomy.queries.state import living_concepts

MOST_SUGGESTIONS = 20


class Suggestion(TypedDict):
    # What goes into the field, what is shown for it, and what tells it from its homonyms.
    value: str
    label: str
    hint: str


def concepts_starting_with(
    classification: Classification, text: str, day: date, most: int
) -> QuerySet[Concept]:
    """Return the concepts alive on `day` whose name or epithet starts with the text, shortest name first."""
    key = key_of(text)
    owners = Lifespan.objects.on(day).values_list("concept", "concept__classification")
    keys = [
        pk
        for name_ids in names_starting_with(key)
        for pk, owner in owners.filter(concept__name__in=name_ids)
        if owner == classification.pk
    ]
    return Concept.objects.filter(pk__in=keys).order_by(Length("name__key"), "name__key", "pk")[:most]


def suggest_taxa(classification: Classification, text: str, day: date) -> list[Suggestion]:
    return suggestions_for(concepts_starting_with(classification, text, day, MOST_SUGGESTIONS), day)


def suggestions_for(concepts: QuerySet[Concept], day: date) -> list[Suggestion]:
    """Return a suggestion for each concept. Its value is the name, or the path where the name would be ambiguous."""
    placed = Prefetch("placements", Placement.objects.on(day).select_related("parent__name"))
    offered = list(concepts.select_related("name", "classification").prefetch_related(placed))
    living = living_concepts(offered[0].classification, day) if offered else Concept.objects.none()
    bearers = Counter(
        living.filter(name__key__in=[concept.name.key for concept in offered]).values_list(
            "name__key", flat=True
        )
    )
    suggestions: list[Suggestion] = []
    for concept in offered:
        name = concept.name
        parents = [f"in {placement.parent.name.canonical}" for placement in concept.placements.all()]
        value = name.label if bearers[name.key] == 1 and "|" not in name.label else concept.path
        suggestions.append({"value": value, "label": name.label, "hint": " ".join([name.rank, *parents])})
    return suggestions
