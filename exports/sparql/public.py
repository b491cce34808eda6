"""Runs the public's queries, a few at a time, so that none can hold up the portal."""

import json
import logging
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO, NamedTuple

from django.conf import settings

from exports.publication.checkpoints import leased_checkpoint, rdf_folder
from exports.rdf.terms import prefixes
from exports.sparql import confined
from ledger.errors import Refusal
from ledger.storage.local_files import file_lock, reopened

RUNNING, WAITING, SECONDS_TO_WAIT = 2, 6, 10

logger = logging.getLogger(__name__)


class Unanswered(Refusal):
    """A query got no answer, for the given reason and with the given HTTP status."""

    def __init__(self, status: int, reason: str) -> None:
        super().__init__(reason)
        self.status = status


@dataclass(frozen=True, slots=True)
class PublicQuery:
    """Holds a public query, with the graphs that it reads and the forms that its answer may take."""

    query: str
    # The media types for the two kinds of answer.
    results_type: str
    graph_type: str
    default_graphs: Sequence[str] = ()
    named_graphs: Sequence[str] = ()


class Answer(NamedTuple):
    file: IO[bytes]
    media_type: str
    revision: int


@contextmanager
def _slot(kind: str, count: int, seconds: float) -> Iterator[None]:
    """Hold one of `count` slots, waiting up to `seconds` for it.

    The slots are locks on files, so that the count holds across the server's processes.
    """
    deadline = time.monotonic() + seconds
    with ExitStack() as held:
        while not any(_takes(held, rdf_folder() / f"{kind}-{number}.lock") for number in range(count)):
            if time.monotonic() >= deadline:
                raise Unanswered(503, "Too many queries are running. Try again in a moment.")
            time.sleep(0.02)
        yield


def _takes(held: ExitStack, path: Path) -> bool:
    try:
        held.enter_context(file_lock(path, wait=False))
    except BlockingIOError:
        return False
    return True


def ask(query: PublicQuery) -> Answer:
    """Run a public query within the limits, and return its answer.

    The answer is whole before any of it is sent, so a limit never shows as a result cut short.
    """
    with ExitStack() as turn:
        turn.enter_context(_slot("queued", RUNNING + WAITING, 0))
        turn.enter_context(_slot("running", RUNNING, SECONDS_TO_WAIT))
        try:
            checkpoint = turn.enter_context(leased_checkpoint())
        except Refusal as refusal:
            raise Unanswered(503, str(refusal)) from None
        output = turn.enter_context(tempfile.TemporaryFile(dir=rdf_folder()))
        media_type = _run(query, checkpoint.folder / "store", output)
        return Answer(reopened(output), media_type, checkpoint.edition.revision)


def _run(query: PublicQuery, store: Path, output: IO[bytes]) -> str:
    seconds, memory, size = settings.SPARQL_SECONDS, settings.SPARQL_MEMORY_MB, settings.SPARQL_RESULT_MB
    task = asdict(query) | {"store": str(store), "prefixes": prefixes(), "base": f"{settings.BASE_URL}/"}
    task |= {"seconds": seconds, "memory_bytes": int(memory * 10**6), "result_bytes": int(size * 10**6)}
    environment = {
        name: os.environ[name] for name in ("PATH", "LD_LIBRARY_PATH", "PYTHONHOME") if name in os.environ
    }
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-B", "-m", confined.__name__],
            input=json.dumps(task).encode(),
            stdout=output,
            stderr=subprocess.PIPE,
            env=environment | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "PYTHONUTF8": "1"},
            timeout=seconds,
        )
    except subprocess.TimeoutExpired:
        raise Unanswered(
            422, f"The query was stopped at the time limit of {seconds:g} seconds. Narrow it, or use a dump."
        ) from None
    messages = done.stderr.decode(errors="replace").strip()
    if done.returncode == 0:
        return messages.rpartition("\n")[2]
    if done.returncode == confined.REFUSED:
        raise Unanswered(400, messages.rpartition("\n")[2])
    if done.returncode == confined.TOO_LARGE:
        raise Unanswered(422, f"The result is past the limit of {size:g} MB. Add a LIMIT, or use a dump.")
    if any(sign in messages for sign in ("memory allocation", "MemoryError", "bad_alloc")):
        raise Unanswered(
            422, f"The query was stopped at the memory limit of {memory:g} MB. Narrow it, or use a dump."
        )
    if done.returncode == -signal.SIGSEGV:
        raise Unanswered(422, "The query was stopped: it is nested too deeply, or needs too much memory.")
    logger.error("A public query ended with status %s: %s", done.returncode, messages[-2000:])
    raise Unanswered(500, "The query failed through a fault of the portal.")
