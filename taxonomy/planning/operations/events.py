"""Runs a draft's events in the order of history, each with the planner for its kind."""

from collections import defaultdict
from datetime import date
from itertools import islice

from ledger.jobs.progress import track
from taxonomy.draft import Draft, DraftEvent
from taxonomy.history import timeline
from taxonomy.history.planned_records import PlannedEvent
from taxonomy.planning.operations import causes, preloading
from taxonomy.planning.operations.comparisons.planner import ComparisonPlanner
from taxonomy.planning.operations.event_planner import EventPlanner, Row
from taxonomy.planning.operations.name_facts import attach_facts
from taxonomy.planning.operations.property_inheritance import keep_preferred_names_listed
from taxonomy.planning.operations.supplements import carry_forward
from taxonomy.planning.operations.unplannable import note_failure, report_unknown_names
from taxonomy.planning.property_losses import report_endings
from taxonomy.planning.simulation import Simulation

# An event goes to the first that takes it.
_EVENT_PLANNERS = (ComparisonPlanner, EventPlanner)


def plan_events(sim: Simulation, draft: Draft, today: date, rows_by_id: dict[str, int]) -> None:
    planners = [_planner_for(sim, event) for event in draft.events]
    preloading.preload(sim, draft, {planner.further_keys for planner in planners})
    dated: list[tuple[PlannedEvent, list[Row], EventPlanner]] = []
    unplannable: list[Row] = []
    for planner in planners:
        operations = (row for row in planner.event.operations if row.row not in sim.joined_rows)
        rows = list(filter(None, map(planner.checked_row, operations)))
        planned_event = planner.checked_details(today)
        unplannable += [row for row in rows if planned_event is None or row[1].row in sim.invalid_rows]
        if planned_event:
            dated.append(
                (planned_event, [row for row in rows if row[1].row not in sim.invalid_rows], planner)
            )
    for _, row in unplannable:
        note_failure(sim, row)
    dated.sort(key=lambda entry: entry[0].day)
    queue = iter(
        track((row for _, rows, _ in dated for row in rows), "Checking", draft.size - len(sim.joined_rows))
    )
    for planned_event, rows, planner in dated:
        carry_forward(sim, before=planned_event.day)
        planner.plan(planned_event, islice(queue, len(rows)))
        for follow_event in sim.event_followers:
            follow_event(sim, planner.event)
        _plan_joined_rows(sim, planner.event)
        if not planner.event.is_complete:
            keep_preferred_names_listed(sim)
            report_endings(sim)
    next(queue, None)  # So that the stage is reported as finished.
    carry_forward(sim, before=timeline.FOREVER)
    report_unknown_names(sim, unplannable)
    causes.link_causes(sim, draft, rows_by_id)
    attach_facts(sim, draft)


def _plan_joined_rows(sim: Simulation, event: DraftEvent) -> None:
    """Hand the rows of other parts to those parts, while the simulation stands just after their event's operations."""
    by_part = defaultdict(list)
    for row in event.operations if sim.joined_rows else ():
        if row.row in sim.joined_rows:
            by_part[sim.joined_rows[row.row]].append(row)
    for plan_with_event, rows in by_part.items():
        plan_with_event(sim, event, rows)


def _planner_for(sim: Simulation, event: DraftEvent) -> EventPlanner:
    return next(planner for planner in _EVENT_PLANNERS if planner.takes(event))(sim, event)
