"""Every write to the approved records. Each makes one revision."""

from collections.abc import Iterator

from django.core.exceptions import ValidationError

from ledger.actions import open_revision, touch
from ledger.database import ledger_lock
from ledger.errors import Refusal
from ledger.models import Revision, User
from taxonomy import properties
from taxonomy.history import derivation, recording
from taxonomy.history.graph import PARENT, NameNode, Step, Taxon, taxa_in
from taxonomy.models import AddedOperationType, Classification, Concept, Event, Name, Operation
from taxonomy.planning import Plan


def record_plan(plan: Plan, actor: User, summary: str) -> Revision:
    """The caller holds `ledger_lock`, and made the plan while holding it."""
    if plan.errors or not plan.occasions:
        raise ValueError("Only a plan with effects and without errors can be recorded.")
    revision = open_revision(actor, summary)
    steps = list(plan.steps())
    mentioned = [party for step in steps for party in step.before + step.after]
    names = dict.fromkeys(
        [taxon.name for taxon in plan.new_taxa] + [p for p in mentioned if isinstance(p, NameNode)]
    )
    recording.record_names([name for name in names if name.pk is None], revision)
    recording.record_concepts(plan.new_taxa, plan.classification, revision)
    recording.record_events(plan.occasions, plan.classification, revision)
    derivation.refresh(plan.changed_taxa)

    parents = [parent for taxon in plan.changed_taxa for parent in _ever_parents(taxon)]
    identified = [
        taxon.name for taxon in plan.changed_taxa if properties.OUTSIDE_IDENTIFIER in taxon.relations
    ]
    touch(revision, Classification, [plan.classification.pk])
    touch(revision, Event, (occasion.pk for occasion in plan.occasions if occasion.pk))
    touch(revision, Name, (name.pk for name in (*names, *identified) if name.pk))
    touch(
        revision,
        Concept,
        (one.pk for one in (*plan.changed_taxa, *parents, *taxa_in(tuple(mentioned))) if one.pk),
    )
    touch(revision, Operation, (step.pk for step in _affected_steps(steps) if step.pk))
    return revision


def _ever_parents(taxon: Taxon) -> list[Taxon]:
    return [
        parent for step in taxon.relations.get(PARENT, ()) for parent in taxa_in(step.before + step.after)
    ]


def _affected_steps(steps: list[Step]) -> Iterator[Step]:
    """The new operations, their causes, and later ones whose old value they may have become."""
    for step in steps:
        yield from (step, *step.causes, *step.detail_of)
        if step.taxon:
            yield from (
                later for later in step.taxon.relations[step.changed_relation] if later.moment > step.moment
            )


def save_classification(classification: Classification, actor: User) -> None:
    """Its title is published, so a change to one that has a history is a revision."""
    with ledger_lock():
        classification.save()
        if classification.events.exists():
            revision = open_revision(actor, f"Changed the details of {classification}")
            touch(revision, Classification, [classification.pk])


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
        for model in derivation.COLUMNS:
            model._default_manager.all().delete()
        for taxa in derivation.all_taxa():
            derivation.refresh(taxa)
