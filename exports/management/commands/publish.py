from typing import Any

from exports.actions import publish
from ledger.commands import SecundumCommand


class Command(SecundumCommand):
    help = "Bring the RDF up to the newest revision, and wait for it."

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(f"Revision {publish()} is published.")
