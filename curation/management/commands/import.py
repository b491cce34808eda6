"""Defines the `import` command, which turns files into proposals."""

import json
from argparse import ArgumentParser
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from django.utils import timezone

from curation.intake.examination import Examination
from curation.intake.from_operator import propose_in_turn
from curation.intake.reading import read
from curation.management.finding_lines import add_findings_option, finding_lines
from curation.management.mapping_options import (
    Unstated,
    add_mapping_options,
    mapping_from,
    stated_changes_from,
)
from curation.models import Proposal
from curation.readers import Mapping
from curation.readers.files import Contents
from curation.readers.folders import Importable, importables_at
from curation.readers.sources import IncomingFile
from curation.readers.written_mappings import as_file
from curation.sheets.marked import write_marked
from curation.submission import Submission
from ledger.command_line.base import SecundumCommand
from ledger.command_line.garbage_collection import without_collection
from ledger.errors import Refusal, UnreadableFile
from ledger.storage.local_files import written_whole
from ledger.text import clean_line
from taxonomy.display.summaries import summarise
from taxonomy.identifiers import MAIN
from taxonomy.vocabulary.dates import parse_date
from taxonomy.vocabulary.statement_types import INTENSIONAL, READINGS

_MARKS_ONE_FILE = "--marked takes one file to import."
_COUNTS = ("rows", "accepted", "synonyms", "used", "reported", "implied", "dismissed")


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
            "--reading",
            choices=READINGS,
            default=Unstated(INTENSIONAL),
            help=f"of an alignment's statements; default {INTENSIONAL}",
        )
        parser.add_argument(
            "--save-mapping", type=Path, metavar="FILE", help="write the mapping that is given, as JSON"
        )
        add_findings_option(parser)
        add_mapping_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        if options["date"]:
            parse_date(options["date"]).effective_day(timezone.localdate())
        mapping = mapping_from(options)
        files = [file for path in options["paths"] for file in self._files(path, mapping)]
        if options["changes"] and len(files) > 1:
            raise Refusal("--changes goes with one file to import.")
        if options["marked"]:
            _check_marked(options["marked"], files)
        if options["save_mapping"]:
            _check_output("--save-mapping", options["save_mapping"], files)
            with written_whole(options["save_mapping"]) as output:
                output.write(as_file(mapping))
        reports: list[dict[str, Any]] = []
        with self.showing_progress():
            for file in files:
                reports += self._import(file, mapping, options, is_alone=len(files) == 1)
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
        importables, passed_over = importables_at(path, mapping)
        self._mention(passed_over)
        return importables

    def _mention(self, passed_over: Sequence[str]) -> None:
        if passed_over:
            self.say(f"Not read, as they are of no known kind: {', '.join(passed_over)}.")

    def _import(
        self, file: Importable, mapping: Mapping, options: dict[str, Any], *, is_alone: bool
    ) -> list[dict[str, Any]]:
        reporter = _Reporter(self, file, options)
        with ExitStack() as collection_paused:
            # With several files the collector must run, to free each file's plan before the next is made.
            if is_alone:
                collection_paused.enter_context(without_collection())
            contents = _read(file, mapping, options)
            self._mention(contents.passed_over)
            if contents.file_count > 1:
                collection_paused.close()
                if options["marked"]:
                    raise Refusal(_MARKS_ONE_FILE)
            propose_in_turn(
                contents.submissions,
                reporter,
                skip_invalid=options["skip_invalid"],
                approve=options["approve"],
            )
        return reporter.reports


class _Reporter:
    """This reporter prints what becomes of one file's submissions, and keeps a report of each for --json."""

    def __init__(self, command: Command, file: Importable, options: dict[str, Any]) -> None:
        self.command, self.file, self.options = command, file, options
        self.reports: list[dict[str, Any]] = []

    def examined(self, examination: Examination) -> None:
        submission, is_folder = examination.submission, bool(self.file.members)
        # A folder's tables are files in their own right.
        name = (submission.draft.table if is_folder else "") or submission.file_name
        self._show_findings(submission.file_name, examination)
        findings = [
            finding.as_json() | {"file": (finding.table if is_folder else "") or name}
            for finding in examination.findings
        ]
        report: dict[str, Any] = {
            "file": name,
            **examination.tally(),
            **examination.row_outcomes(),
            "dismissed": len(examination.dismissed),
            "findings": findings,
        }
        report |= {"article": submission.article} if submission.article else {}
        self.reports.append(report | {"refused": examination.is_refused, "proposal": None, "revision": None})
        if self.options["marked"]:
            with written_whole(self.options["marked"]) as output:
                write_marked(submission.content, submission.mapping, examination.findings, output)

    def proposed(self, proposal: Proposal | None) -> None:
        report, outcome = self.reports[-1], "nothing to change, so no proposal was made."
        if proposal:
            report |= {"proposal": proposal.pk, "revision": proposal.revision_id}
            state = (
                f"approved as revision {proposal.revision_id}" if proposal.revision_id else "waits for review"
            )
            outcome = f"proposal {proposal.pk} {state} ({summarise(proposal.counts)})."
        (self.command.say if self.options["json"] else self.command.stdout.write)(
            f"{report['file']}: {outcome}"
        )

    def postponed(self, submission: Submission) -> None:
        self.command.say(
            f"{submission.file_name}: its statements need approved trees. Import it again once those are."
        )

    def _show_findings(self, name: str, examination: Examination) -> None:
        for line in finding_lines(examination.findings, show_all=self.options["all_findings"]):
            self.command.say(f"{name}: {line}")
        if examination.dismissed:
            self.command.say(
                f"{name}: left out, since an editor has dismissed them: {len(examination.dismissed):,} of the warnings."
            )
        for finding, dismissal in examination.dismissed.items() if self.options["all_findings"] else ():
            reason = clean_line(dismissal.reason)
            self.command.say(f"{name}:   {finding.message} Dismissed by {dismissal.editor}: {reason}")


def _read(file: Importable, mapping: Mapping, options: dict[str, Any]) -> Contents:
    details = IncomingFile(
        file.name,
        date=options["date"],
        source=options["source"],
        classification=options["classification"] or "",
        every_classification=not options["classification"],
        stated_changes=stated_changes_from(options),
    )
    try:
        content = file.content()
    except UnreadableFile as error:
        return Contents([details.unreadable(mapping, error)])
    return read(replace(details, content=content), mapping)


def _check_marked(path: Path, files: list[Importable]) -> None:
    if len(files) > 1:
        raise Refusal(_MARKS_ONE_FILE)
    _check_output("--marked", path, files)


def _check_output(option: str, path: Path, files: list[Importable]) -> None:
    if not path.absolute().parent.is_dir():
        raise Refusal(f"The folder {path.parent} does not exist.")
    if path.exists() and any(path.samefile(file.path) for file in files):
        raise Refusal(f"{option} would overwrite the file that is imported.")
