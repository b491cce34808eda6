import json
from argparse import ArgumentParser
from collections import Counter
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils import timezone

from curation.actions.deciding import approve_proposal
from curation.drafters.alignments import euler_submissions, slugs_for
from curation.intake.examination import Examination, examine
from curation.intake.proposing import propose
from curation.management.mapping_options import add_mapping_options, mapping_from
from curation.proposals.alignments import conflicts_in
from curation.proposals.review import RecentPlan
from curation.readers import Mapping, read_file
from curation.readers.alignments import euler_file_in, is_alignment
from curation.readers.folders import Importable, importables_at
from curation.readers.sources import Details
from curation.sheets.marked import write_marked
from curation.submission import Submission
from ledger.actions import operator_account
from ledger.command_line.base import SecundumCommand
from ledger.command_line.garbage_collection import without_collection
from ledger.errors import Refusal, UnreadableFile
from ledger.storage.local_files import written_whole
from taxonomy.display.summaries import summarise
from taxonomy.draft import Draft
from taxonomy.identifiers import MAIN
from taxonomy.queries.classifications import existing_or_new
from taxonomy.rcc5.solver import OutOfTime
from taxonomy.vocabulary.dates import parse_date
from taxonomy.vocabulary.findings import Code, Finding
from taxonomy.vocabulary.statement_types import INTENSIONAL, READINGS

SHOWN_OF_A_KIND = 10
_COUNTS = ("rows", "accepted", "synonyms", "used", "reported", "implied")


class Command(SecundumCommand):
    help = "Turn checklists, change sheets, LTK histories, articles and alignments into proposals."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="a file, or a folder")
        parser.add_argument("--classification", metavar="SLUG", help=f"default {MAIN}; created if it is new")
        parser.add_argument("--date", default="", help="for a checklist or an undated event; default today")
        parser.add_argument("--source", default="", metavar="TEXT", help="for events that cite none")
        parser.add_argument("--approve", action="store_true", help="approve as the operator, on the record")
        parser.add_argument("--skip-invalid", action="store_true", help="leave out the rows in error")
        parser.add_argument("--json", action="store_true", help="print counts and findings as JSON")
        parser.add_argument(
            "--marked", type=Path, metavar="FILE", help="write the sheet with its findings, as XLSX"
        )
        parser.add_argument(
            "--against", default="", metavar="SLUG", help="for an alignment's second taxonomy"
        )
        parser.add_argument(
            "--reading", default=INTENSIONAL, choices=READINGS, help="of an alignment's statements"
        )
        add_mapping_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        if options["date"]:
            parse_date(options["date"]).effective_day(timezone.localdate())
        mapping = mapping_from(options)
        files = [file for path in options["paths"] for file in self._files(path, mapping)]
        if options["marked"]:
            _check_marked(options["marked"], files)
        # Of several files, each one's plan is garbage for the next.
        with self.showing_progress(), without_collection() if len(files) == 1 else nullcontext():
            reports = [report for file in files for report in self._import_file(file, mapping, options)]
        if options["json"]:
            totals = {key: sum(report[key] for report in reports) for key in _COUNTS}
            findings = [finding for report in reports for finding in report.pop("findings")]
            self.stdout.write(json.dumps(totals | {"findings": findings, "files": reports}, indent=1))
        if refused := [report["file"] for report in reports if report["refused"]]:
            is_partial = any(report["proposal"] and report["file"] in refused for report in reports)
            raise Refusal(f"{'Not all' if is_partial else 'Nothing'} was imported from {', '.join(refused)}.")

    def _files(self, path: Path, mapping: Mapping) -> list[Importable]:
        if not path.exists():
            raise Refusal(f"{path} does not exist.")
        known, others = importables_at(path, mapping)
        if others:
            self.say(f"Not read, as they are of no known kind: {', '.join(others)}.")
        return known

    def _import_file(
        self, file: Importable, mapping: Mapping, options: dict[str, Any]
    ) -> list[dict[str, Any]]:
        slug = options["classification"] or MAIN
        if file.path.is_file() and not file.article and is_alignment(_start_of(file.path)):
            return self._import_alignment(file, options)
        submission = _read(file, mapping, slug, options)
        if options["classification"] or mapping.sheet or len(submission.classifications) < 2:
            return [self._import(file, submission, slug, options)]
        # A dump of several classifications makes each of them again.
        return [
            self._import(file, _read(file, replace(mapping, sheet=own), own, options), own, options)
            for own in submission.classifications
        ]

    def _import_alignment(self, file: Importable, options: dict[str, Any]) -> list[dict[str, Any]]:
        euler = euler_file_in(file.content())
        slugs = slugs_for(euler, [options["classification"] or "", options["against"]])
        details = Details(file.name, options["date"], options["source"], timezone.localdate().isoformat())
        reports: list[dict[str, Any]] = []
        for submission, slug in euler_submissions(euler, slugs, details, options["reading"]):
            is_waiting = any(report["proposal"] and not report["revision"] for report in reports)
            if is_waiting and not submission.draft.events[0].is_listing:
                self.say(f"{file.name}: its statements need approved trees. Import it again once those are.")
            else:
                reports.append(self._import(file, submission, slug, options))
        return reports

    def _import(
        self, file: Importable, submission: Submission, slug: str, options: dict[str, Any]
    ) -> dict[str, Any]:
        classification = existing_or_new(slug)
        if classification.pk is None:
            classification.title = submission.metadata.title[:200] or slug
            classification.licence = submission.metadata.licence
        examination = examine(submission, classification, skip_invalid=options["skip_invalid"])
        examination.plan.findings += _alignment_findings(examination)
        # A folder's tables are files in their own right.
        name = (submission.draft.table if file.members else "") or submission.file_name
        self._show_findings(submission.file_name, examination)
        findings = [
            one.as_json() | {"file": (one.table if file.members else "") or name}
            for one in examination.findings
        ]
        report: dict[str, Any] = {
            "file": name,
            **examination.tally(),
            **examination.accounts(),
            "findings": findings,
        }
        report |= {"article": submission.article} if submission.article else {}
        report |= {"refused": examination.is_refused, "proposal": None, "revision": None}
        if options["marked"]:
            with written_whole(options["marked"]) as output:
                write_marked(submission.content, submission.mapping, examination.findings, output)
        if examination.is_refused:
            return report
        outcome = "nothing to change, so no proposal was made."
        if not examination.changes_nothing:
            operator = operator_account()
            proposal = propose(examination, operator)
            report["proposal"], state = proposal.pk, "waits for review"
            if options["approve"]:
                approve_proposal(
                    proposal, operator, examined=RecentPlan(examination.plan, examination.revision)
                )
                report["revision"] = proposal.revision_id
                state = f"approved as revision {report['revision']}"
            outcome = f"proposal {proposal.pk} {state} ({summarise(proposal.counts)})."
        (self.say if options["json"] else self.stdout.write)(f"{name}: {outcome}")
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


def _start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(2**16)


def _alignment_findings(examination: Examination) -> list[Finding]:
    try:
        return conflicts_in(examination.plan, examination.draft, settings.REASONER_SECONDS)
    except OutOfTime as refusal:
        return [Finding(Code.UNCHECKED_ALIGNMENT, str(refusal))]


def _read(file: Importable, mapping: Mapping, slug: str, options: dict[str, Any]) -> Submission:
    try:
        content = file.content()
    except UnreadableFile as error:
        return Submission(
            file.name, Draft(), [Finding(Code.UNREADABLE_FILE, str(error))], file_name=file.name
        )
    return read_file(
        content,
        file.name,
        date=options["date"],
        source=options["source"],
        mapping=mapping,
        classification=slug,
    )


def _check_marked(path: Path, files: list[Importable]) -> None:
    if len(files) > 1:
        raise Refusal("--marked takes one file to import.")
    if not path.absolute().parent.is_dir():
        raise Refusal(f"The folder {path.parent} does not exist.")
    if path.exists() and path.samefile(files[0].path):
        raise Refusal("--marked would overwrite the file that is imported.")
