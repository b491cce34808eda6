"""Provides long lists whose items are made, or read, only when a page of them is asked for."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar, overload

from ledger.database.batches import BATCH_SIZE

T = TypeVar("T")


class LazyList(Sequence[T]):
    """A lazy list knows its length, and calls `fetch` with the start and the end of each stretch that is asked for."""

    def __init__(self, length: int, fetch: Callable[[int, int], list[T]]) -> None:
        self._length, self._fetch = length, fetch

    def __len__(self) -> int:
        return self._length

    @overload
    def __getitem__(self, index: int) -> T: ...

    @overload
    def __getitem__(self, index: slice) -> list[T]: ...

    def __getitem__(self, index: int | slice) -> T | list[T]:
        positions = range(self._length)[index]
        if isinstance(positions, int):
            return self._fetch(positions, positions + 1)[0]
        if positions.step != 1:
            return [self[position] for position in positions]
        return self._fetch(positions.start, positions.stop) if positions else []

    def __iter__(self) -> Iterator[T]:
        for start in range(0, self._length, BATCH_SIZE):
            yield from self[start : start + BATCH_SIZE]


def converted(items: Sequence[Any], convert: Callable[[Any], T]) -> LazyList[T]:
    """Return the items as `convert` makes them, without converting any that is not asked for."""
    return LazyList(len(items), lambda start, end: list(map(convert, items[start:end])))
