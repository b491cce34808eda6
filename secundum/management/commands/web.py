"""Defines `secundum web`, which runs the portal under Gunicorn."""

import os
import subprocess
import sys
from argparse import ArgumentParser
from typing import Any

from django.db import connection

from ledger.command_line.base import SecundumCommand
from ledger.errors import Refusal
from secundum import gunicorn_hooks
from secundum.processes import stop_on_signals, supervised

_THREADS = 16


class Command(SecundumCommand):
    help = "Run the portal under Gunicorn, without a worker, and keep this machine's RDF store current."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--bind", default="127.0.0.1:8000", metavar="HOST:PORT", help="default 127.0.0.1:8000"
        )
        parser.add_argument(
            "--processes", type=int, default=2, metavar="N", help=f"of {_THREADS} threads each; default 2"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        connection.close()
        stop_on_signals()
        # A long query needs an unlimited request line, and planning a large proposal needs a long time-out.
        settings = {
            "bind": options["bind"],
            "workers": options["processes"],
            "threads": _THREADS,
            "timeout": 600,
            "limit-request-line": 0,
            "config": f"python:{gunicorn_hooks.__name__}",
        }
        command = [
            sys.executable,
            "-P",
            "-m",
            "gunicorn",
            "--no-control-socket",  # It would be made in the user's home, which a service may lack.
            *(f"--{name}={value}" for name, value in settings.items()),
        ]
        environment = os.environ | {gunicorn_hooks.PARENT: str(os.getpid())}
        with (
            supervised("keep_store"),
            subprocess.Popen([*command, "secundum.wsgi"], env=environment) as server,
        ):
            try:
                raise Refusal(f"Gunicorn has stopped, with status {server.wait()}.")
            except KeyboardInterrupt:
                server.terminate()
