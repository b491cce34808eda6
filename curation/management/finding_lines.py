"""Words a file's findings for the command line: every error, and a count and a few examples of each other kind."""

from argparse import ArgumentParser
from collections.abc import Iterator

from taxonomy.vocabulary.findings import Finding, findings_by_kind

EXAMPLES_OF_A_KIND = 5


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
    yield from (str(finding) for finding in findings if finding.is_error)
