"""Defines `secundum scheduler`, which runs the recurring work apart from any worker."""

from typing import Any

from ledger.command_line.base import SecundumCommand
from ledger.jobs.scheduling import schedule


class Command(SecundumCommand):
    help = "Send lost jobs again, and queue releases, harvests and tidying when they are due."

    def handle(self, *args: Any, **options: Any) -> None:
        schedule()
