"""The `query` command runs the operator's SPARQL query."""

import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from exports.actions import publish
from exports.sparql.operator import write_answer
from ledger.command_line.base import SecundumCommand
from ledger.errors import Refusal


class Command(SecundumCommand):
    help = "Run a SPARQL query on the published RDF."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("query", metavar="TEXT", help="the query, or @FILE")

    def handle(self, *args: Any, **options: Any) -> None:
        query: str = options["query"]
        if query.startswith("@"):
            try:
                query = Path(query[1:]).read_text(encoding="utf-8-sig")
            except UnicodeDecodeError:
                raise Refusal(f"{query[1:]} is not UTF-8 text.") from None
        publish()
        write_answer(query, sys.stdout.buffer)
        sys.stdout.buffer.flush()
