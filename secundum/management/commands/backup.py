"""Defines `secundum backup`, which saves the installation in one file."""

import os
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings

from ledger.command_line.base import SecundumCommand, command_output
from ledger.errors import Refusal
from ledger.models import User
from ledger.queries import newest_revision
from secundum.backups.saving import write_backup


class Command(SecundumCommand):
    help = "Save the whole installation in one file, also while the portal runs."
    may_start_installation = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="- for standard output")

    def handle(self, *args: Any, **options: Any) -> None:
        # Another command may have made an empty installation under a mistyped name.
        if (
            options["file"].is_file()
            and options["file"].stat().st_size
            and not (newest_revision() or User.objects.exists())
        ):
            raise Refusal(
                f"The installation in {settings.HOME} is empty, so {options['file']} is not overwritten. "
                "Check SECUNDUM_HOME and DATABASE_URL."
            )
        os.umask(0o077)  # It holds password hashes and tokens.
        with command_output(options["file"]) as output:
            manifest = write_backup(output)
        self.say(f"Revision {manifest['revision']} is saved.")
        if manifest["missing"]:
            raise Refusal(
                f"These files were already lost, and are not in the backup: {', '.join(manifest['missing'][:20])}."
            )
