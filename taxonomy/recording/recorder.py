"""Writes an approved plan as one revision, part by part."""

from ledger.actions import announce_changes, open_revision, touch
from ledger.database.batches import batches
from ledger.models import Revision, User
from publishing.models import Retraction
from taxonomy.history import derivation, tallies
from taxonomy.models import Classification
from taxonomy.planning import Plan
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.queries.shared_records import used_by
from taxonomy.recording.changed_records import ChangedRecords


def record_plan(plan: Plan, actor: User, title: str) -> Revision:
    """Record a plan that the caller made while holding `ledger_lock`, which it still holds."""
    if plan.errors or plan.changes_nothing:
        raise ValueError("Only a plan with effects and without errors can be recorded.")
    parts = plan.affected_parts()
    tree_parts = [part for part in parts if part.changes_tree]
    # A proposal's title may name a private file. The summary is shown only where no event or amendment is.
    revision = open_revision(
        actor, title if tree_parts else plan.public_summary() or "A change to the records"
    )
    # These can be found only while the retracted records still stand.
    shared = _used_by_retracted(plan)
    announce_changes(revision, lambda: _changed_records(plan, shared))
    # A correction may change a rank, and a retraction takes placements away.
    former_parents = tallies.parents_of(
        concept.pk for concept in (*plan.changed_concepts, *plan.amended_concepts) if concept.pk
    )
    for retraction in plan.retractions():
        _record_retraction(retraction, revision, is_undoing=plan.is_undoing)
    for part in tree_parts:
        part.record(revision)
    _refresh_derived_tables(plan, former_parents)
    for part in parts:
        if not part.changes_tree:
            part.record(revision)
    for model, keys in _changed_records(plan, shared).items():
        touch(revision, model, keys)
    return revision


def _record_retraction(planned: PlannedRetraction, revision: Revision, *, is_undoing: bool) -> None:
    retraction = Retraction.objects.create(
        revision=revision,
        path=planned.path,
        label=planned.label,
        reason=planned.reason,
        is_undoing=is_undoing,
    )
    for records in planned.records:
        records.update(retraction=retraction)


def _refresh_derived_tables(plan: Plan, former_parents: set[int]) -> None:
    for removed in batches(plan.removed_concepts):
        derivation.forget(removed)
    tallies.refresh_tallies(
        former_parents | derivation.refresh(plan.changed_concepts, set(plan.new_concepts))
    )


def _used_by_retracted(plan: Plan) -> ChangedRecords:
    """Return the references, people and other shared records that may go with the plan's retractions."""
    shared = ChangedRecords()
    for retraction in plan.retractions():
        for model, keys in (used for records in retraction.records for used in used_by(records)):
            shared.add(model, keys)
    return shared


def _changed_records(plan: Plan, shared: ChangedRecords) -> ChangedRecords:
    changed = ChangedRecords()
    for model, keys in shared.items():
        changed.add(model, keys)
    changed.add(Classification, [plan.classification.pk])
    for concept in plan.changed_concepts:
        changed.add_concept(concept)
    for part in plan.affected_parts():
        for model, keys in part.changed_records().items():
            # A part's own set is neither altered nor, where that can be avoided, copied.
            changed[model] = changed[model] | keys if changed[model] else keys
    return changed
