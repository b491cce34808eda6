"""Every write to the approved records. Each makes one revision."""

from django.core.exceptions import ValidationError

from ledger.actions import announce_changes, open_revision, touch
from ledger.database.transactions import ledger_lock
from ledger.errors import Refusal
from ledger.models import Revision, User
from taxonomy.history import derivation, tallies
from taxonomy.history.planned_records import PlannedName
from taxonomy.models import AddedOperationType, Classification, Lifespan, Root, SpeciesTally
from taxonomy.planning import Plan
from taxonomy.recording import events
from taxonomy.recording.amendments import record_amendment, record_change_of_name
from taxonomy.recording.changed_records import Touched
from taxonomy.recording.literature import record_literature, records_concerned
from taxonomy.recording.statements import record_statements


def record_plan(plan: Plan, actor: User, summary: str) -> Revision:
    """The caller holds `ledger_lock`, and made the plan while holding it."""
    if plan.errors or plan.changes_nothing:
        raise ValueError("Only a plan with effects and without errors can be recorded.")
    public = plan.literature.summary or plan.statements.summary
    revision = open_revision(actor, summary if plan.events else public or summary)
    announce_changes(revision, lambda: Touched(plan).joined(records_concerned(plan.literature)))
    # A correction may change a rank, and a retraction takes placements away.
    amended = [
        concept
        for one in plan.amendments
        for concept in (*one.retracted_concepts, *plan.bearers_of(one.name))
    ]
    parents = tallies.parents_of(filter(None, (concept.pk for concept in (*plan.changed_concepts, *amended))))
    renamings = [one for one in plan.amendments if one.taxon]
    for amendment in (one for one in plan.amendments if not one.taxon):
        record_amendment(amendment, revision)
    listed = [
        party
        for operation in plan.operations()
        for party in operation.before + operation.after
        if isinstance(party, PlannedName)
    ]
    names = dict.fromkeys(
        [concept.name for concept in plan.new_concepts] + listed + [one.name for one in renamings if one.name]
    )
    events.record_names([name for name in names if name.pk is None], revision)
    for amendment in renamings:
        record_change_of_name(amendment, revision)
    events.record_concepts(plan.new_concepts, plan.classification, revision)
    events.record_events(plan.events, plan.classification, revision)
    tallies.refresh_tallies(parents | derivation.refresh(plan.changed_concepts, set(plan.new_concepts)))
    record_literature(plan.literature, revision)
    record_statements(plan.statements, revision)
    for model, keys in Touched(plan).items():
        touch(revision, model, keys)
    return revision


def save_classification(classification: Classification, actor: User) -> None:
    """Its title is published, so a new title for one that has a history is a revision."""
    with ledger_lock():
        is_retitled = (
            Classification.objects.filter(pk=classification.pk).exclude(title=classification.title).exists()
        )
        if is_retitled and classification.events.exists():
            revision = open_revision(actor, f"A classification is now titled “{classification}”")
            announce_changes(revision, lambda: {Classification: {classification.pk}})
            touch(revision, Classification, [classification.pk])
        classification.save()


def add_operation_type(added: AddedOperationType, actor: User) -> None:
    with ledger_lock():
        added.revision = open_revision(actor, f"Added the operation type “{added.word}”")
        try:
            added.full_clean()
        except ValidationError as error:
            raise Refusal(" ".join(error.messages)) from None
        added.save()
        touch(added.revision, AddedOperationType, [added.pk])


def rebuild_derived_tables() -> None:
    with ledger_lock():
        SpeciesTally.objects.all().delete()
        for model in derivation.COLUMNS:
            model._default_manager.all().delete()
        tallies.refresh_tallies(
            {parent for concepts in derivation.all_concepts() for parent in derivation.refresh(concepts)}
        )


def complete_derived_tables() -> None:
    """After an upgrade that has added one. Any tree has a root."""
    if Lifespan.objects.exists() and not Root.objects.exists():
        rebuild_derived_tables()
