import sys
from argparse import ArgumentParser
from collections import Counter
from pathlib import Path
from typing import Any

from django.utils import timezone

from curation.comparison.files import changes_between, read_both, without_collection
from curation.comparison.sheets import write_sheet
from curation.management.mapping_options import add_mapping_options, mapping_from
from curation.readers import Mapping
from curation.readers.folders import Importable, importables_in
from curation.readers.mapping import ADDITIONS
from curation.submission import Submission
from ledger.commands import SecundumCommand
from ledger.errors import Refusal
from ledger.files import written_whole
from taxonomy.dates import parse_date
from taxonomy.summaries import summarise


class Command(SecundumCommand):
    help = "Write the change sheet between two versions of a checklist."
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
        with without_collection():
            versions = read_both(files[0], files[1], mapping, options["source"])
            old, new = (one.submission for one in versions)
            self._check((old, new), options["skip_invalid"])
            draft, findings = changes_between(*versions, mapping)
        for event in draft.events:
            event.date = options["date"]
            # Left to `import --source`, unless there is a real citation.
            event.sources = tuple(one for one in event.sources if one != new.file_name)
        if output:
            with written_whole(output) as file:
                write_sheet(draft, file)
        else:
            write_sheet(draft, sys.stdout.buffer)
            sys.stdout.flush()
        for finding in findings:
            self.say(f"{new.file_name}: {finding}")
        counts = Counter(row.operation for row in draft.operations())
        self.say(f"{old.file_name} to {new.file_name}: {summarise(counts) or 'no change'}.")

    def _check(self, submissions: tuple[Submission, ...], skip_invalid: bool) -> None:
        refused = []
        for submission in submissions:
            errors = [finding for finding in submission.findings if finding.is_error]
            for error in errors:
                self.say(f"{submission.file_name}: {error}")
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
    found = importables_in(path, mapping)[0] if path.is_dir() else [Importable(path)]
    if len(found) > 1:
        raise Refusal(
            f"{path} holds several files that can be read: {', '.join(one.name for one in found)}. Name one."
        )
    return found[0]
