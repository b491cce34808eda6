"""Groups findings by kind, for the pages that list them."""

from collections import defaultdict

from taxonomy.vocabulary.findings import Code, Finding


def findings_by_kind(findings: list[Finding]) -> list[tuple[Code, list[Finding]]]:
    """Group the findings by their code, in the catalogue's order, which puts errors first."""
    groups = defaultdict(list)
    for finding in findings:
        groups[finding.code].append(finding)
    return [(code, groups[code]) for code in Code if code in groups]
