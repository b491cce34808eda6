"""Words a file's findings for the command line: every error, and a count and a few examples of each other kind."""

import shlex
from argparse import ArgumentParser
from collections.abc import Iterator

from ledger.text import clean_line
from taxonomy.vocabulary.findings import Doubt, Finding, findings_by_kind

EXAMPLES_OF_A_KIND = 5
_LONGEST_CELL = 60


def add_findings_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--all-findings", action="store_true", help="print every finding, not a few of each kind"
    )


def finding_lines(findings: list[Finding], *, show_all: bool) -> Iterator[str]:
    # The errors come last, where a terminal leaves them in view.
    for code, group in findings_by_kind([finding for finding in findings if not finding.is_error]):
        shown = group if show_all else group[:EXAMPLES_OF_A_KIND]
        if len(group) > 1:
            yield f"{len(group):,} of the kind {code.slug}. {code.explanation}"
        for finding in shown:
            yield str(finding)
            yield from (f"  {instance}" for instance in finding.instances if show_all)
        if len(shown) < len(group):
            yield f"{len(group) - len(shown):,} more of the kind {code.slug}; --all-findings prints them all."
        elif not show_all and any(finding.instances for finding in shown):
            yield f"--all-findings prints each case of the kind {code.slug}."
    for error in sorted((finding for finding in findings if finding.is_error), key=lambda it: bool(it.doubt)):
        yield str(error)
        yield from _doubt_lines(error.doubt) if error.doubt else ()


def _doubt_lines(doubt: Doubt) -> Iterator[str]:
    """Yield a doubt's sample rows, and the options that settle it."""
    numbered = [(f"row {number}", cells) for number, cells in zip(doubt.rows, doubt.cells, strict=False)]
    for label, cells in [("columns", doubt.headings), *numbered] if numbered else ():
        yield f"  {label}: {' | '.join(clean_line(cell)[:_LONGEST_CELL] for cell in cells)}"
    correction = f"try {doubt.option}" if doubt.option else "correct it with --column or --value"
    yield f"  If the reading is wrong, {correction}"
    yield f"  If it is right, add --trust {shlex.quote(doubt.key)}"
