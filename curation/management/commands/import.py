import json
from argparse import ArgumentParser
from collections import Counter
from pathlib import Path
from typing import Any

from django.utils import timezone

from curation.actions.deciding import approve_proposal
from curation.actions.proposing import propose
from curation.readers import is_of_known_kind, read_file
from curation.submission import Examination, examine
from ledger.actions import operator_account
from ledger.commands import SecundumCommand
from ledger.errors import Refusal
from taxonomy.dates import parse_date
from taxonomy.identifiers import MAIN
from taxonomy.queries.classifications import existing_or_new
from taxonomy.summaries import summarise

SHOWN_OF_A_KIND = 10


class Command(SecundumCommand):
    help = "Turn change sheets and checklists into proposals."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="a file, or a folder of them")
        parser.add_argument("--classification", default=MAIN, metavar="SLUG", help="created if it is new")
        parser.add_argument("--date", default="", help="for a checklist or an undated event; default today")
        parser.add_argument("--source", default="", metavar="TEXT", help="for events that cite none")
        parser.add_argument("--approve", action="store_true", help="approve as the operator, on the record")
        parser.add_argument("--skip-invalid", action="store_true", help="leave out the rows in error")
        parser.add_argument("--json", action="store_true", help="print counts and findings as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["date"]:
            parse_date(options["date"]).effective_day(timezone.localdate())
        files = [file for path in options["paths"] for file in self._files(path)]
        reports = [self._import(file, options) for file in files]
        if options["json"]:
            totals = {key: sum(report[key] for report in reports) for key in ("rows", "accepted", "synonyms")}
            findings = [finding for report in reports for finding in report.pop("findings")]
            self.stdout.write(json.dumps(totals | {"findings": findings, "files": reports}, indent=1))
        if refused := [report["file"] for report in reports if report["refused"]]:
            raise Refusal(f"Nothing was imported from {', '.join(refused)}.")

    def _files(self, path: Path) -> list[Path]:
        if not path.exists():
            raise Refusal(f"{path} does not exist.")
        if not path.is_dir():
            return [path]
        inside = sorted(file for file in path.iterdir() if file.is_file() and not file.name.startswith("."))
        known = [file for file in inside if is_of_known_kind(file.read_bytes())]
        if not known:
            raise Refusal(f"{path} holds no change sheet, ColDP NameUsage table or Darwin Core taxon table.")
        if others := [file.name for file in inside if file not in known]:
            self.say(f"Not read, as they are neither change sheets nor checklists: {', '.join(others)}.")
        return known

    def _import(self, file: Path, options: dict[str, Any]) -> dict[str, Any]:
        submission = read_file(file.read_bytes(), file.name, date=options["date"], source=options["source"])
        classification = existing_or_new(options["classification"])
        examination = examine(submission, classification, skip_invalid=options["skip_invalid"])
        self._show_findings(submission.file_name, examination)
        findings = [finding.as_json() | {"file": submission.file_name} for finding in examination.findings]
        report: dict[str, Any] = {"file": submission.file_name, **examination.tally(), "findings": findings}
        report |= {"refused": examination.is_refused, "proposal": None, "revision": None}
        if examination.is_refused:
            return report
        outcome = "nothing to change, so no proposal was made."
        if not examination.changes_nothing:
            operator = operator_account()
            proposal = propose(examination, operator)
            del examination  # Approval plans again, and a large plan should not be held twice.
            report["proposal"], state = proposal.pk, "waits for review"
            if options["approve"]:
                approve_proposal(proposal, operator)
                report["revision"] = proposal.revision_id
                state = f"approved as revision {report['revision']}"
            outcome = f"proposal {proposal.pk} {state} ({summarise(proposal.counts)})."
        (self.say if options["json"] else self.stdout.write)(f"{submission.file_name}: {outcome}")
        return report

    def _show_findings(self, name: str, examination: Examination) -> None:
        """Every error, and the first few of each other kind."""
        seen: Counter[str] = Counter()
        for finding in examination.findings:
            seen[finding.code.slug] += not finding.is_error
            if seen[finding.code.slug] <= SHOWN_OF_A_KIND:
                self.say(f"{name}: {finding}")
        for code, count in seen.items():
            if count > SHOWN_OF_A_KIND:
                self.say(f"{name}: {count - SHOWN_OF_A_KIND} more of the kind {code}; --json lists them all.")
