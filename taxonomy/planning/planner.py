"""Runs a draft's events in the order of history, over the approved records, and checks what results."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils import timezone

from taxonomy.draft import Draft, DraftOperation, Place
from taxonomy.history import timeline
from taxonomy.history.workspace import Workspace
from taxonomy.models import Classification, load_registry
from taxonomy.planning.amendments.rows import (
    plan_amendments,
)
from taxonomy.planning.literature.articles import plan_literature
from taxonomy.planning.operations import causes, checks
from taxonomy.planning.operations.events import plan_events
from taxonomy.planning.operations.unplannable import note_failure
from taxonomy.planning.plan import Plan
from taxonomy.planning.simulation import Adoption, Simulation
from taxonomy.planning.statements.rows import check_retracted_concepts, plan_statements
from taxonomy.vocabulary.findings import Finding, in_reading_order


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
        sim.places = {row.row: row.place for row in (*draft.operations(), *left_out) if row.place}
        for row in left_out:
            note_failure(sim, row)
        literature, history = plan_literature(sim, draft, today)
        claims, history = plan_statements(sim, history, today)
        rows_by_id = causes.check_row_ids(sim, history)
        plan_events(sim, plan_amendments(sim, history, today), today, rows_by_id)
        # A listed concept belongs to the last of the draft's namesakes, the one that lives to be listed.
        # That shows only afterwards, so each result tries for it, and one that ends too soon is barred.
        mistaken = {
            (concept.pk, entry.event.day, entry.row)
            for concept, entry in sim.adoptions
            if any(
                operation.is_approved and timeline.has_ended(concept, operation.moment)
                for operation in concept.entries
            )
        }
        if not mistaken:
            break
        barred |= mistaken
    checks.check_history(sim)
    check_retracted_concepts(sim, claims)
    sim.give_paths()
    findings = [as_the_author_sees_it(finding, draft, sim.places) for finding in sim.findings]
    return Plan(
        classification,
        [event for event in sim.events if event.operations],
        sim.amendments,
        sim.new_concepts,
        list(sim.changed),
        in_reading_order(findings),
        sim.invalid_rows | sim.rows_of_bad_events,
        sim.repeated_rows,
        sim.dependents,
        sim.workspace,
        literature,
        claims,
    )


def as_the_author_sees_it(finding: Finding, draft: Draft, places: dict[int, Place]) -> Finding:
    if finding.is_line:
        return finding
    table, row, column = places.get(finding.row or 0) or (draft.table, finding.row, "")
    column = column or draft.headings.get(finding.column, finding.column)
    return replace(finding, table=table, row=row or None, column=column)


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
