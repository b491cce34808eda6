"""The `rebuild` command remakes the derived tables and the RDF."""

from typing import Any

from exports.actions import publish
from ledger.command_line.base import SecundumCommand
from taxonomy.actions import rebuild_derived_tables


class Command(SecundumCommand):
    help = "Remake the derived tables and the RDF from the approved records."

    def handle(self, *args: Any, **options: Any) -> None:
        rebuild_derived_tables()
        self.stdout.write(f"Revision {publish(from_scratch=True)} is rebuilt and published.")
