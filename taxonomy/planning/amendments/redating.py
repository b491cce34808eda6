"""Plans corrections to the dates of approved events, which must leave every other event standing."""

from dataclasses import replace
from datetime import date

from django.db.models import Q

from taxonomy.draft import DraftOperation
from taxonomy.history.planned_records import PlannedEvent
from taxonomy.models import Event, OperationLink
from taxonomy.planning.amendments.approved_events import (
    approved_event,
    concerned_concepts,
    dates_of,
    faults_of,
    named,
)
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.amendment_types import CORRECT_DATE
from taxonomy.vocabulary.dates import DateError, parse_date
from taxonomy.vocabulary.findings import Code, listed


def correct_dates(sim: Simulation, rows: list[DraftOperation], today: date) -> None:
    """Plan the rows that correct dates. They are judged together, so that events can move and keep their order."""
    apply_redatings(sim, [redating for row in rows for redating in _redatings(sim, row, today)])


def apply_redatings(sim: Simulation, redatings: list[PlannedAmendment]) -> None:
    """Give the events their new dates in memory, and report whatever would then no longer hold."""
    concepts = concerned_concepts(
        sim, [operation for redating in redatings for operation in redating.operations]
    )
    known_faults = {culprits for _, culprits in faults_of(sim, concepts)}
    for redating in redatings:
        event = redating.event
        assert event
        redating.before = dates_of(event)
        sim.workspace.redate(event, redating.operations, **redating.new_fields)
        redating.after = dates_of(event)
    sim.amendments += redatings
    sim.changed.update(dict.fromkeys(concepts))
    rows_by_event: dict[int | None, int] = {redating.record_id: redating.row for redating in redatings}
    for message, culprits in faults_of(sim, concepts):
        if culprits not in known_faults:
            events = dict.fromkeys(operation.event for operation in culprits)
            row = next(
                (rows_by_event[event.pk] for event in events if event.pk in rows_by_event), redatings[0].row
            )
            others = (
                listed([named(event) for event in events if rows_by_event.get(event.pk) != row])
                or "the event"
            )
            sim.report(
                Code.CONTRADICTS_LATER_EVENT,
                f"The new date is at odds with {others}. {message}",
                row,
                "after",
            )
    _check_causes(sim, redatings)


def _redatings(sim: Simulation, row: DraftOperation, today: date) -> list[PlannedAmendment]:
    """Return an amendment for the row's event, and one for each supplement, which exists only to share its day."""
    event = approved_event(sim, row, row.before[0])
    if event is None or (dates := _new_dates(sim, row, event, today)) is None:
        return []
    if (dates["date"], dates["end_date"]) == (event.date, event.end_date):
        sim.report(Code.NO_CHANGE, f"The event is already dated {dates_of(event)}.", row.row, "after")
        return []
    redatings = [_redating(sim, row, event, dates)]
    for redating in redatings:
        supplement_ids = set(
            Event.objects.filter(supplements=redating.record_id).values_list("pk", flat=True)
        )
        for _, supplement in sorted(sim.workspace.events(supplement_ids).items()):
            if supplement not in sim.workspace.retracted:
                redatings.append(replace(_redating(sim, row, supplement, dates), is_drafted=True))
    return redatings


def _redating(sim: Simulation, row: DraftOperation, event: PlannedEvent, dates: dict) -> PlannedAmendment:
    """Make the amendment of one event's dates. Its `before` and `after` are filled in when it is applied."""
    pk = event.pk or 0
    operations = sim.workspace.event_operations(pk)
    return PlannedAmendment(
        CORRECT_DATE, row.row, f"/event/{pk}", "", "", row.note, pk, dates, event=event, operations=operations
    )


def _new_dates(sim: Simulation, row: DraftOperation, event: PlannedEvent, today: date) -> dict | None:
    """Return the event's date fields as the row would leave them, or None with a finding.

    The row's `after` holds the date, then perhaps the end date, or “none” to take the end date away.
    """
    if Event.objects.filter(pk=event.pk or 0).exclude(supplements=None).exists():
        sim.report(
            Code.INVALID_VALUE, "A supplement has the date of its event. Correct that.", row.row, "before"
        )
        return None
    dates = {
        "date": event.date,
        "day": event.day,
        "end_date": event.end_date,
        "end_day": event.end_day,
    }
    try:
        for text, (written, day) in zip(row.after, (("date", "day"), ("end_date", "end_day")), strict=False):
            if written == "end_date" and text.lower() == "none":
                dates |= {written: "", day: None}
            elif (parsed := parse_date(text)) and str(parsed) != dates[written]:
                dates |= {written: str(parsed), day: parsed.effective_day(today)}
    except DateError as error:
        sim.report(Code.INVALID_DATE, str(error), row.row, "after")
        return None
    if dates["end_day"] and str(dates["end_day"]) <= str(dates["day"]):
        sim.report(Code.INVALID_DATE, "The event must end after it begins.", row.row, "after")
        return None
    return dates


def _check_causes(sim: Simulation, redatings: list[PlannedAmendment]) -> None:
    """Report any effect that the new dates would put before its cause."""
    days = {redating.record_id: redating.new_fields["day"] for redating in redatings}
    rows = {redating.record_id: redating.row for redating in redatings}
    links = OperationLink.objects.filter(
        Q(source__event__in=days) | Q(target__event__in=days), target__retraction=None
    )
    pairs = links.values_list("source__event", "source__event__day", "target__event", "target__event__day")
    for cause, cause_day, effect, effect_day in pairs.distinct():
        if days.get(cause, cause_day) > days.get(effect, effect_day):
            message = f"Event {effect} would come before its cause, event {cause}."
            sim.report(Code.INVALID_DATE, message, rows.get(cause) or rows[effect], "after")
