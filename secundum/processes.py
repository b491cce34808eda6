"""Runs child processes that live as long as their parent, and no longer."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

SECONDS_TO_STOP = 5


@contextmanager
def supervised(*arguments: str) -> Iterator[None]:
    """Run a `secundum` command during the block, and start it again if it dies. It must take `--child-of`."""
    stopping = threading.Event()
    command = [sys.executable, "-P", "-m", "secundum", *arguments, "--child-of", str(os.getpid())]

    def supervise() -> None:
        while not stopping.is_set():
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=sys.stderr)
            while process.poll() is None and not stopping.wait(0.2):
                pass
            process.terminate()
            try:
                process.wait(SECONDS_TO_STOP)
            except subprocess.TimeoutExpired:
                process.kill()  # Its job stays on record, and runs at the next start.
                process.wait()
            stopping.wait(2)

    supervisor = threading.Thread(target=supervise, name="supervisor")
    supervisor.start()
    try:
        yield
    finally:
        stopping.set()
        supervisor.join()


def stop_with(parent: int | None) -> None:
    """Stop this process when its parent is gone, since a parent that is killed cannot stop its child."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os.kill(os.getpid(), signal.SIGTERM)

    if parent:
        threading.Thread(target=watch, daemon=True).start()


def stop_on_signals() -> None:
    """Make SIGTERM and SIGINT raise KeyboardInterrupt.

    SIGINT is set too, since a shell starts background commands with it ignored.
    """
    for stop_signal in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop_signal, signal.default_int_handler)
