"""Runs the work that recurs. None of it goes through the broker, since that may be what has failed."""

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
    """Call `work` for ever, pausing between calls. A failure does not end this, and is logged once while it lasts."""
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
    """Repeat `work` in a background thread."""
    threading.Thread(target=repeat, args=[work, seconds], name=work.__name__, daemon=True).start()


def show_life(role: str) -> None:
    """Keep writing a heartbeat for the worker or the scheduler.

    It goes to the file storage, because a large approval keeps SQLite from taking any other write.
    """

    def heartbeat() -> None:
        SharedFile(f"status/{role}").write(str(time.time()).encode())

    repeat_beside(heartbeat, SWEEP_SECONDS)


def seconds_since_life(role: str) -> float | None:
    """Return the seconds since the last heartbeat of the worker or the scheduler, or None if there was none."""
    heartbeat = SharedFile(f"status/{role}").read()
    return max(time.time() - float(heartbeat), 0) if heartbeat else None


def schedule() -> NoReturn:
    """Re-send lost jobs and run the routines every few seconds, for ever. Several schedulers may run at once."""
    is_first = True

    def sweep() -> None:
        nonlocal is_first
        queue.resend_jobs(everything=is_first)
        is_first = False
        queue.run_routines()

    show_life(SCHEDULER)
    repeat(sweep, SWEEP_SECONDS)
