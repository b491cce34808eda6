"""Finds which of a plan's warnings an editor has dismissed, and leaves those out of what is reported."""

from collections import defaultdict
from collections.abc import Mapping

from curation.access.scopes import reaching, scope_of_concern
from curation.models import Dismissal
from ledger.database.batches import batches
from taxonomy.models import Classification
from taxonomy.planning import Plan
from taxonomy.planning.conventions import with_conventions_once
from taxonomy.vocabulary.findings import Code, Finding, in_reading_order

Dismissed = dict[Finding, Dismissal]


def dismissed_in(plan: Plan) -> Dismissed:
    """Return each of the plan's warnings that is dismissed, with its dismissal."""
    return dismissed_among(plan.findings, plan.classification)


def dismissed_among(findings: list[Finding], classification: Classification) -> Dismissed:
    concerns = {finding: finding.concern for finding in findings if finding.concern}
    standing = Dismissal.objects.filter(classification=classification.pk or 0, taken_back=None)
    by_key = defaultdict(list)
    keys = {concern.key for concern in concerns.values()}
    for batch in batches(keys.intersection(standing.values_list("key", flat=True))):
        for dismissal in standing.filter(key__in=batch).select_related("editor").order_by("pk"):
            by_key[dismissal.key].append(dismissal)
    candidates = [
        (finding, dismissal, scope_of_concern(concern, classification))
        for finding, concern in concerns.items()
        for dismissal in by_key.get(concern.key, ())
    ]
    reach = reaching({scope for _, _, scope in candidates}) if candidates else {}
    return {
        finding: dismissal for finding, dismissal, scope in candidates if dismissal.holds_in in reach[scope]
    }


def reported_findings(source_findings: list[Finding], plan: Plan, dismissed: Dismissed) -> list[Finding]:
    """Return the findings that people are shown: none that is dismissed, and a source's convention only once."""
    return reported_among(source_findings + plan.findings, dismissed, plan.occasions, plan.row_count)


def reported_among(
    findings: list[Finding], dismissed: Dismissed, occasions: Mapping[Code, int], row_count: int
) -> list[Finding]:
    standing = [finding for finding in findings if finding not in dismissed]
    return with_conventions_once(in_reading_order(standing), occasions, row_count)
