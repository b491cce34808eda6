"""What SQLite and PostgreSQL do differently: locks, snapshots and the size of a statement."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

from django.db import connection, transaction
from django.db.models import F, Q
from django.db.models.fields.tuple_lookups import TupleIn
from django.db.models.functions import Collate
from django.db.models.lookups import In, Range

T = TypeVar("T")

BATCH_SIZE = 2000
WRITERS_CACHE_KB = 24_000
_LEDGER_LOCK = 0x5EC0_0001


def batches(items: Iterable[T], size: int = BATCH_SIZE) -> Iterator[list[T]]:
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def _as_one_list(lookup: Any, compiler: Any, database: Any) -> Any:
    """Django prefetches a foreign key as `id = 1 OR id = 2 OR …`, which SQLite refuses past 1,000 terms."""
    if len(lookup.lhs) != 1 or not lookup.rhs_is_direct_value():
        return lookup.as_sql(compiler, database)
    return compiler.compile(In(next(iter(lookup.lhs)), [value for (value,) in lookup.rhs]))


TupleIn.as_sqlite = _as_one_list  # type: ignore[attr-defined]


@contextmanager
def ledger_lock() -> Iterator[None]:
    """A transaction that no other writer of approved data overlaps."""
    with transaction.atomic():  # On SQLite this alone takes the write lock.
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LEDGER_LOCK])
        else:
            with connection.cursor() as cursor:
                cursor.execute(f"PRAGMA cache_size=-{WRITERS_CACHE_KB}")  # Indexes grow at random places.
        yield


@contextmanager
def consistent_read() -> Iterator[None]:
    """Reads that all see the same revision, without holding up approvals."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic():
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        sqlite: Any = connection
        sqlite.ensure_connection()
        usual_mode, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"
        try:
            with transaction.atomic():
                yield
        finally:
            sqlite.transaction_mode = usual_mode


def in_code_order(field: str) -> Collate | F:
    """By code point, as an index made with this has it. PostgreSQL would follow a locale."""
    return Collate(field, "C") if connection.vendor == "postgresql" else F(field)


def starts_with(field: str, prefix: str) -> Q:
    """As a range, since SQLite's LIKE ignores case and so cannot use an index."""
    return Q(Range(in_code_order(field), (prefix, prefix + "\U0010ffff")))
