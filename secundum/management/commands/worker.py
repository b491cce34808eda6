"""Defines `secundum worker`, which runs the queued jobs."""

import threading
from argparse import SUPPRESS, ArgumentParser
from typing import Any

from celery.signals import worker_ready
from django.db import connection

from ledger.command_line.base import SecundumCommand
from ledger.jobs.scheduling import WORKER, schedule, show_life
from secundum.celery import app
from secundum.housekeeping import keep_this_machine
from secundum.processes import stop_with


class Command(SecundumCommand):
    help = "Run a Celery worker by itself. `serve` starts one for you."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--no-scheduler", action="store_true", help="where `secundum scheduler` runs")
        parser.add_argument("--child-of", type=int, help=SUPPRESS)

    def handle(self, *args: Any, **options: Any) -> None:
        connection.close()
        stop_with(options["child_of"])

        def start_threads(**_: Any) -> None:
            show_life(WORKER)
            for work in (keep_this_machine, *([] if options["no_scheduler"] else [schedule])):
                threading.Thread(target=work, daemon=True).start()

        worker_ready.connect(start_threads, weak=False)
        # A solo pool runs one job at a time, and leaves no child processes behind. For more, run more workers.
        quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat", "--loglevel=WARNING"]
        app.worker_main(["--quiet", "worker", "--pool=solo", *quiet])
