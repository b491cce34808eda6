"""Defines `secundum backup`, which saves the installation in one file."""

import os
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from ledger.command_line.base import SecundumCommand, command_output
from ledger.errors import Refusal
from secundum.backups.saving import write_backup


class Command(SecundumCommand):
    help = "Save the whole installation in one file, also while the portal runs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="- for standard output")

    def handle(self, *args: Any, **options: Any) -> None:
        os.umask(0o077)  # It holds password hashes and tokens.
        with command_output(options["file"]) as output:
            manifest = write_backup(output)
        self.say(f"Revision {manifest['revision']} is saved.")
        if manifest["missing"]:
            raise Refusal(
                f"These files were already lost, and are not in the backup: {', '.join(manifest['missing'][:20])}."
            )
