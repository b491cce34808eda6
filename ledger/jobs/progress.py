"""Tells whoever is watching how far a long piece of work has come."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

T = TypeVar("T")

_SECONDS_BETWEEN_REPORTS = 0.3


class Progress(NamedTuple):
    stage: str
    done: int
    # It is 0 where the total is not known.
    total: int


_watcher: ContextVar[Callable[[Progress], None] | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Callable[[Progress], None]) -> Iterator[None]:
    """Send `watcher` the progress of everything that is tracked inside the block."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def track(items: Iterable[T], stage: str, total: int = 0) -> Iterable[T]:
    """Pass the items through, and report how many are done if anyone is watching."""
    watcher = _watcher.get()
    return _reported(items, stage, total, watcher) if watcher else items


def _reported(items: Iterable[T], stage: str, total: int, watcher: Callable[[Progress], None]) -> Iterator[T]:
    watcher(Progress(stage, 0, total))
    done, last_report_time = 0, time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if done % 100 == 0 and time.monotonic() - last_report_time > _SECONDS_BETWEEN_REPORTS:
            watcher(Progress(stage, done, total))
            last_report_time = time.monotonic()
    watcher(Progress(stage, done, done))
