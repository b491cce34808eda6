"""Makes the writes to approved records that need no proposal: a title, an added operation type, a rebuild."""

from django.core.exceptions import ValidationError

from ledger.actions import announce_changes, open_revision, touch
from ledger.database.transactions import ledger_lock
from ledger.errors import Refusal
from ledger.models import User
from taxonomy.history import derivation, tallies
from taxonomy.history.fact_derivation import rebuild_facts
from taxonomy.models import AddedOperationType, Classification, Lifespan, Root, SpeciesTally
from taxonomy.models.added_types import WORD_IS_TAKEN
from taxonomy.planning.part import nouns


def save_classification(classification: Classification, actor: User) -> None:
    """Save a classification. Its title is published, so retitling one that has a history makes a revision."""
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
    """Save an administrator's new operation type in a revision of its own, or refuse it if it is invalid."""
    with ledger_lock():
        if added.word in nouns():
            raise Refusal(WORD_IS_TAKEN)
        added.revision = open_revision(actor, f"Added the operation type “{added.word}”")
        try:
            added.full_clean()
        except ValidationError as error:
            raise Refusal(" ".join(error.messages)) from None
        added.save()
        touch(added.revision, AddedOperationType, [added.pk])


def rebuild_derived_tables() -> None:
    """Empty the derived tables, and work them out again from the operations."""
    with ledger_lock():
        SpeciesTally.objects.all().delete()
        for model in derivation.COLUMNS:
            model._default_manager.all().delete()
        tallies.refresh_tallies(
            {parent for concepts in derivation.all_concepts() for parent in derivation.refresh(concepts)}
        )
        rebuild_facts()


def complete_derived_tables() -> None:
    """Rebuild the derived tables if an upgrade has added one that is still empty.

    Every tree has a root, so lifespans without any root show that this is the case.
    """
    if Lifespan.objects.exists() and not Root.objects.exists():
        rebuild_derived_tables()
