"""Checks an event's own details: its dates, its sources and its people."""

from datetime import date

from django.db.models.functions import Coalesce

from publishing.models import Agent, Reference
from publishing.orcid import is_valid_orcid, split_orcid
from publishing.queries import agent_like, digest_of, reference_like
from taxonomy.draft import DraftEvent
from taxonomy.history.planned_records import PlannedEvent
from taxonomy.models import Amendment
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.amendment_types import CORRECT_REFERENCE
from taxonomy.vocabulary.dates import DateError, parse_date
from taxonomy.vocabulary.findings import Code, Finding

MAX_AGENT_LENGTH = 300


def checked_event(sim: Simulation, event: DraftEvent, today: date) -> PlannedEvent | None:
    """Return the planned event, or None if it cannot be dated. An error in its details counts against all its rows."""
    known_findings = len(sim.findings)
    begins = _dated(sim, event, "date", event.date, today)
    ends = _dated(sim, event, "end_date", event.end_date, today) if event.end_date else None
    if begins and ends and ends[1] <= begins[1]:
        message = f"The event must end after it begins, but these dates stand for {begins[1]} and {ends[1]}."
        _refuse(sim, event, Code.INVALID_DATE, "end_date", message)
        ends = None
    for column, people in (("performed_by", event.performers), ("reported_by", event.reporters)):
        for person in people:
            name, orcid = split_orcid(person)
            if len(name) > MAX_AGENT_LENGTH:
                message = f"A person's name may have {MAX_AGENT_LENGTH} characters. Separate people with |."
                _refuse(sim, event, Code.INVALID_VALUE, column, message)
            elif orcid and not is_valid_orcid(orcid):
                _refuse(sim, event, Code.INVALID_VALUE, column, f"The ORCID {orcid} fails its check digit.")
    if len(sim.findings) > known_findings:
        sim.rows_of_bad_events.update(row.row for row in event.operations)
    if sim.wants_advice:
        _notice_duplicates(sim, event)
    if begins is None:
        return None
    end_date, end_day = ends or ("", None)
    return PlannedEvent(
        *(event.label, *begins, end_date, end_day, event.is_listing),
        sources={_as_corrected(sim, text): event.source_details.get(text, {}) for text in event.sources},
        performers=event.performers,
        reporters=event.reporters,
        is_complete=event.is_complete,
        is_edit=event.is_edit,
        carries_facts=event.carries_facts,
        subjects=event.subjects,
        layout=event.layout,
    )


def _as_corrected(sim: Simulation, citation: str) -> str:
    """Return a citation as it reads now, since one written before its reference was corrected or merged still means it."""
    planned = {
        amendment.before: amendment.after
        for amendment in sim.amendments
        if amendment.type is CORRECT_REFERENCE
    }
    if citation not in sim.corrected_citations:
        corrections = Amendment.objects.filter(reference__isnull=False, before=citation)
        present = Coalesce("reference__same_as__citation", "reference__citation")
        latest = corrections.values_list(present, flat=True).last()
        is_stale = latest and not Reference.objects.filter(digest=digest_of(citation), same_as=None).exists()
        sim.corrected_citations[citation] = latest if latest and is_stale else citation
    return planned.get(citation) or sim.corrected_citations[citation]


def _notice_duplicates(sim: Simulation, event: DraftEvent) -> None:
    """Warn of each source or person that looks like one on record."""
    for column, texts in (
        ("source", event.sources),
        ("performed_by", event.performers),
        ("reported_by", event.reporters),
    ):
        for text in (text for text in texts if text not in sim.compared_credits):
            sim.compared_credits.add(text)
            lookalike = reference_like(text) if column == "source" else agent_like(text)
            if lookalike:
                label = lookalike.label if isinstance(lookalike, Agent) else lookalike.citation
                message = f"“{text}” looks like “{label}”, which is on record. If they are one, choose that."
                sim.report(Code.POSSIBLE_DUPLICATE, message, event.detail_rows.get(column), column)


def _dated(
    sim: Simulation, event: DraftEvent, column: str, text: str, today: date
) -> tuple[str, date] | None:
    """Return a date's standard spelling and the day that it stands for, or None with a finding."""
    try:
        written = parse_date(text)
        return str(written), written.effective_day(today)
    except DateError as error:
        _refuse(sim, event, Code.INVALID_DATE, column, str(error))
        return None


def _refuse(sim: Simulation, event: DraftEvent, code: Code, column: str, message: str) -> None:
    if len(event.operations) > 1:
        message += f" This concerns all {len(event.operations)} rows of the event."
    # Not through `report`, which would keep the row that gave the detail from being checked itself.
    sim.findings.append(Finding(code, message, event.detail_rows.get(column), column))
