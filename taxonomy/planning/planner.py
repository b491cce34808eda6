"""Runs a draft's events in the order of history, over the approved records, and checks what results."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.utils import timezone

from taxonomy.draft import ROW_MARK, Draft, DraftEvent, DraftOperation
from taxonomy.findings import Finding, in_reading_order
from taxonomy.history import timeline
from taxonomy.history.graph import Occasion
from taxonomy.history.workspace import Workspace
from taxonomy.models import Classification, load_registry
from taxonomy.planning import causes, checks, consequences, preloading
from taxonomy.planning.advice import advise
from taxonomy.planning.amending import plan_amendments
from taxonomy.planning.evolution import plan_evolution
from taxonomy.planning.inheritance import release_revived_names
from taxonomy.planning.links import plan_link
from taxonomy.planning.listing import Lister
from taxonomy.planning.occasions import checked_occasion
from taxonomy.planning.placement import Placer
from taxonomy.planning.plan import Plan
from taxonomy.planning.relations import plan_move, plan_set, plan_synonymy
from taxonomy.planning.shape import checked_shape
from taxonomy.planning.simulation import Adoption, Simulation
from taxonomy.planning.supplements import carry_forward
from taxonomy.planning.unplannable import note_failure, report_unknown_names
from taxonomy.registry import CREATE, Family, OperationType

_ROW_PLANNERS = {
    Family.EVOLUTION: plan_evolution,
    Family.LINK: plan_link,
    Family.MOVE: plan_move,
    Family.SET: plan_set,
    Family.SYNONYMY: plan_synonymy,
}
Row = tuple[OperationType, DraftOperation]


def plan_draft(
    draft: Draft,
    classification: Classification,
    left_out: Sequence[DraftOperation] = (),
    *,
    with_advice: bool = True,
) -> Plan:
    """Reads the database and writes nothing. `classification` need not be saved yet.

    `left_out` are rows taken from the draft for their errors, which others may still refer to.
    """
    today = timezone.localdate()
    registry = load_registry()
    barred: set[Adoption] = set()
    while True:
        sim = Simulation(classification, Workspace(classification.pk, registry), barred, with_advice)
        for row in left_out:
            note_failure(sim, row)
        _simulate(sim, draft, today)
        # A listed concept belongs to the last of the draft's namesakes, the one that lives to be listed.
        # That shows only afterwards, so each result tries for it, and one that ends too soon is barred.
        mistaken = {
            (taxon.pk, entry.occasion.day, entry.row)
            for taxon, entry in sim.adoptions
            if any(step.is_approved and timeline.has_ended(taxon, step.moment) for step in taxon.entries)
        }
        if not mistaken:
            break
        barred |= mistaken
    checks.check_history(sim)
    sim.give_paths()
    findings = [replace(one, column=draft.headings.get(one.column, one.column)) for one in sim.findings]
    return Plan(
        classification,
        [occasion for occasion in sim.occasions if occasion.steps],
        sim.amendments,
        sim.new_taxa,
        list(sim.changed),
        in_reading_order(findings),
        sim.invalid_rows | sim.rows_of_bad_events,
        sim.dependents,
        sim.workspace,
    )


def plan_valid_rows(draft: Draft, classification: Classification) -> tuple[Draft, Plan, list[Finding]]:
    """The draft without its rows in error, its plan, and the errors for which rows were left out."""
    errors: list[Finding] = []
    left_out: list[DraftOperation] = []
    while True:
        plan = plan_draft(draft, classification, left_out)
        if not plan.invalid_rows or any(error.row is None for error in plan.errors):
            return draft, plan, errors
        errors += plan.errors
        left_out += [row for row in draft.operations() if row.row in plan.invalid_rows]
        draft = draft.without(plan.invalid_rows)


def _simulate(sim: Simulation, draft: Draft, today: date) -> None:
    rows_by_id = causes.check_row_ids(sim, draft)
    draft = plan_amendments(sim, draft, today)
    preloading.preload(sim, draft)
    dated: list[tuple[Occasion, list[Row]]] = []
    unplannable: list[Row] = []
    for event in draft.events:
        rows = _shaped_rows(sim, event)
        occasion = checked_occasion(sim, event, today)
        unplannable += [row for row in rows if occasion is None or row[1].row in sim.invalid_rows]
        if occasion:
            dated.append((occasion, [row for row in rows if row[1].row not in sim.invalid_rows]))
    for _, row in unplannable:
        note_failure(sim, row)
    for occasion, rows in sorted(dated, key=lambda pair: pair[0].day):
        carry_forward(sim, before=occasion.day)
        _plan_event(sim, occasion, rows)
    carry_forward(sim, before=timeline.FOREVER)
    report_unknown_names(sim, unplannable)
    causes.link_causes(sim, draft, rows_by_id)


def _shaped_rows(sim: Simulation, event: DraftEvent) -> list[Row]:
    rows = []
    for row in event.operations:
        if shaped := checked_shape(sim, row):
            rows.append(shaped)
        else:
            note_failure(sim, row)
    return rows


def _plan_event(sim: Simulation, occasion: Occasion, rows: list[Row]) -> None:
    sim.begin(occasion)
    placer = Placer(sim)
    lister = Lister(sim, placer)
    for kind, row in rows:
        if occasion.is_listing and kind is CREATE:
            lister.plan(row)
        elif step := _ROW_PLANNERS[kind.family](sim, kind, row):
            sim.row_steps[row.row] = step
            if row.id:
                sim.row_taxa[ROW_MARK + row.id] = step.entering
            placer.expect(step)
        if row.row in sim.invalid_rows:
            note_failure(sim, row)
    placer.place_waiting(consequences_drafted=False)
    consequences.follow_rows(sim)
    placer.place_waiting(consequences_drafted=True)
    release_revived_names(sim)
    advise(sim)
