"""Locks, writes and reads the files that the processes of one machine share."""

import fcntl
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, BinaryIO, NamedTuple


@contextmanager
def file_lock(path: Path, *, shared: bool = False, wait: bool = True) -> Iterator[None]:
    """Hold a lock on a file, which the system frees if its holder dies.

    Without `wait`, raise BlockingIOError if the lock is busy.
    """
    with path.open("a") as handle:
        fcntl.flock(handle, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | (0 if wait else fcntl.LOCK_NB))
        yield


@contextmanager
def written_whole(path: Path) -> Iterator[BinaryIO]:
    """Open a file for writing that appears at `path` complete, or not at all."""
    partial = path.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with partial.open("xb") as handle:
            yield handle
            handle.flush()
            os.fsync(handle.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


class LocalFile(NamedTuple):
    """Reads and writes a small file on this machine, with the same methods as a `SharedFile`."""

    path: Path

    def read(self) -> bytes:
        return self.path.read_bytes() if self.path.exists() else b""

    def write(self, content: bytes) -> None:
        with written_whole(self.path) as file:
            file.write(content)


def reopened(file: IO[bytes]) -> BinaryIO:
    """Return a second handle that reads `file` from its start, and stays open when a temporary `file` is closed."""
    file.flush()
    copy = os.fdopen(os.dup(file.fileno()), "rb")
    copy.seek(0)
    return copy
