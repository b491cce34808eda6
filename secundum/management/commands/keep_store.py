"""Defines the command that `secundum web` runs to keep this machine's RDF store current."""

from argparse import ArgumentParser
from typing import Any

from ledger.command_line.base import SecundumCommand
from secundum.housekeeping import keep_this_machine
from secundum.processes import stop_with


class Command(SecundumCommand):
    help = "What `web` runs beside its server: keeps this machine's RDF store current."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--child-of", type=int)

    def handle(self, *args: Any, **options: Any) -> None:
        stop_with(options["child_of"])
        keep_this_machine()
