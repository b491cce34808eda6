"""Defines the `resolve` command, which says what each name in a list meant."""

from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from curation.management.inputs import content_at
from curation.readers.name_lists import read_name_list
from curation.sheets.resolved import answer_rows, write_answers
from ledger.command_line.base import SecundumCommand, command_output
from taxonomy.identifiers import MAIN
from taxonomy.queries.classifications import existing
from taxonomy.resolution.answers import Answer, Status
from taxonomy.resolution.resolver import resolve
from taxonomy.resolution.summary import outcome_of, summary_of
from taxonomy.vocabulary.dates import day_meant_by


class Command(SecundumCommand):
    help = "Say what each name in a list meant, and what that is on another date."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file", type=Path, metavar="FILE", help="a name a line, or a table; - for standard input"
        )
        parser.add_argument("--from", dest="used", default="", metavar="D", help="when the names were used")
        parser.add_argument("--to", default="", metavar="D", help="the target date; default today")
        parser.add_argument("--classification", default=MAIN, metavar="SLUG")
        parser.add_argument("--column", default="", help="the heading or letter of the names' column")
        parser.add_argument("--keep-columns", action="store_true", help="write the list's own columns first")
        parser.add_argument("--output", type=Path, metavar="FILE", help="default standard output")

    def handle(self, *args: Any, **options: Any) -> None:
        _, target = day_meant_by(options["used"]), day_meant_by(options["to"])
        classification = existing(options["classification"])
        names = read_name_list(content_at(options["file"], options["output"]), options["column"])
        for remark in names.remarks:
            self.say(remark)
        counts: Counter[Status] = Counter()
        outcomes: Counter[str] = Counter()

        def answers() -> Iterator[Answer]:
            for answer in resolve(names.questions(options["used"]), classification, target):
                counts[answer.status] += 1
                outcomes[outcome_of(answer)] += 1
                yield answer

        with command_output(options["output"]) as output:
            write_answers(answer_rows(names, answers(), with_own_columns=options["keep_columns"]), output)
        self.say(", ".join(f"{counts[status]:,} {status}" for status in Status if counts[status]) + ".")
        self.say(summary_of(outcomes.elements()))
