"""Defines `secundum tidy`, which does the housekeeping at once."""

from typing import Any

from ledger.command_line.base import SecundumCommand
from secundum.housekeeping import tidy_storage, tidy_this_machine


class Command(SecundumCommand):
    help = "Clear old checkpoints, and temporary files that a crash left. A worker also does so by itself."

    def handle(self, *args: Any, **options: Any) -> None:
        tidy_this_machine()
        self.stdout.write(tidy_storage())
