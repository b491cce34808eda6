import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from exports.actions import publish
from exports.writers import FORMATS, write_export
from ledger.commands import SecundumCommand
from ledger.errors import Refusal
from ledger.files import written_whole
from taxonomy.dates import parse_date
from taxonomy.identifiers import MAIN
from taxonomy.queries.classifications import existing


class Command(SecundumCommand):
    help = "Write the published RDF, or the snapshot or checklist of a date."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--format", required=True, metavar="F", help=", ".join(FORMATS))
        parser.add_argument("--date", help="the snapshot or checklist of this date")
        parser.add_argument("--output", type=Path, metavar="FILE", help="default: standard output")
        parser.add_argument("--classification", default=MAIN, metavar="SLUG", help="for csv and --date")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["format"] not in FORMATS:
            raise Refusal(f"“{options['format']}” is not a format. Use one of: {', '.join(FORMATS)}.")
        day = parse_date(options["date"]).last_day if options["date"] is not None else None
        classification = existing(options["classification"])
        publish()
        with _opened(options["output"]) as output:
            write_export(options["format"], classification, day, output)
            output.flush()


@contextmanager
def _opened(path: Path | None) -> Iterator[IO[bytes]]:
    if path is None or str(path) == "-":
        yield sys.stdout.buffer
    elif not path.absolute().parent.is_dir():
        raise Refusal(f"The folder {path.parent} does not exist.")
    else:
        # A pipe or device must be written to, not replaced.
        is_special = path.is_symlink() or (path.exists() and not path.is_file())
        with path.open("wb") if is_special else written_whole(path) as output:
            yield output
