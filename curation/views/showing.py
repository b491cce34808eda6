"""A plan and its findings, arranged for a page."""

from collections import defaultdict
from itertools import groupby
from typing import Any

from django.http import HttpRequest

from taxonomy.descriptions import describe_step
from taxonomy.findings import Code, Finding
from taxonomy.planning import Plan
from taxonomy.views import page_of


def findings_by_kind(findings: list[Finding]) -> list[tuple[Code, list[Finding]]]:
    """In the catalogue's order, which puts errors first."""
    groups = defaultdict(list)
    for finding in findings:
        groups[finding.code].append(finding)
    return [(code, groups[code]) for code in Code if code in groups]


def effects(request: HttpRequest, plan: Plan) -> dict[str, Any]:
    page = page_of(request, list(plan.steps()))
    by_event = groupby(page, key=lambda step: step.occasion)
    events = [(occasion, [describe_step(step) for step in steps]) for occasion, steps in by_event]
    return {"counts": plan.counts(), "page": page, "events": events}
