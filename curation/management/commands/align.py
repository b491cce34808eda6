"""Defines the `align` command, which reasons over an Euler/X file."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from curation.management.inputs import content_at
from curation.readers.alignments import euler_file_in
from ledger.command_line.base import SecundumCommand, command_output
from ledger.errors import Refusal
from taxonomy.rcc5.euler import output_lines
from taxonomy.rcc5.problem import Assumptions
from taxonomy.rcc5.reasoner import Reasoner


class Command(SecundumCommand):
    help = "Reason over an Euler/X alignment: every pair's relation, or why it is inconsistent."
    needs_installation = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="- for standard input")
        for flags, meaning in (
            (("--no-coverage", "--disablecov"), "a parent may hold more than its children"),
            (("--overlapping-siblings", "--disablesib"), "siblings may share members"),
            (("--allow-empty",), "a concept may have no members"),
        ):
            parser.add_argument(*flags, action="store_true", help=meaning)
        parser.add_argument("--check", action="store_true", help="print only whether it is consistent")
        parser.add_argument(
            "--pair", nargs=2, action="append", metavar=("A", "B"), help="only this pair; may be repeated"
        )
        parser.add_argument(
            "--seconds", type=float, default=3600, metavar="N", help="the time limit; default 3600"
        )
        parser.add_argument("--output", type=Path, metavar="FILE", help="default standard output")

    def handle(self, *args: Any, **options: Any) -> None:
        file = euler_file_in(content_at(options["file"], options["output"]))
        for warning in file.warnings:
            self.stderr.write(f"Warning: {warning}")
        relaxed = (options[option] for option in ("allow_empty", "overlapping_siblings", "no_coverage"))
        problem = file.problem(Assumptions(*(not is_relaxed for is_relaxed in relaxed)))
        asked = [(left, right) for left, right in options["pair"] or ()]
        if unknown := [concept for pair in asked for concept in pair if concept not in problem.parents]:
            raise Refusal(f"No taxonomy has the concept {unknown[0]}.")
        reasoner = Reasoner(problem, options["seconds"])
        conflict = [] if reasoner.is_consistent() else reasoner.conflict()
        if conflict:
            lines = ["inconsistent", *(statement.origin for statement in conflict)]
        elif options["check"]:
            lines = ["consistent"]
        else:
            lines = list(output_lines(problem, reasoner.relations(asked or file.pairs())))
        with command_output(options["output"]) as output:
            output.writelines(f"{line}\n".encode() for line in lines)
        if conflict:
            conflict_lines = [
                f"Line {file.lines[statement.origin]}: {statement.in_words()}." for statement in conflict
            ]
            advice = reasoner.explanation(conflict, {concept: concept for concept in problem.parents})
            raise Refusal("\n".join(["These statements cannot all hold.", *conflict_lines, *advice]))
