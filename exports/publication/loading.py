"""Loads any number of quads into a store, in bounded memory and while the caller makes the next ones."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

from pyoxigraph import RdfFormat, Store

# Fewer quads than this go in by a transaction, since each bulk load leaves a file in every index.
WORTH_A_BULK_LOAD = 50_000
# Oxigraph needs about five times a portion's size to load it. Left to itself, it takes a million quads at a time.
PORTION_BYTES = 20 * 2**20
_LOADERS = 2


@contextmanager
def loading_into(store: Store) -> Iterator[Callable[[bytes], None]]:
    """Yield a function that takes whole lines of N-Quads. The store has them all once the block has ended.

    After a failure it may have some of them.
    """
    with ThreadPoolExecutor(_LOADERS) as threads:
        loader = _Loader(store, threads)
        yield loader.add
        loader.finish()


class _Loader:
    def __init__(self, store: Store, threads: ThreadPoolExecutor) -> None:
        self._store, self._threads = store, threads
        self._blocks: list[bytes] = []
        self._size = 0
        self._running: deque[Future[None]] = deque()

    def add(self, lines: bytes) -> None:
        self._blocks.append(lines)
        self._size += len(lines)
        if self._size >= PORTION_BYTES:
            self._start_portion()

    def finish(self) -> None:
        if self._running or sum(block.count(b"\n") for block in self._blocks) > WORTH_A_BULK_LOAD:
            self._start_portion()
        else:
            self._store.load(b"".join(self._blocks), RdfFormat.N_QUADS)
        while self._running:
            self._running.popleft().result()

    def _start_portion(self) -> None:
        if len(self._running) == _LOADERS:
            self._running.popleft().result()
        portion, self._blocks, self._size = b"".join(self._blocks), [], 0
        self._running.append(self._threads.submit(self._store.bulk_load, portion, RdfFormat.N_QUADS))
