"""Lets only a few requests do heavy work at once, so that threads and processors stay free for the pages."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from django.conf import settings

from ledger.errors import Busy
from ledger.storage.local_files import file_lock
from ledger.storage.locks import lock_file

_SECONDS_BETWEEN_TRIES = 0.1
_BUSY = "Too many downloads and lists are being worked on just now. Try again in a minute."
_counting = threading.Lock()
_admitted = 0


@contextmanager
def admitted() -> Iterator[None]:
    """Count this request among those that do heavy work or wait to. Raise `Busy` if this process has enough of them."""
    global _admitted
    with _counting:
        if _admitted >= settings.HEAVY_REQUESTS:
            raise Busy(_BUSY)
        _admitted += 1
    try:
        yield
    finally:
        with _counting:
            _admitted -= 1


@contextmanager
def turn_at(work: str) -> Iterator[None]:
    """Wait for one of this machine's turns at a kind of work. There is one for every two processors."""
    turns = [lock_file(f"{work}-{number}") for number in range(max(1, (os.cpu_count() or 1) // 2))]
    with ExitStack() as held:
        while not any(_take(turn, held) for turn in turns):
            time.sleep(_SECONDS_BETWEEN_TRIES)
        yield


def _take(turn: Path, held: ExitStack) -> bool:
    try:
        held.enter_context(file_lock(turn, wait=False))
    except BlockingIOError:
        return False
    return True
