"""Writes mergers of duplicates. The amendment lists every row that moved, so that exactly those can move back."""

from ledger.database.batches import batches
from ledger.models import Revision
from publishing.models import Article, Part, Reference
from taxonomy.history import derivation
from taxonomy.history.fact_book import FactBook
from taxonomy.history.fact_derivation import refresh_facts
from taxonomy.history.workspace import Workspace
from taxonomy.models import (
    Amendment,
    BibliographyEntry,
    Concept,
    Event,
    EventSource,
    FactSet,
    Name,
    NameFact,
    NameUsage,
    Operation,
    Participant,
    Statement,
    load_fact_kinds,
    load_registry,
)
from taxonomy.planning.duplicates.planned import PlannedMerger
from taxonomy.queries.duplicates import POINTERS
from taxonomy.recording.changed_records import ChangedRecords
from taxonomy.recording.overwrites import overwrite


def record_merger(merger: PlannedMerger, revision: Revision) -> None:
    model, (duplicate_id, survivor_id) = type(merger.duplicate), merger.keys
    moved: dict[str, object] = {"to": survivor_id, "rows": (rows_by_pointer := {})}
    for pointer in POINTERS[model]:
        rows = pointer.movable(duplicate_id, survivor_id)
        if keys := sorted(rows.values_list("pk", flat=True)):
            rows_by_pointer[pointer.word] = keys
            rows.update(**{pointer.column: survivor_id})
    model.objects.filter(pk=duplicate_id).update(same_as=survivor_id)
    if model is Reference:
        doi = Reference.objects.get(pk=duplicate_id).doi
        if doi and Reference.objects.filter(pk=survivor_id, doi="").update(doi=doi):
            moved["gave_doi"] = True
    Amendment.objects.create(
        revision=revision,
        kind=merger.type.word,
        before=str(merger.duplicate),
        after=str(merger.survivor),
        former_fields={"same_as": None},
        moved=moved,
        reason=merger.reason,
        **{f"{model._meta.model_name}_id": duplicate_id},
    )


def record_separation(merger: PlannedMerger, revision: Revision) -> None:
    """Move back the rows of a merger that the recorder has retracted, unless an earlier undoing has placed them."""
    assert merger.reverses
    model, (duplicate_id, survivor_id) = type(merger.duplicate), merger.keys
    for pointer in POINTERS[model]:
        keys = set(merger.reverses.moved["rows"].get(pointer.word, ()))
        for batch in batches(keys - merger.staying.get(pointer.word, set())):
            overwrite(
                pointer.rows(survivor_id).filter(pk__in=batch), revision, **{pointer.column: duplicate_id}
            )
    overwrite(model.objects.filter(pk=duplicate_id), revision, same_as=None)
    if merger.reverses.moved.get("gave_doi") and isinstance(merger.duplicate, Reference):
        overwrite(Reference.objects.filter(pk=survivor_id, doi=merger.duplicate.doi), revision, doi="")


def refresh_names(name_ids: list[int]) -> None:
    """Work out anew the synonymies and the facts of these names, in every classification."""
    workspace = Workspace(None, load_registry())
    operations = Participant.objects.filter(name__in=name_ids).values("operation")
    listers = Participant.objects.filter(operation__in=operations, role="taxon")
    workspace.load(keys := sorted(set(listers.values_list("concept", flat=True))))
    derivation.refresh(workspace.concepts[pk] for pk in keys)
    names = workspace.names(name_ids)
    owners = FactSet.everything.filter(name__in=name_ids).values_list("event__classification", flat=True)
    for owner in set(owners):
        book = FactBook(owner, workspace, load_fact_kinds(owner))
        book.load(names)
        refresh_facts(book, names)


def add_users_of_names(changed: ChangedRecords, keys: list[int]) -> None:
    """Add every record whose description spells out, or points at, one of these names."""
    changed.add_names(keys)
    changed.add(Name, Name.objects.filter(same_as__in=keys).values_list("pk", flat=True))
    operations = Participant.everything.filter(name__in=keys).values("operation")
    parties = Participant.everything.filter(operation__in=operations)
    facts = NameFact.objects.filter(name__in=keys) | NameFact.objects.filter(basionym__in=keys)
    usages = NameUsage.objects.filter(name__in=keys)
    for model, rows, column in (
        (Operation, parties, "operation"),
        (Concept, parties, "concept"),
        (Name, parties, "name"),
        (Operation, facts, "operation"),
        (Name, facts, "name"),
        (Event, FactSet.objects.filter(name__in=keys), "event"),
        (Part, usages, "part"),
    ):
        changed.add(model, rows.values_list(column, flat=True))


def add_users_of_references(changed: ChangedRecords, keys: list[int]) -> None:
    """Add every record whose description spells out, or points at, one of these references."""
    keys = [*keys, *Reference.objects.filter(same_as__in=keys).values_list("pk", flat=True)]
    changed.add(Reference, keys)
    sources, facts = (
        EventSource.everything.filter(reference__in=keys),
        NameFact.objects.filter(reference__in=keys),
    )
    for model, rows, column in (
        (Event, sources, "event"),
        (Concept, Concept.objects.filter(lifespan__operation__event__in=sources.values("event")), "pk"),
        (Event, BibliographyEntry.objects.filter(reference__in=keys), "event"),
        (Operation, facts, "operation"),
        (Name, facts, "name"),
        (Statement, Statement.objects.filter(sources__in=keys), "pk"),
        (Article, Article.objects.filter(reference__in=keys), "pk"),
    ):
        changed.add(model, rows.values_list(column, flat=True))
