"""Plans a submission and gathers its findings, without writing anything."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from curation.comparison.edits.drafting import PrivacyCheck
from curation.comparison.uploads import Compared, compared_with_download, compared_with_tree
from curation.drafters.repairs import advice_to_repair
from curation.intake.reading import known_fields
from curation.proposals.dismissals import Dismissed, dismissed_in, reported_findings
from curation.proposals.review import plan_without
from curation.readers.cells.decoding import is_about_encoding
from curation.submission import Submission
from ledger.database.transactions import consistent_read
from ledger.queries import newest_revision
from taxonomy.draft import Draft, DraftOperation
from taxonomy.models import Classification, load_registry
from taxonomy.planning import Plan, plan_valid_rows
from taxonomy.planning.merged_spellings import with_surviving_names
from taxonomy.planning.planner import as_the_author_sees_it
from taxonomy.vocabulary.fact_rows import LISTED_FACTS
from taxonomy.vocabulary.findings import Code, Finding
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, CREATE


@dataclass(slots=True)
class Examination:
    """An examination holds a submission's plan and findings, and says whether it can be proposed."""

    submission: Submission
    # This draft lacks the rows that were skipped for their errors.
    draft: Draft
    plan: Plan
    source_findings: list[Finding]
    is_refused: bool
    # This is set if the submission is a checklist's next version. `draft` then holds only what changed.
    compared: Compared | None = None
    # The newest revision when the plan was made.
    revision: int = -1
    dismissed: Dismissed = field(default_factory=dict)

    @property
    def findings(self) -> list[Finding]:
        return reported_findings(self.source_findings, self.plan, self.dismissed)

    @property
    def changes_nothing(self) -> bool:
        return self.plan.changes_nothing

    def kept(self) -> Submission:
        """Return the submission without the rows that were skipped, and with the findings that say why."""
        renumbered = self.compared.renumbered if self.compared else {}
        return replace(
            self.submission, draft=self.draft, findings=self.source_findings, renumbered=renumbered
        )

    def tally(self) -> dict[str, int]:
        """Count the rows read, the accepted names and the synonyms.

        For a checklist these are the names that it lists, and for a change sheet the concepts and synonyms that it
        adds.
        """
        accepted, synonyms = len(self.plan.new_concepts), self.plan.counts().get(ADD_SYNONYM.word, 0)
        if self.compared or (
            self.draft.events
            and all(event.is_listing and not event.is_complete for event in self.draft.events)
        ):
            words = list({row.row: row.operation for row in self._used() if not row.is_implied}.values())
            accepted, synonyms = words.count(CREATE.word), words.count(ADD_SYNONYM.word)
        return {"rows": self.submission.rows_read, "accepted": accepted, "synonyms": synonyms}

    def row_outcomes(self) -> dict[str, int]:
        """Count the rows that were used, those that were only reported, and the concepts that were implied.

        The first two are counted independently, and should add up to the rows read.
        """
        if article := self.submission.article:
            return {
                "used": article["name_usages"],
                "reported": self.submission.rows_read - article["name_usages"],
                "implied": 0,
            }
        side_tables, used = self.submission.side_tables, list(self._used())
        places = {
            row.place[:2] if row.place else (self.draft.table, row.row) for row in used if not row.is_implied
        }
        reported = {
            (finding.table, finding.row)
            for summary in self.findings
            for finding in summary.instances or (summary,)
            if finding.row and finding.leaves_its_row_out
        }
        return {
            "used": sum(table not in side_tables for table, _ in places),
            "reported": sum(table not in side_tables for table, _ in reported - places),
            "implied": sum(row.is_implied and row.operation == CREATE.word for row in used),
        }

    def _used(self) -> Iterator[DraftOperation]:
        if self.compared:
            table, in_error = (
                self.draft.table,
                {(finding.table, finding.row) for finding in self.findings if finding.is_error},
            )
            return (
                row
                for row in self.submission.draft.operations()
                if row.row not in self.compared.repeated_rows
                and row.operation != LISTED_FACTS.word
                and (row.place or (table, row.row))[:2] not in in_error
            )
        unused = self.plan.invalid_rows | self.plan.repeated_rows
        return (
            row
            for row in self.draft.operations()
            if row.row not in unused and row.operation != LISTED_FACTS.word
        )


def _never(record: object) -> bool:
    return False


def _compared_as_merged(submission: Submission, classification: Classification) -> Compared | None:
    """Compare a checklist with its earlier version. A duplicate that it still spells is no change."""
    draft, respelled = with_surviving_names(submission.draft, load_registry())
    compared = compared_with_tree(
        replace(submission, draft=draft) if respelled else submission, classification
    )
    if compared and respelled:
        places = {row.row: row.place for row in draft.operations() if row.place}
        compared.findings.extend(as_the_author_sees_it(finding, draft, places) for finding in respelled)
    return compared


def examine(
    submission: Submission,
    classification: Classification,
    *,
    skip_invalid: bool = False,
    may_see_private: PrivacyCheck = _never,
) -> Examination:
    """Plan the submission against today's history. A next version or an edited download is first cut to its changes.

    Conflicts show no private values with `skip_invalid`, since the proposal then keeps them for others to read.
    """
    with consistent_read():
        revision = newest_revision()
        fields = known_fields(classification.slug) if submission.returned else {}
        compared = compared_with_download(
            submission, classification, fields, may_see_private=_never if skip_invalid else may_see_private
        ) or _compared_as_merged(submission, classification)
        draft = compared.draft if compared else submission.draft
        findings = list(submission.findings)
        if compared and compared.is_edit:  # Its columns are known, but its encoding may still be in doubt.
            findings = [finding for finding in findings if is_about_encoding(finding)]
        findings += compared.findings if compared else ()
        if submission.stated_changes and (compared is None or compared.is_edit):
            message = "A table of changes goes with a checklist that is compared with an earlier version, and this file is not."
            findings.append(Finding(Code.UNREADABLE_FILE, message))
        findings += advice_to_repair(classification) if compared and not compared.is_edit else ()
        if skip_invalid:
            draft, plan, skipped = plan_valid_rows(draft, classification)
            findings += skipped
        else:
            plan = plan_without(draft, classification, submission.left_out)
        dismissed = dismissed_in(plan)
    errors = [finding for finding in findings if finding.is_error]
    can_skip = skip_invalid and bool(draft.events or compared) and all(error.row for error in errors)
    return Examination(
        submission,
        draft,
        plan,
        findings,
        bool(plan.errors or (errors and not can_skip)),
        compared,
        revision,
        dismissed,
    )
