"""Defines the `link` command, which proposes links to a backbone."""

from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from curation.drafters.backbones import backbone_links
from curation.intake.examination import examine
from curation.intake.from_operator import propose_as_operator
from ledger.command_line.base import SecundumCommand
from taxonomy.identifiers import MAIN
from taxonomy.queries.classifications import existing
from taxonomy.vocabulary.outside_identifiers import DATABASES


class Command(SecundumCommand):
    help = "Propose links from the accepted names to the same names in an imported backbone."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("backbone", metavar="BACKBONE", help="the classification that holds it")
        parser.add_argument("--classification", default=MAIN, metavar="SLUG")
        parser.add_argument(
            "--ids-of", default="", choices=list(DATABASES), help="whose keys its identifiers are"
        )
        parser.add_argument("--approve", action="store_true", help="approve as the operator, on the record")

    def handle(self, *args: Any, **options: Any) -> None:
        classification, backbone = existing(options["classification"]), existing(options["backbone"])
        submission = backbone_links(classification, backbone, timezone.localdate(), options["ids_of"])
        for finding in submission.findings:
            self.say(str(finding))
        if not submission.draft.size:
            self.stdout.write("There is no new link, so no proposal was made.")
            return
        proposal = propose_as_operator(examine(submission, classification), approve=options["approve"])
        state = f"approved as {proposal.revision}" if proposal.revision else "waits for review"
        self.stdout.write(
            f"Proposal {proposal.pk} {state} ({submission.draft.size:,} of {submission.rows_read:,} names linked)."
        )
