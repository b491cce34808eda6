"""Compares an uploaded checklist with the approved tree on its date, or an edited download with what it was."""

from dataclasses import dataclass, field, replace
from datetime import date

from django.db.models import QuerySet
from django.utils import timezone

from curation.comparison.edits.drafting import PrivacyCheck, Return
from curation.comparison.edits.marks import DamagedMarks, download_of
from curation.comparison.evidence.changes import Comparison
from curation.comparison.evidence.inference import infer
from curation.comparison.rows.drafting import draft_from
from curation.comparison.rows.facts import RecordedFacts
from curation.comparison.rows.publications import PublicationRows, corrected_citations, on_record
from curation.comparison.versions.from_checklist import VersionBuilder
from curation.comparison.versions.from_history import version_on
from curation.readers.cells.tables import KnownField
from curation.readers.mapping import ADDITIONS, Mapping
from curation.readers.sources import IncomingFile
from curation.submission import Submission
from ledger.errors import Refusal
from taxonomy.draft import Draft, DraftOperation
from taxonomy.models import Classification, Event, FactSet, Participant
from taxonomy.models.events import from_a_checklist
from taxonomy.queries.bibliography import unlisted
from taxonomy.queries.unplaced import news_among
from taxonomy.vocabulary.bibliography import LISTED_REFERENCES
from taxonomy.vocabulary.dates import DateError, parse_date
from taxonomy.vocabulary.findings import Code, Finding
from taxonomy.vocabulary.unplaced import LISTED_UNPLACED


@dataclass(slots=True)
class Compared:
    """Holds the draft and the findings that come of comparing an upload with the tree."""

    draft: Draft
    findings: list[Finding]
    # The checklist's own rows that repeat another.
    repeated_rows: set[int] = field(default_factory=set)
    # The new source identifiers of kept concepts, by their paths.
    renumbered: dict[str, str] = field(default_factory=dict)
    # The upload is an edited download, so what was found in reading it as a plain checklist does not count.
    is_edit: bool = False


def compared_with_download(
    submission: Submission,
    classification: Classification,
    known_fields: dict[str, KnownField],
    *,
    may_see_private: PrivacyCheck,
) -> Compared | None:
    """Find the edits in a downloaded sheet. Return None if the submission is no download of this classification."""
    returned = submission.returned
    if returned is None or classification.pk is None or not classification.events.exists():
        return None
    try:
        day = parse_date(returned.date).effective_day(timezone.localdate())
        if (found := download_of(returned, classification.slug)) is None:
            message = (
                "This sheet was downloaded from another classification, so it is read as a plain checklist."
            )
            submission.findings.append(Finding(Code.COMPARED, message))
            return None
        mark, download = found
        details = IncomingFile(
            submission.file_name, date=returned.date, source=returned.source, known_fields=known_fields
        )
        mapping = Mapping.from_json(submission.mapping)
        edits = Return(
            returned, download, mark.revision, mapping, details, classification, day, may_see_private
        ).edits()
    except DamagedMarks as damage:
        return Compared(Draft(), damage.findings, is_edit=True)
    except Refusal as refusal:
        code = Code.INVALID_DATE if isinstance(refusal, DateError) else Code.UNREADABLE_FILE
        return Compared(Draft(), [Finding(code, str(refusal))], is_edit=True)
    message = (
        f"This sheet was downloaded at revision {mark.revision}. Only what was edited in it is proposed."
    )
    compared = Compared(edits.draft, [Finding(Code.COMPARED, message), *edits.findings], is_edit=True)
    if edits.comparison and edits.draft.events:
        compared.renumbered = _renumbered(edits.comparison)
        if event := _later_version(_later_checklists(classification, day), edits.comparison):
            message = f"These edits would change what the later version “{event}” of {event.date} says. Date them after it."
            compared.findings.append(Finding(Code.CONTRADICTS_LATER_EVENT, message))
    return compared


def compared_with_tree(submission: Submission, classification: Classification) -> Compared | None:
    """Compare a submission with the tree on its date. Return None if it is to be imported as it stands."""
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
    later = _later_checklists(classification, day)
    if not old.entries:
        if event := later.first():
            message = (
                f"It is older than “{event}” of {event.date}, and is not compared with it. "
                "A taxon that only this list has will be accepted today too."
            )
            submission.findings.append(Finding(Code.ASSUMED, message))
        return None
    builder = VersionBuilder(checklist)
    builder.version.rank_columns = submission.rank_columns
    lacks_rows = any(finding.is_error for finding in submission.findings)
    facts = RecordedFacts(classification, day, checklist.events[0])
    try:
        comparison, findings = infer(
            old,
            builder.version,
            covers=mapping.covers,
            ignore_ids=mapping.ignore_ids,
            lacks_rows=lacks_rows and not mapping.covers,
            old_texts=facts.texts_of,
            stated=submission.stated_changes,
        )
    except Refusal as refusal:
        return Compared(Draft(), [Finding(Code.UNKNOWN_NAME, str(refusal))])
    if comparison is None:
        return None
    facts.keep_only_changes(comparison)
    facts.carry_to_raised_taxa(comparison)
    PublicationRows(
        comparison, on_record(classification.pk, day), corrected_citations(), checklist.table
    ).add_to_entries()
    draft = draft_from(comparison, _with_other_news(checklist, classification, day))
    if draft.events and (event := _later_version(later, comparison)):
        message = (
            f"This would change what the later version “{event}” of {event.date} says. Retract that and load the two in "
            f"order, or say that this one covers only {ADDITIONS}."
        )
        return Compared(Draft(), [Finding(Code.CONTRADICTS_LATER_EVENT, message)])
    findings += [_repetition(row, first, checklist.table) for row, first in builder.repeats]
    return Compared(draft, findings, {row.row for row, _ in builder.repeats}, _renumbered(comparison))


def _later_checklists(classification: Classification, day: date) -> QuerySet[Event]:
    return classification.events.filter(from_a_checklist(), day__gt=day).order_by("day")


def _renumbered(comparison: Comparison) -> dict[str, str]:
    return {
        before.path: after.source_id
        for before, after in comparison.kept.items()
        if after.source_id not in ("", before.source_id)
    }


def _with_other_news(checklist: Draft, classification: Classification, day: date) -> Draft:
    """Return the checklist's event with no rows but those of the references and unplaced names that are not on record."""
    rows = [
        replace(row, record=new)
        for row in checklist.operations()
        if row.operation == LISTED_REFERENCES.word and (new := unlisted(row.record, classification.pk, day))
    ]
    unplaced = [row for row in checklist.operations() if row.operation == LISTED_UNPLACED.word]
    rows += news_among(unplaced, classification.pk, day)
    return replace(checklist, events=[replace(checklist.events[0], operations=rows)])


def _later_version(later: QuerySet[Event], comparison: Comparison) -> Event | None:
    """Return the first later checklist event that involves a concept which this version lists.

    Such an event recorded only what differed from the tree before it, so this version could change what it says.
    """
    listed = {before.path for before, after in comparison.kept.items() if after.row}
    for event in later:
        involved = (Participant.objects.filter(operation__event=event), FactSet.objects.filter(event=event))
        if any(not listed.isdisjoint(rows.values_list("concept__path", flat=True)) for rows in involved):
            return event
    return None


def _repetition(row: DraftOperation, first: DraftOperation | None, table: str) -> Finding:
    table, number, column = row.place or (table, row.row, "")
    earlier = (first.place[1] if first.place else first.row) if first else number
    return Finding(
        Code.DUPLICATE_ROW, f"Row {earlier} already lists {row.after[0]} there.", number, column, table
    )
