"""Calls a function in a process of its own, so that its crash, its memory and its use of the processor are not the server's."""

import logging
import os
import pickle
import resource
import subprocess
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import django

from ledger.errors import Refusal

Result = TypeVar("Result")
_NICENESS = 10

logger = logging.getLogger(__name__)


class Stopped(Refusal):
    """The process ran out of time or memory, or crashed."""


def call_apart(
    work: Callable[[], Result],
    failure: str,
    *,
    megabytes: int = 0,
    seconds: float | None = None,
    is_urgent: bool = False,
) -> Result:
    """Return what `work` returns, or raise its refusal. It and its result must be fit to be pickled.

    If the process fails in any other way, raise `Stopped` with the text `failure`.
    """
    command = [sys.executable, "-P", "-m", __name__, str(megabytes), str(0 if is_urgent else _NICENESS)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    try:
        done = subprocess.run(
            command, input=pickle.dumps(work), env=environment, capture_output=True, timeout=seconds
        )
    except subprocess.TimeoutExpired:
        raise Stopped(failure) from None
    if done.returncode:
        last_words = done.stderr.decode(errors="replace").strip().splitlines()[-1:]
        logger.warning("A process ended with status %s: %s", done.returncode, "".join(last_words))
        raise Stopped(failure)
    refusal, result = pickle.loads(done.stdout)
    if refusal is not None:
        raise Refusal(refusal)
    return cast(Result, result)


def _do_the_work(megabytes: int, niceness: int) -> None:
    os.nice(niceness)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if megabytes:
        hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
        most = megabytes * 10**6 if hard == resource.RLIM_INFINITY else min(megabytes * 10**6, hard)
        resource.setrlimit(resource.RLIMIT_DATA, (most, most))
    # Nothing but the answer may reach standard output.
    answer, sys.stdout = sys.stdout.buffer, sys.stderr
    django.setup()
    outcome: tuple[str | None, Any]
    try:
        outcome = None, pickle.load(sys.stdin.buffer)()
    except Refusal as refusal:
        outcome = str(refusal), None
    pickle.dump(outcome, answer)
    answer.flush()


if __name__ == "__main__":
    _do_the_work(int(sys.argv[1]), int(sys.argv[2]))
