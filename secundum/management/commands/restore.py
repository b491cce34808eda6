"""Defines `secundum restore`, which brings a backup into a new installation."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings

from exports.actions import publish
from ledger.command_line.base import SecundumCommand
from secundum.backups.restoring import restore_backup


class Command(SecundumCommand):
    help = "Bring a backup into a new installation, on either database."
    needs_installation = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, **options: Any) -> None:
        manifest = restore_backup(options["file"])
        if manifest["base_url"] != settings.BASE_URL:
            self.say(f"It was published under {manifest['base_url']}, and is now under {settings.BASE_URL}.")
        self.stdout.write(
            f"Revision {publish()} is restored and published, from the backup of {manifest['made'][:19]}."
        )
