"""Splits long lists, because a database takes only so many values in one statement."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, TypeVar

from django.db.models import QuerySet
from django.db.models.expressions import RawSQL

T = TypeVar("T")

BATCH_SIZE = 2000


def batches(items: Iterable[T], size: int = BATCH_SIZE) -> Iterator[list[T]]:
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


class Keys(list[int]):
    """This is a list of one or more keys that an `__in` filter writes straight into its statement.

    Django would prepare each as a parameter, which takes longer than the database needs to find its row.
    """

    def resolve_expression(self, *arguments: Any, **options: Any) -> RawSQL:
        return RawSQL(",".join(map(int.__repr__, self)), ())


def as_keys(keys: list[int]) -> list[int]:
    """Return the keys in the form in which filters take them most quickly."""
    return Keys(keys) if keys else keys


def key_batches(records: QuerySet, column: str = "pk") -> Iterator[list[int]]:
    """Yield the positive, distinct integers of a column in order, a batch at a time, without holding them all."""
    keys, last = records.order_by(column).values_list(column, flat=True), 0
    while batch := list(keys.filter(**{f"{column}__gt": last})[:BATCH_SIZE]):
        yield Keys(batch)
        if len(batch) < BATCH_SIZE:
            return
        last = batch[-1]
