"""Work that recurs. None of it goes through the broker, which may be the very part that has failed."""

import logging
import threading
import time
from collections.abc import Callable
from typing import NoReturn

from django.db import DatabaseError, connection

from ledger.errors import Refusal
from ledger.jobs import queue
from ledger.storage.shared_files import SharedFile

SWEEP_SECONDS = 10
WORKER, SCHEDULER = "worker", "scheduler"

logger = logging.getLogger(__name__)


def repeat(work: Callable[[], object], seconds: float) -> NoReturn:
    """It outlives any failure, and reports one that lasts only once."""
    last_failure = ""
    while True:
        try:
            work()
            last_failure = ""
        except Exception as error:
            if str(error) != last_failure:
                is_expected = isinstance(error, DatabaseError | OSError | Refusal)
                logger.warning("%s failed: %s", work.__name__, error, exc_info=not is_expected)
            last_failure = str(error)
            connection.close()
        time.sleep(seconds)


def repeat_beside(work: Callable[[], object], seconds: float) -> None:
    threading.Thread(target=repeat, args=[work, seconds], name=work.__name__, daemon=True).start()


def show_life(role: str) -> None:
    """In the storage, because a large approval keeps SQLite from taking any other write."""

    def heartbeat() -> None:
        SharedFile(f"status/{role}").write(str(time.time()).encode())

    repeat_beside(heartbeat, SWEEP_SECONDS)


def seconds_since_life(role: str) -> float | None:
    last = SharedFile(f"status/{role}").read()
    return max(time.time() - float(last), 0) if last else None


def schedule() -> NoReturn:
    """Several may run at once."""
    is_first = True

    def sweep() -> None:
        nonlocal is_first
        queue.resend_jobs(everything=is_first)
        is_first = False
        queue.run_routines()

    show_life(SCHEDULER)
    repeat(sweep, SWEEP_SECONDS)
