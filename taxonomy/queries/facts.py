"""Reads the facts that concepts and names have on a date, and finds concepts by their facts."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet

from ledger.database.batches import batches
from taxonomy.history.fact_derivation import LONGEST_KEY
from taxonomy.models import FactKey, FactState
from taxonomy.vocabulary.fact_kinds import IN_DOUBT, FactKind, FactKinds
from taxonomy.vocabulary.fact_values import FactValue


class StoredFact(NamedTuple):
    value: FactValue
    # The event that stated it, which gives its date and source.
    event_id: int
    is_unchecked: bool


# In the order of the registry.
FactsByKind = dict[FactKind, list[StoredFact]]


def facts_in(stored: dict[str, list], kinds: FactKinds, *, with_private: bool) -> FactsByKind:
    """Read the `facts` of a `FactState`. The fields that only editors may see are left out unless asked for."""
    return {
        kind: [
            StoredFact(kind.value_of(value), event_id, is_unchecked)
            for value, event_id, is_unchecked in stored[kind.key]
        ]
        for kind in kinds
        if kind.key in stored and (with_private or kind.is_public)
    }


def concept_facts(
    concept_ids: Iterable[int], day: date | None, kinds: FactKinds, *, with_private: bool = False
) -> dict[int, FactsByKind]:
    """Return the facts of each concept that has any on that day. None stands for the facts that have not ended."""
    return _facts_by("concept", concept_ids, FactState.objects.on(day), kinds, with_private)


def name_facts(
    name_ids: Iterable[int],
    classification_id: int,
    day: date | None,
    kinds: FactKinds,
    *,
    with_private: bool = False,
) -> dict[int, FactsByKind]:
    """Return what one classification says of each of these names on that day."""
    states = FactState.objects.on(day).filter(classification=classification_id)
    return _facts_by("name", name_ids, states, kinds, with_private)


def _facts_by(
    column: str, keys: Iterable[int], states: QuerySet, kinds: FactKinds, with_private: bool
) -> dict[int, FactsByKind]:
    return {
        pk: facts
        for batch in batches(keys)
        for pk, stored in states.filter(**{f"{column}__in": batch}).values_list(column, "facts")
        if (facts := facts_in(stored, kinds, with_private=with_private))
    }


def keys_matching(kind: FactKind, text: str, day: date | None, *, with_doubtful: bool = False) -> QuerySet:
    """Return the `FactKey` rows of the concepts that have this value on that day, however it was spelled."""
    value = FactValue(text)
    key = area.key if (area := kind.area(value)) else kind.filter_keys(value).pop()
    keys = [key[:LONGEST_KEY], *[(IN_DOUBT + key)[:LONGEST_KEY]] * with_doubtful]
    return FactKey.objects.on(day).filter(kind=kind.key, key__in=keys)
