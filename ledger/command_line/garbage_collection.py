"""Python's collection of garbage, in commands that build millions of objects."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collection() -> Iterator[None]:
    """Nothing is garbage until the end, and looking for some can take a fifth of the time."""
    gc.disable()
    try:
        yield
    finally:
        # This makes it all old, so that the next small collection does not look through it.
        gc.freeze()
        gc.unfreeze()
        gc.enable()
