"""What autocomplete offers for a taxon or a name."""

from collections import Counter
from datetime import date
from typing import TypedDict

from django.db.models import Prefetch, Q, QuerySet
from django.db.models.functions import Length

from taxonomy.models import Classification, Concept, Placement
from taxonomy.queries.search import key_of
from taxonomy.queries.state import living_concepts

MOST_SUGGESTIONS = 20


class Suggestion(TypedDict):
    # What goes into the field, what is shown for it, and what tells it from its homonyms.
    value: str
    label: str
    hint: str


def suggest_taxa(classification: Classification, text: str, day: date) -> list[Suggestion]:
    key = key_of(text)
    concepts = living_concepts(classification, day).filter(
        Q(name__key__startswith=key) | Q(name__key__contains=f" {key}")
    )
    return suggestions_for(concepts.order_by(Length("name__key"), "name__key", "pk")[:MOST_SUGGESTIONS], day)


def suggestions_for(concepts: QuerySet[Concept], day: date) -> list[Suggestion]:
    """A name stands for its concept unless another living one shares its spelling; then the identifier does."""
    placed = Prefetch("placements", Placement.objects.on(day).select_related("parent__name"))
    found = list(concepts.select_related("name", "classification").prefetch_related(placed))
    living = living_concepts(found[0].classification, day) if found else Concept.objects.none()
    bearers = Counter(
        living.filter(name__key__in=[one.name.key for one in found]).values_list("name__key", flat=True)
    )
    suggestions: list[Suggestion] = []
    for concept in found:
        name = concept.name
        parents = [f"in {placement.parent.name.canonical}" for placement in concept.placements.all()]
        value = name.label if bearers[name.key] == 1 and "|" not in name.label else concept.path
        suggestions.append({"value": value, "label": name.label, "hint": " ".join([name.rank, *parents])})
    return suggestions
