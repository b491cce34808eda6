"""Passes a job's progress to the pages through a shared file, since the job holds long transactions."""

import json
from collections.abc import Iterator
from contextlib import contextmanager

from ledger.jobs.progress import Progress, watched_by
from ledger.storage.shared_files import SharedFile


@contextmanager
def progress_kept_in(name: str) -> Iterator[None]:
    """Write the progress of all that is tracked inside the block where `progress_in` finds it."""
    file = SharedFile(f"status/{name}")
    try:
        with watched_by(lambda progress: file.write(json.dumps(progress).encode())):
            yield
    finally:
        file.delete()


def progress_in(name: str) -> Progress | None:
    noted = SharedFile(f"status/{name}").read()
    return Progress(*json.loads(noted)) if noted else None
