"""What the views of proposals share."""

from collections import defaultdict
from itertools import groupby
from typing import Any

from django.http import HttpRequest

from taxonomy.display.descriptions import describe_planned
from taxonomy.history.statements import sentences
from taxonomy.planning import Plan
from taxonomy.views.requests import page_of
from taxonomy.vocabulary.findings import Code, Finding

MOST_STATEMENTS_SHOWN = 200


def numbers_in(texts: list[str]) -> list[int]:
    return [int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 10]


def findings_by_kind(findings: list[Finding]) -> list[tuple[Code, list[Finding]]]:
    """In the catalogue's order, which puts errors first."""
    groups = defaultdict(list)
    for finding in findings:
        groups[finding.code].append(finding)
    return [(code, groups[code]) for code in Code if code in groups]


def effects(request: HttpRequest, plan: Plan) -> dict[str, Any]:
    page = page_of(request, list(plan.operations()))
    by_event = groupby(page, key=lambda operation: operation.event)
    events = [
        (event, [describe_planned(operation) for operation in operations]) for event, operations in by_event
    ]
    return {
        "counts": plan.counts(),
        "page": page,
        "events": events,
        "planned_amendments": plan.amendments,
        "literature": plan.literature,
        "claims": sentences([*plan.statements.withdrawn, *plan.statements.added][:MOST_STATEMENTS_SHOWN]),
    }
