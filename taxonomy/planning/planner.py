"""Turns a draft into a plan. The same planner serves the preview and, again, the approval."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils import timezone

from taxonomy.draft import FACT_COLUMN, Draft, DraftOperation, Place
from taxonomy.history.workspace import Workspace
from taxonomy.models import Classification, load_registry
from taxonomy.planning.dealing import deal_rows
from taxonomy.planning.merged_spellings import with_surviving_names
from taxonomy.planning.part import PlanPart, part_types
from taxonomy.planning.plan import Plan
from taxonomy.planning.simulation import Adoption, Simulation
from taxonomy.planning.undoing import report_idle_undoing
from taxonomy.vocabulary.findings import Code, Finding, in_reading_order


def plan_draft(
    draft: Draft,
    classification: Classification,
    left_out: Sequence[DraftOperation] = (),
    *,
    with_advice: bool = True,
) -> Plan:
    """Work out what a draft would do. This reads the database and writes nothing.

    `classification` need not be saved yet. `left_out` are rows that were taken from the draft for their errors, and
    that other rows may still refer to.
    """
    today, registry = timezone.localdate(), load_registry()
    draft, respelled = with_surviving_names(draft, registry)
    barred: set[Adoption] = set()
    while True:
        sim = Simulation(classification, Workspace(classification.pk, registry), barred, with_advice)
        sim.today, sim.left_out, sim.findings = today, left_out, list(respelled)
        sim.places = {row.row: row.place for row in (*draft.operations(), *left_out) if row.place}
        parts = _plan_parts(sim, draft)
        if not (mistaken := sim.mistaken_adoptions()):
            break
        barred |= mistaken
    for part in parts:
        part.finish(sim)
    sim.give_paths()
    return Plan(
        parts=parts,
        findings=in_reading_order(
            [as_the_author_sees_it(finding, draft, sim.places) for finding in sim.findings]
        ),
        occasions=sim.occasions,
        row_count=draft.size - len(sim.joined_rows),
        invalid_rows=sim.invalid_rows | sim.rows_of_bad_events,
        repeated_rows=sim.repeated_rows,
        dependents=sim.dependents,
        is_undoing=bool(sim.undone),
        workspace=sim.workspace,
        new_concepts=sim.new_concepts,
        changed_concepts=list(sim.changed),
        amended_concepts=sim.amended_concepts(),
        removed_concepts={concept: removal.origins for concept, removal in sim.removed.items()},
        tree_day=sim.tree_day(),
    )


def _plan_parts(sim: Simulation, draft: Draft) -> list[PlanPart]:
    """Plan every retraction first, so that the other rows meet the records as the retractions leave them."""
    parts = [part_type(sim.classification) for part_type in part_types()]
    shares = deal_rows(sim, draft, parts)
    for part, share in shares.items():
        if share.retractions or sim.undone:
            part.retractions = list(part.plan_retractions(sim, share.retractions))
    report_idle_undoing(sim, [retraction for part in parts for retraction in part.retractions])
    for part, share in shares.items():
        part.plan_rows(sim, share.draft)
        if not part.has_rows_without_scopes:
            idle = {finding.row for finding in sim.findings if finding.code is Code.NO_CHANGE}
            part.row_numbers = {row.row for row in share.draft.operations() if row.row not in idle}
    return parts


def as_the_author_sees_it(finding: Finding, draft: Draft, places: dict[int, Place]) -> Finding:
    """Return the finding with the table, row and column that it has in the author's own file."""
    if finding.is_line:
        return finding
    table, row, column = places.get(finding.row or 0) or (draft.table, finding.row, "")
    if finding.column.startswith(FACT_COLUMN):
        return replace(finding, table=table, row=row or None, column=draft.headings.get(finding.column, ""))
    column = column or draft.headings.get(finding.column, finding.column)
    return replace(finding, table=table, row=row or None, column=column)


def plan_valid_rows(draft: Draft, classification: Classification) -> tuple[Draft, Plan, list[Finding]]:
    """Leave out the rows in error, and return the rest of the draft, its plan, and the errors of those rows."""
    errors: list[Finding] = []
    left_out: list[DraftOperation] = []
    while True:
        plan = plan_draft(draft, classification, left_out)
        if not plan.invalid_rows or any(error.row is None for error in plan.errors):
            return draft, plan, errors
        errors += plan.errors
        left_out += [row for row in draft.operations() if row.row in plan.invalid_rows]
        draft = draft.without(plan.invalid_rows)
