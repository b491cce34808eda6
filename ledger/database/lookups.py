"""Builds filters and orderings that use an index, and give the same result on SQLite and PostgreSQL."""

from typing import Any

from django.db import connection
from django.db.models import F, Q
from django.db.models.fields.tuple_lookups import TupleIn
from django.db.models.functions import Collate
from django.db.models.lookups import In, Range


def allow_large_prefetches() -> None:
    """Make Django prefetch a foreign key with `IN (…)` on SQLite.

    It would write `id = 1 OR id = 2 OR …`, which SQLite refuses past 1,000 terms.
    """
    TupleIn.as_sqlite = _as_one_list  # type: ignore[attr-defined]


def _as_one_list(lookup: Any, compiler: Any, database: Any) -> Any:
    if len(lookup.lhs) != 1 or not lookup.rhs_is_direct_value():
        return lookup.as_sql(compiler, database)
    return compiler.compile(In(next(iter(lookup.lhs)), [value for (value,) in lookup.rhs]))


def in_code_order(field: str) -> Collate | F:
    """Order by code point, as a `CodePointIndex` does. PostgreSQL would otherwise follow a locale."""
    return Collate(field, "C") if connection.vendor == "postgresql" else F(field)


def starts_with(field: str, prefix: str) -> Q:
    """Match a prefix as a range, since SQLite's LIKE ignores case and so cannot use an index."""
    return Q(Range(in_code_order(field), (prefix, prefix + "\U0010ffff")))
