"""What the views of proposals share."""

from collections import defaultdict

from taxonomy.vocabulary.findings import Code, Finding


def numbers_in(texts: list[str]) -> list[int]:
    return [int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 10]


def findings_by_kind(findings: list[Finding]) -> list[tuple[Code, list[Finding]]]:
    """In the catalogue's order, which puts errors first."""
    groups = defaultdict(list)
    for finding in findings:
        groups[finding.code].append(finding)
    return [(code, groups[code]) for code in Code if code in groups]
