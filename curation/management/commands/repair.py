"""Defines the `repair` command, which proposes corrections for the names that were stored damaged."""

from argparse import ArgumentParser
from typing import Any

from curation.drafters.repairs import repair_of_names
from curation.intake.examination import examine
from curation.intake.from_operator import propose_as_operator
from ledger.command_line.base import SecundumCommand
from taxonomy.identifiers import MAIN
from taxonomy.queries.classifications import existing
from taxonomy.vocabulary.amendment_types import CORRECT_NAME


class Command(SecundumCommand):
    help = "Propose corrections for the names that the first release misread, made from their verbatim text."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--classification", default=MAIN, metavar="SLUG")
        parser.add_argument("--approve", action="store_true", help="approve as the operator, on the record")

    def handle(self, *args: Any, **options: Any) -> None:
        classification = existing(options["classification"])
        submission = repair_of_names(classification)
        if not submission.rows_read:
            self.stdout.write("No name needs repair, so no proposal was made.")
            return
        examination = examine(submission, classification, skip_invalid=True)
        for finding in examination.findings:
            self.say(str(finding))
        mended = sum(row.operation == CORRECT_NAME.word for row in examination.draft.operations())
        if examination.is_refused or not mended:
            self.stdout.write("No damaged name can be repaired by a correction, so no proposal was made.")
            return
        proposal = propose_as_operator(examination, approve=options["approve"])
        state = f"approved as {proposal.revision}" if proposal.revision else "waits for review"
        self.stdout.write(
            f"Proposal {proposal.pk} {state} ({mended:,} of {submission.rows_read:,} damaged names)."
        )
