"""The writes to approved records that need no proposal: a title, an added operation type, and a rebuild."""

from django.core.exceptions import ValidationError

from ledger.actions import announce_changes, open_revision, touch
from ledger.database.transactions import ledger_lock
from ledger.errors import Refusal
from ledger.models import User
from taxonomy.history import derivation, tallies
from taxonomy.models import AddedOperationType, Classification, Lifespan, Root, SpeciesTally
from taxonomy.models.added_types import WORD_IS_TAKEN
from taxonomy.planning.part import nouns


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
