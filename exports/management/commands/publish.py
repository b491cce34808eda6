"""The `publish` command brings the RDF and its mirror up to the newest revision."""

from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from exports.actions import publish
from exports.following.mirror import update_mirror
from ledger.command_line.base import SecundumCommand
from ledger.errors import Refusal


class Command(SecundumCommand):
    help = "Bring the RDF up to the newest revision, and wait for it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--reload-mirror", action="store_true", help="load the outside store afresh")

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(f"Revision {publish()} is published.")
        if settings.MIRROR_URL:
            self.stdout.write(update_mirror(reload=options["reload_mirror"]))
        elif options["reload_mirror"]:
            raise Refusal("No outside store is set. Name one in SECUNDUM_MIRROR_URL.")
