"""Takes back a revision's retractions, and all that it overwrote while it undid others."""

from collections import defaultdict

from django.apps import apps
from django.db import models

from ledger.database.batches import batches
from ledger.models import Revision, Touch, kind_of
from publishing.models import Retractable
from taxonomy.history import derivation, tallies
from taxonomy.history.fact_book import FactBook
from taxonomy.history.fact_derivation import refresh_facts
from taxonomy.history.workspace import Workspace
from taxonomy.models import Concept, FactKey, FactState, Name, load_fact_kinds, load_registry
from taxonomy.recording.changed_records import ChangedRecords
from taxonomy.recording.duplicates import refresh_names
from taxonomy.recording.overwrites import overwrite


def _models_by_kind() -> dict[str, type[models.Model]]:
    return {kind_of(model): model for model in apps.get_models(include_auto_created=True)}


def touched_by(revision: Revision) -> ChangedRecords:
    """Return the records whose description a revision changed, which are those that its undoing changes."""
    changed, known = ChangedRecords(), _models_by_kind()
    for kind, pk in Touch.objects.filter(revision=revision, kind__in=known).values_list("kind", "record_id"):
        changed[known[kind]].add(pk)
    return changed


def record_restoration(undone: Revision, revision: Revision) -> None:
    """Put the rows back as they were before `undone`, in the reverse order of its writes."""
    known, touched = _models_by_kind(), touched_by(undone)
    former_parents = tallies.parents_of(touched[Concept])
    for earlier in undone.overwrites.order_by("-pk"):
        for keys in batches(earlier.keys):
            overwrite(
                known[earlier.kind]._base_manager.filter(pk__in=keys), revision, **earlier.former_fields
            )
    for model in (model for model in known.values() if issubclass(model, Retractable)):
        rows = model._base_manager.filter(retraction__in=undone.retractions.all())
        overwrite(rows, revision, retraction=None)
    parents = {parent for keys in batches(sorted(touched[Concept])) for parent in _refresh_concepts(keys)}
    tallies.refresh_tallies(former_parents | parents | touched[Concept])
    for keys in batches(sorted(touched[Name])):
        refresh_names(keys)


def _refresh_concepts(keys: list[int]) -> set[int]:
    """Work out the concepts' derived rows anew, and return the keys of their parents. A retracted one has none."""
    owners = dict(Concept.objects.filter(pk__in=keys).values_list("pk", "classification"))
    derived: list[type[models.Model]] = [*derivation.COLUMNS, FactState, FactKey]
    for model in derived:
        model._default_manager.filter(concept__in=set(keys) - owners.keys()).delete()
    workspace = Workspace(None, load_registry())
    workspace.load(owners)
    by_owner = defaultdict(list)
    for pk, owner in sorted(owners.items()):
        by_owner[owner].append(workspace.concepts[pk])
    parents = set()
    for owner, concepts in by_owner.items():
        parents |= derivation.refresh(concepts)
        book = FactBook(owner, workspace, load_fact_kinds(owner))
        book.load(concepts)
        refresh_facts(book, concepts)
    return parents
