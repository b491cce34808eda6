"""The `export` command writes the RDF, a checklist, a change sheet or an alignment."""

import sys
from argparse import ArgumentParser
from collections import defaultdict
from pathlib import Path
from typing import Any

from django.utils import timezone

from exports.actions import publish
from exports.writers import BINARY_FORMATS, FORMATS, SHEET, write_export, write_keepers_sheet
from ledger.command_line.base import SecundumCommand, command_output
from ledger.database.transactions import consistent_read
from ledger.errors import Refusal
from taxonomy.alignment.exporting import as_euler
from taxonomy.alignment.survey import SurveyRequest
from taxonomy.identifiers import MAIN
from taxonomy.models import Classification, load_fact_kinds
from taxonomy.queries.classifications import existing
from taxonomy.queries.fact_filters import (
    UNCERTAIN,
    FactFilter,
    filter_kinds,
    parameter_of,
    read_filter,
    unknown_filter,
)
from taxonomy.queries.state import living_concepts
from taxonomy.vocabulary.dates import day_meant_by, parse_date
from taxonomy.vocabulary.licences import LICENCES, find_licence
from taxonomy.vocabulary.statement_types import INTENSIONAL, READINGS

EULER = "euler"
_FORMATS = (*FORMATS, SHEET, EULER)


class Command(SecundumCommand):
    help = "Write the published RDF, the snapshot or checklist of a date, or the history as a change sheet."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--format", required=True, metavar="F", help=", ".join(_FORMATS))
        parser.add_argument("--date", help="the snapshot or checklist of this date")
        parser.add_argument("--output", type=Path, metavar="FILE", help="default: standard output")
        parser.add_argument(
            "--classification", default=MAIN, metavar="SLUG", help="for all but the whole RDF"
        )
        parser.add_argument(
            "--clade", default="", metavar="TAXON", help="a name or identifier: only it and what it holds"
        )
        parser.add_argument(
            "--filter",
            action="append",
            metavar="KIND=VALUE",
            help="only the taxa with this fact, such as distribution=Peru",
        )
        aligned = parser.add_argument_group("the second side of euler")
        aligned.add_argument("--against", metavar="SLUG", help="default: the same classification")
        aligned.add_argument("--against-date", default="", metavar="D", help="default: today")
        aligned.add_argument("--reading", default=INTENSIONAL, choices=READINGS)
        stated = parser.add_argument_group(
            "what xlsx, dwca and coldp state; by default the classification's own"
        )
        stated.add_argument("--title", metavar="TEXT")
        stated.add_argument("--licence", metavar="CODE", help=", ".join(LICENCES))
        stated.add_argument("--citation", metavar="TEXT")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["format"] not in _FORMATS:
            raise Refusal(f"“{options['format']}” is not a format. Use one of: {', '.join(_FORMATS)}.")
        day = parse_date(options["date"]).last_day if options["date"] is not None else None
        classification = existing(options["classification"])
        _describe(classification, options)
        if options["format"] in BINARY_FORMATS and options["output"] is None and sys.stdout.isatty():
            raise Refusal(f"{options['format']} is not text. Name a file with --output.")
        fact_filter = _filter_in(options["filter"] or [], classification)
        if options["format"] == EULER and not fact_filter:
            _write_alignment(options)
            return
        if options["format"] != SHEET:
            publish()
        with command_output(options["output"]) as output:
            asked = classification, day, output, options["clade"]
            if options["format"] == SHEET:
                as_workbook = str(options["output"]).lower().endswith(".xlsx")
                if notice := write_keepers_sheet(
                    *asked, fact_filter=fact_filter, as_workbook=as_workbook
                ).notice:
                    self.stderr.write(notice, style_func=str)
            else:
                write_export(options["format"], *asked, fact_filter=fact_filter, with_private=True)
        day = day or timezone.localdate()
        if fact_filter and (count := fact_filter.left_out(living_concepts(classification, day), day).count()):
            self.stderr.write(
                f"Taxa of {classification} that may match, by facts that are doubtful or to be checked: {count}. "
                f"--filter {UNCERTAIN}=yes includes them."
            )


def _filter_in(conditions: list[str], classification: Classification) -> FactFilter:
    """Read the `--filter` options. A kind may be given by its key or its label."""
    kinds, asked = load_fact_kinds(classification.pk), defaultdict(list)
    for condition in conditions:
        name, _, text = condition.partition("=")
        if not text.strip("| "):
            raise Refusal(f"“{condition}” has no value. Write a filter as distribution=Peru.")
        if (kind := kinds.find(name)) is None and name != UNCERTAIN:
            raise unknown_filter(name, filter_kinds(kinds, with_private=True))
        asked[parameter_of(kind) if kind and name != UNCERTAIN else name].append(text)
    return read_filter(asked, kinds, with_private=True)


def _write_alignment(options: dict[str, Any]) -> None:
    first, second = (day_meant_by(options[name] or "").isoformat() for name in ("date", "against_date"))
    request = SurveyRequest(
        options["classification"],
        first,
        options["against"] or options["classification"],
        second,
        options["reading"],
    )
    with consistent_read(), command_output(options["output"]) as output:
        output.writelines(line.encode() for line in as_euler(*request.aligned()))


def _describe(classification: Classification, options: dict[str, Any]) -> None:
    """Apply the title, licence and citation options for this export only. The classification is not saved."""
    licence = find_licence(options["licence"] or "")
    if options["licence"] and licence is None:
        raise Refusal(f"“{options['licence']}” is not a known licence. Use one of: {', '.join(LICENCES)}.")
    classification.licence = licence.code if licence else classification.licence
    classification.title = options["title"] or classification.title
    classification.citation = options["citation"] or classification.citation
