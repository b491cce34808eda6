"""Provides locks that hold across an installation's machines, and are freed when their holder dies."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection

from ledger.storage.local_files import file_lock


def lock_file(name: str) -> Path:
    folder: Path = settings.HOME / "locks"
    folder.mkdir(exist_ok=True)
    return folder / name


@contextmanager
def installation_lock(name: str, *, wait: bool = True) -> Iterator[None]:
    """Hold the named lock across the whole installation. Without `wait`, raise BlockingIOError if it is busy.

    With SQLite there is only one machine, so a file lock is enough.
    """
    if connection.vendor != "postgresql":
        with file_lock(lock_file(name), wait=wait):
            yield
        return
    key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], signed=True)
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)" if wait else "SELECT pg_try_advisory_lock(%s)", [key])
        if cursor.fetchone()[0] is False:
            raise BlockingIOError(name)
    try:
        yield
    finally:
        # Where the connection has failed, its end frees the lock.
        with suppress(DatabaseError, InterfaceError), connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [key])


def is_held(name: str) -> bool:
    try:
        with installation_lock(name, wait=False):
            return False
    except BlockingIOError:
        return True


def retire_lock(name: str) -> None:
    """Delete the file of a lock that guards nothing any more."""
    lock_file(name).unlink(missing_ok=True)
