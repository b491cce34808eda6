"""Pauses Python's garbage collector for commands that build millions of objects."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collection() -> Iterator[None]:
    """Switch the garbage collector off inside the block.

    Nothing becomes garbage until the end, and looking for some can take a fifth of the time.
    """
    gc.disable()
    try:
        yield
    finally:
        # This moves every object to the oldest generation, so that the next small collection skips them.
        gc.freeze()
        gc.unfreeze()
        gc.enable()
