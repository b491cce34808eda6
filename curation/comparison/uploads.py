"""An uploaded checklist against the approved tree on its date."""

from dataclasses import dataclass, field

from django.utils import timezone

from curation.comparison.drafting import draft_from
from curation.comparison.inference import infer
from curation.comparison.listed import Listed
from curation.comparison.recorded import version_on
from curation.readers.mapping import ADDITIONS, Mapping
from curation.submission import Submission
from ledger.errors import Refusal
from taxonomy.dates import DateError, parse_date
from taxonomy.draft import Draft, DraftOperation
from taxonomy.findings import Code, Finding
from taxonomy.models import Classification
from taxonomy.planning.facts import has_facts


@dataclass(slots=True)
class Compared:
    draft: Draft
    findings: list[Finding]
    # The checklist's own rows that repeat another.
    repeated_rows: set[int] = field(default_factory=set)
    renumbered: dict[str, str] = field(default_factory=dict)


def compared_with_tree(submission: Submission, classification: Classification) -> Compared | None:
    """None where it is simply to be listed."""
    checklist, mapping = submission.draft, Mapping.from_json(submission.mapping)
    if (
        not submission.is_checklist
        or classification.pk is None
        or mapping.covers == ADDITIONS
        or not checklist.events
    ):
        return None
    try:
        day = parse_date(checklist.events[0].date).effective_day(timezone.localdate())
    except DateError:
        return None  # The planner says why.
    old = version_on(classification, day)
    if not old.entries:
        return None
    listed = Listed(checklist)
    listed.version.rank_columns = submission.rank_columns
    lacks_rows = any(finding.is_error for finding in submission.findings)
    try:
        comparison, findings = infer(
            old,
            listed.version,
            covers=mapping.covers,
            ignore_ids=mapping.ignore_ids,
            lacks_rows=lacks_rows and not mapping.covers,
        )
    except Refusal as refusal:
        return Compared(Draft(), [Finding(Code.UNKNOWN_NAME, str(refusal))])
    if comparison is None:
        return None
    findings += [_repetition(row, first, checklist.table) for row, first in listed.repeats]
    kept_rows = (one.row for entry in comparison.kept.values() for one in entry.with_synonyms())
    if any(row and has_facts(row) for row in kept_rows):
        message = "Basionyms and references are recorded only for the names that this version brings in."
        findings.append(Finding(Code.COMPARED, message))
    renumbered = {
        before.path: after.source_id
        for before, after in comparison.kept.items()
        if after.source_id not in ("", before.source_id)
    }
    return Compared(
        draft_from(comparison, checklist), findings, {row.row for row, _ in listed.repeats}, renumbered
    )


def _repetition(row: DraftOperation, first: DraftOperation | None, table: str) -> Finding:
    table, number, column = row.place or (table, row.row, "")
    earlier = (first.place[1] if first.place else first.row) if first else number
    return Finding(
        Code.DUPLICATE_ROW, f"Row {earlier} already lists {row.after[0]} there.", number, column, table
    )
