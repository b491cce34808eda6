"""Holds a plan's findings in a summary, from which they can be reported again after a dismissal."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from curation.models import Dismissal, Proposal
from curation.proposals.dismissals import Dismissed, dismissed_among, reported_among
from ledger.sequences import converted
from taxonomy.display.as_json import Json
from taxonomy.planning import Plan
from taxonomy.vocabulary.findings import Code, Concern, Finding, findings_by_kind

Lists = Mapping[str, Sequence[Any]]
# A page shows this many findings of a kind if a marked sheet has the others, and this many cases of a convention.
MOST_SHOWN = 200
# The names of the lists that depend on dismissals begin with this.
REPORTED = "reported-"


def finding_as_json(finding: Finding) -> Json:
    stored = finding.as_json() | ({"scope": finding.concern.scope} if finding.concern else {})
    return stored | (
        {"instances": list(map(finding_as_json, finding.instances))} if finding.instances else {}
    )


def finding_from(stored: Json) -> Finding:
    return replace(
        Finding.from_json(stored | {"instances": ()}),
        concern=Concern(stored["name"], stored["key"], stored["scope"]) if "scope" in stored else None,
        instances=tuple(map(finding_from, stored.get("instances", ()))),
    )


def planned_findings_as_lists(plan: Plan) -> Lists:
    occasions = {code.name: count for code, count in plan.occasions.items()}
    return {
        "findings": converted(plan.findings, finding_as_json),
        "occasions": [{"by_code": occasions, "rows": plan.row_count}],
    }


class SummarisedFindings:
    """This reads the findings out of a summary's lists."""

    def __init__(self, proposal: Proposal, lists: Lists) -> None:
        self._proposal, self._lists = proposal, lists

    def planned(self) -> list[Finding]:
        """Return all of the plan's own findings, dismissed or not."""
        return list(map(finding_from, self._lists["findings"]))

    def reported(self, more: Sequence[Finding] = ()) -> tuple[list[Finding], Dismissed]:
        """Return all that people are shown today, with `more` among them, and the warnings that are dismissed."""
        planned, occasions = self.planned(), self._lists["occasions"][0]
        dismissed = dismissed_among(planned, self._proposal.classification)
        findings = [*map(Finding.from_json, self._proposal.source_findings), *planned, *more]
        by_code = {Code[name]: count for name, count in occasions["by_code"].items()}
        return reported_among(findings, dismissed, by_code, occasions["rows"]), dismissed

    def reported_as_lists(self) -> Lists:
        """Return the lists that `by_kind` and `dismissed` read."""
        findings, dismissed = self.reported()
        lists: dict[str, Sequence[Json]] = {
            REPORTED + code.slug: converted(group, _with_first_cases)
            for code, group in findings_by_kind(findings)
        }
        lists[f"{REPORTED}dismissals"] = [
            {"finding": finding_as_json(finding), "dismissal": dismissal.pk}
            for finding, dismissal in dismissed.items()
        ]
        return lists

    def by_kind(self, more: Sequence[Finding] = ()) -> list[tuple[Code, Sequence[Finding]]]:
        """Group the reported findings for a page, which reads only those that it shows."""
        groups: dict[Code, Sequence[Finding]] = {
            code: converted(self._lists[REPORTED + code.slug], finding_from)
            for code in Code
            if REPORTED + code.slug in self._lists
        }
        groups |= {code: [*groups.get(code, ()), *group] for code, group in findings_by_kind(list(more))}
        return [(code, groups[code]) for code in Code if code in groups]

    def dismissed(self) -> Dismissed:
        pairs = list(self._lists[f"{REPORTED}dismissals"])
        dismissals = Dismissal.objects.select_related("editor").in_bulk({pair["dismissal"] for pair in pairs})
        return {finding_from(pair["finding"]): dismissals[pair["dismissal"]] for pair in pairs}


def _with_first_cases(finding: Finding) -> Json:
    # One more than are shown tells the page that there are others.
    return finding_as_json(replace(finding, instances=finding.instances[: MOST_SHOWN + 1]))
