"""Defines the `compare` command, which writes the changes between two files."""

from argparse import ArgumentParser
from collections import Counter
from datetime import UTC, datetime, time
from pathlib import Path
from typing import Any

from django.utils import timezone

from curation.comparison import skos
from curation.comparison.files import changes_between, read_both
from curation.comparison.rows.change_sheet import write_sheet
from curation.management.finding_lines import add_findings_option, finding_lines
from curation.management.mapping_options import add_mapping_options, mapping_from, stated_changes_from
from curation.readers import Mapping
from curation.readers.folders import Importable, importables_in
from curation.readers.mapping import ADDITIONS
from curation.submission import Submission
from ledger.command_line.base import SecundumCommand, command_output
from ledger.command_line.garbage_collection import without_collection
from ledger.errors import Refusal
from ledger.text import clean_line
from taxonomy.display.summaries import summarise
from taxonomy.vocabulary.dates import parse_date


class Command(SecundumCommand):
    help = "Write the change sheet between two versions of a checklist, or the change set of a SKOS scheme."
    needs_installation = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "old", type=Path, metavar="OLD", help="a checklist: a file, or a package's folder"
        )
        parser.add_argument("new", type=Path, metavar="NEW")
        parser.add_argument(
            "--date", default="", help="of the new version; by default left for `import` to give"
        )
        parser.add_argument("--source", default="", metavar="TEXT", help="the new version's citation")
        parser.add_argument("--skip-invalid", action="store_true", help="leave out the rows in error")
        parser.add_argument("--output", type=Path, metavar="FILE", help="default: standard output")
        parser.add_argument(
            "--format",
            choices=[*skos.FORMATS, skos.PATCH],
            help="for SKOS; default by the output's suffix, or turtle",
        )
        add_findings_option(parser)
        add_mapping_options(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        if options["date"]:
            parse_date(options["date"]).effective_day(timezone.localdate())
        mapping, output = mapping_from(options), options["output"]
        if mapping.covers == ADDITIONS:
            raise Refusal("A list of additions is imported, not compared.")
        files = [_checklist_at(options[side], mapping) for side in ("old", "new")]
        if output and output.exists() and any(output.samefile(file.path) for file in files):
            raise Refusal("--output would overwrite a file that is compared.")
        contents = [file.content() for file in files]
        if any(map(skos.is_rdf, contents)):
            if options["changes"]:
                raise Refusal("--changes is for checklists, and not for SKOS files.")
            self._compare_schemes(files, contents, options)
        elif options["format"]:
            raise Refusal("--format is for SKOS files. Two checklists give a change sheet.")
        else:
            self._compare_checklists(files, contents, mapping, options)

    def _compare_schemes(
        self, files: list[Importable], contents: list[bytes], options: dict[str, Any]
    ) -> None:
        old, new = (
            skos.scheme_in(content, file.name, options["encoding"])
            for file, content in zip(files, contents, strict=True)
        )
        changes, span = skos.changes_between(old, new), f"{files[0].name} to {files[1].name}"
        with command_output(options["output"]) as output:
            skos.write_change_set(
                changes,
                clean_line(options["source"] or f"From {span}"),
                datetime.combine(parse_date(options["date"]).last_day, time(), UTC)
                if options["date"]
                else None,
                options["format"] or skos.format_for(options["output"]),
                output,
            )
        counts = Counter(change.kind for change in changes)
        self.say(
            f"{span}: {', '.join(f'{count:,} {kind}' for kind, count in counts.items()) or 'no change'}."
        )

    def _compare_checklists(
        self, files: list[Importable], contents: list[bytes], mapping: Mapping, options: dict[str, Any]
    ) -> None:
        stated = stated_changes_from(options)
        with without_collection():
            versions = read_both(
                (contents[0], files[0].name), (contents[1], files[1].name), mapping, options["source"]
            )
            old, new = (version.submission for version in versions)
            self._check((old, new), options["skip_invalid"])
            draft, findings = changes_between(*versions, mapping, stated)
        for event in draft.events:
            event.date = options["date"]
            # A file's name is no real citation, so the source is then left for `import --source` to give.
            event.sources = tuple(source for source in event.sources if source != new.file_name)
        with command_output(options["output"]) as output:
            write_sheet(draft, output)
        for line in finding_lines(findings, show_all=options["all_findings"]):
            self.say(f"{new.file_name}: {line}")
        counts = Counter(row.operation for row in draft.operations())
        self.say(f"{old.file_name} to {new.file_name}: {summarise(counts) or 'no change'}.")

    def _check(self, submissions: tuple[Submission, ...], skip_invalid: bool) -> None:
        refused = []
        for submission in submissions:
            errors = [finding for finding in submission.findings if finding.is_error]
            for line in finding_lines(errors, show_all=True):
                self.say(f"{submission.file_name}: {line}")
            if errors and not (skip_invalid and all(error.row for error in errors)):
                refused += [(submission.file_name, all(error.row for error in errors))]
        if refused:
            advice = " --skip-invalid leaves those rows out." * all(can_skip for _, can_skip in refused)
            raise Refusal(
                f"Nothing was compared, for the errors in {' and '.join(name for name, _ in refused)}.{advice}"
            )


def _checklist_at(path: Path, mapping: Mapping) -> Importable:
    if not path.exists():
        raise Refusal(f"{path} does not exist.")
    importables = importables_in(path, mapping)[0] if path.is_dir() else [Importable(path)]
    if len(importables) > 1:
        raise Refusal(
            f"{path} holds several files that can be read: {', '.join(importable.name for importable in importables)}. Name one."
        )
    return importables[0]
