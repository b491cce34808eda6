"""Reads the keeper's sequence, for lists that follow it."""

from datetime import date

from django.db.models import FloatField, IntegerField, OrderBy, OuterRef, QuerySet, Subquery
from django.db.models.fields.json import KT
from django.db.models.functions import Cast

from taxonomy.models import Classification, FactState
from taxonomy.vocabulary.fact_kinds import order_keys
from taxonomy.vocabulary.sequence import NUMBER


def _places(day: date) -> QuerySet:
    """Select the fact states that hold a number in the sequence, with that number and the event that stated it."""
    fact = f"facts__{order_keys()[0]}__0"
    states = FactState.objects.on(day).alias(written=KT(f"{fact}__0")).filter(written__regex=f"^{NUMBER}$")
    return states.annotate(
        number=Cast(KT(f"{fact}__0"), FloatField()), stated_by=Cast(KT(f"{fact}__1"), IntegerField())
    )


def by_sequence(day: date) -> tuple[OrderBy, OrderBy]:
    """Return the terms that order a query's concepts as `sequence_key` does."""
    own = _places(day).filter(concept=OuterRef("pk"))
    return (
        Subquery(own.values("number")[:1]).asc(nulls_last=True),
        Subquery(own.values("stated_by")[:1]).desc(),
    )


def places_on(classification: Classification, day: date) -> dict[int, tuple[float, int]]:
    """Return what `sequence_key` takes, for each concept that has a number."""
    rows = _places(day).filter(classification=classification).values_list("concept", "number", "stated_by")
    return {pk: (number, event_id) for pk, number, event_id in rows}
