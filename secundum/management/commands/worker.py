import os
import signal
import threading
import time
from argparse import SUPPRESS, ArgumentParser
from typing import Any

from django.db import connection

from ledger.commands import SecundumCommand
from secundum.celery import app


class Command(SecundumCommand):
    help = "Run a Celery worker by itself. `serve` starts one for you."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--child-of", type=int, help=SUPPRESS)

    def handle(self, *args: Any, **options: Any) -> None:
        connection.close()
        if options["child_of"]:
            threading.Thread(target=_stop_with, args=[options["child_of"]], daemon=True).start()
        # One process: publication has one writer anyway, and there are no children to be left behind.
        quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat", "--loglevel=WARNING"]
        app.worker_main(["--quiet", "worker", "--pool=solo", *quiet])


def _stop_with(parent: int) -> None:
    """A killed `serve` cannot stop its worker, so the worker watches for that."""
    while os.getppid() == parent:
        time.sleep(1)
    os.kill(os.getpid(), signal.SIGTERM)
