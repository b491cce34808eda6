"""Runs a draft's events in the order of history, and hands each row to the planner of its family."""

from collections.abc import Iterable
from datetime import date
from itertools import islice

from ledger.jobs.progress import track
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.history import timeline
from taxonomy.history.planned_records import PlannedEvent, PlannedOperation
from taxonomy.planning.amendments.rows import (
    amendment_type,
    checked_amendment,
    is_respelling,
)
from taxonomy.planning.event_details import checked_event
from taxonomy.planning.operations import causes, consequences, preloading
from taxonomy.planning.operations.advice import advise
from taxonomy.planning.operations.evolution import plan_evolution
from taxonomy.planning.operations.inheritance import release_revived_names
from taxonomy.planning.operations.links import plan_link
from taxonomy.planning.operations.listing import Lister
from taxonomy.planning.operations.name_facts import attach_facts
from taxonomy.planning.operations.placement import Placer
from taxonomy.planning.operations.relations import plan_move, plan_set, plan_synonymy
from taxonomy.planning.operations.replay import plan_as_written
from taxonomy.planning.operations.respelling import Respeller
from taxonomy.planning.operations.shape import checked_shape
from taxonomy.planning.operations.supplements import carry_forward
from taxonomy.planning.operations.unplannable import note_failure, report_unknown_names
from taxonomy.planning.operations.written_placement import place_as_written, refuse_twins
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.amendment_types import CORRECT_NAME
from taxonomy.vocabulary.operation_types import CREATE, SET, Family, OperationType

_ROW_PLANNERS = {
    Family.EVOLUTION: plan_evolution,
    Family.LINK: plan_link,
    Family.MOVE: plan_move,
    Family.SET: plan_set,
    Family.SYNONYMY: plan_synonymy,
}
Row = tuple[OperationType, DraftOperation]


def plan_events(sim: Simulation, draft: Draft, today: date, rows_by_id: dict[str, int]) -> None:
    preloading.preload(sim, draft)
    dated: list[tuple[PlannedEvent, list[Row], bool]] = []
    unplannable: list[Row] = []
    for event in draft.events:
        rows = _shaped_rows(sim, event)
        planned_event = checked_event(sim, event, today)
        unplannable += [row for row in rows if planned_event is None or row[1].row in sim.invalid_rows]
        if planned_event:
            dated.append(
                (
                    planned_event,
                    [row for row in rows if row[1].row not in sim.invalid_rows],
                    event.is_complete,
                )
            )
    for _, row in unplannable:
        note_failure(sim, row)
    dated.sort(key=lambda entry: entry[0].day)
    queue = iter(track((row for _, rows, _ in dated for row in rows), "Checking", draft.size))
    for planned_event, rows, is_complete in dated:
        carry_forward(sim, before=planned_event.day)
        sim.begin(planned_event)
        plan_event = (
            _replay_event if is_complete else _plan_comparison if planned_event.is_comparison else _plan_event
        )
        plan_event(sim, islice(queue, len(rows)))
    next(queue, None)  # So that the stage is reported as finished.
    carry_forward(sim, before=timeline.FOREVER)
    report_unknown_names(sim, unplannable)
    causes.link_causes(sim, draft, rows_by_id)
    attach_facts(sim, draft)


def _shaped_rows(sim: Simulation, event: DraftEvent) -> list[Row]:
    rows = []
    for row in event.operations:
        if is_respelling(event, row):
            rows += [(SET, checked)] if (checked := checked_amendment(sim, CORRECT_NAME, row)) else []
        elif shaped := checked_shape(sim, row):
            rows.append(shaped)
        else:
            note_failure(sim, row)
    return rows


def _note_outcome(sim: Simulation, row: DraftOperation, operation: PlannedOperation | None) -> None:
    if operation:
        sim.row_operations[row.row] = operation
        sim.remember(row, operation.entering)
    if row.row in sim.invalid_rows:
        note_failure(sim, row)


def _replay_event(sim: Simulation, rows: Iterable[Row]) -> None:
    for kind, row in rows:
        _note_outcome(sim, row, plan_as_written(sim, kind, row))


def _plan_comparison(sim: Simulation, queue: Iterable[Row]) -> None:
    rows = list(queue)
    respeller = Respeller(sim, [row for _, row in rows if amendment_type(row)])
    for kind, row in rows:
        operation = respeller.plan(row) if amendment_type(row) else _ROW_PLANNERS[kind.family](sim, kind, row)
        _note_outcome(sim, row, operation)
    entries = [operation for operation in sim.event.operations if operation.entering]
    place_as_written(sim, entries)
    consequences.follow(sim, [operation for operation in sim.event.operations if operation.expiring], [])
    refuse_twins(sim, entries)
    release_revived_names(sim)
    advise(sim)


def _plan_event(sim: Simulation, rows: Iterable[Row]) -> None:
    placer = Placer(sim)
    lister = Lister(sim, placer)
    for kind, row in rows:
        operation = None
        if sim.event.is_listing and kind is CREATE:
            lister.plan(row)
        else:
            operation = _ROW_PLANNERS[kind.family](sim, kind, row)
        _note_outcome(sim, row, operation)
        if operation:
            placer.expect(operation)
    placer.place_waiting(consequences_drafted=False)
    consequences.follow_rows(sim)
    placer.place_waiting(consequences_drafted=True)
    release_revived_names(sim)
    advise(sim)
