"""Provides the base class of the `secundum` commands, and opens their output."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import OperationalError

from ledger.database.installation import check_installation_exists, prepare_installation
from ledger.errors import Refusal
from ledger.jobs.progress import Progress, watched_by
from ledger.storage.local_files import written_whole

_LARGE_STAGE, _SECONDS_A_LINE = 500, 5


class SecundumCommand(BaseCommand):
    """Prepares the installation before a command runs, and reports expected failures without a traceback."""

    requires_system_checks: list[str] = []
    needs_installation = True
    # Otherwise the command refuses to run where there is no installation yet.
    may_start_installation = True
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        return super().create_parser(prog_name, subcommand, allow_abbrev=False, **kwargs)

    def run_from_argv(self, argv: list[str]) -> None:
        try:
            super().run_from_argv(argv)
        except KeyboardInterrupt:
            sys.exit(130)

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            if not self.may_start_installation:
                check_installation_exists()
            if self.needs_installation:
                prepare_installation()
            return super().execute(*args, **options)
        except Refusal as refusal:
            raise CommandError(str(refusal)) from None
        except OperationalError as error:
            raise CommandError(f"The database cannot be used: {str(error).strip()}") from None
        except BrokenPipeError:
            # The reader left early, as `head` does. Python would complain again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return None
        except OSError as error:
            cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
            raise CommandError(cause) from None

    @contextmanager
    def showing_progress(self) -> Iterator[None]:
        """Show the progress of the work inside the block on standard error.

        On a terminal one line is redrawn. Elsewhere a line is printed every few seconds, and when a large stage
        ends.
        """
        is_terminal, last_line = self.stderr.isatty(), time.monotonic()

        def show(progress: Progress) -> None:
            nonlocal last_line
            stage, done, total = progress
            is_finished = done == total
            line = f"{stage}: {done:,}" + (f" of {total:,} ({100 * done // total}%)" if total else "")
            if is_terminal:
                self.stderr.write(f"\r\033[K{'' if is_finished else line}", style_func=str, ending="")
                self.stderr.flush()
            elif (
                done >= _LARGE_STAGE
                if is_finished
                else done and time.monotonic() - last_line > _SECONDS_A_LINE
            ):
                self.say(line)
                last_line = time.monotonic()

        with watched_by(show):
            yield

    def say(self, message: str) -> None:
        """Write a message to standard error, without colouring it as a failure."""
        self.stderr.write(message, style_func=str)


@contextmanager
def command_output(path: Path | None) -> Iterator[IO[bytes]]:
    """Open the file that a command writes to, or standard output if the path is None or "-"."""
    if path is None or str(path) == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif not path.absolute().parent.is_dir():
        raise Refusal(f"The folder {path.parent} does not exist.")
    else:
        # A pipe or device must be written to, not replaced.
        is_special = path.is_symlink() or (path.exists() and not path.is_file())
        with path.open("wb") if is_special else written_whole(path) as output:
            yield output
