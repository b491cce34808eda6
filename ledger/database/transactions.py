"""Opens the two kinds of transaction: one that writes approved data, and one that reads a single revision."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection, transaction

WRITERS_CACHE_KB = 24_000
_LEDGER_LOCK = 0x5EC0_0001


@contextmanager
def ledger_lock() -> Iterator[None]:
    """Open a transaction that no other writer of approved data can overlap."""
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
    """Make all reads inside the block see the same revision, without holding up approvals."""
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
