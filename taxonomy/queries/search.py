from datetime import date

from django.db.models import Prefetch, Q, QuerySet

from taxonomy.models import Concept, Name, Synonymy
from taxonomy.names.parsing import parse_name, without_accents


def names_starting_with(text: str) -> QuerySet[Name]:
    """Also the name that `text` spells in another way, or with its authorship."""
    matches = Q(key__startswith=without_accents(text).casefold()) | Q(key=parse_name(text).key)
    return Name.objects.filter(matches).order_by("key", "pk")


def with_uses(names: QuerySet[Name], day: date) -> QuerySet[Name]:
    """Each name with all its concepts, and the concepts that list it on `day`."""
    concepts = Concept.objects.select_related(
        "classification", "lifespan__operation__event", "lifespan__ended_by__event"
    ).order_by("classification", "-lifespan__start", "-pk")
    listings = Synonymy.objects.on(day).select_related("concept__name", "concept__classification")
    return names.prefetch_related(Prefetch("concepts", concepts), Prefetch("synonymies", listings))
