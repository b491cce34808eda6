"""Finds the rows that point at a name or a reference, which a merger of duplicates moves to the surviving record."""

from collections.abc import Iterator
from typing import NamedTuple

from django.db import models
from django.db.models import QuerySet

from publishing.models import Article, Reference
from taxonomy.models import (
    Amendment,
    Concept,
    EventSource,
    FactSet,
    Name,
    NameFact,
    NameUsage,
    Participant,
    Statement,
)
from taxonomy.vocabulary.amendment_types import DUPLICATE_TYPES
from taxonomy.vocabulary.row_types import Noun

Mergeable = Name | Reference


class Pointer(NamedTuple):
    """A pointer is a column of approved rows that holds the key of a name or of a reference."""

    table: type[models.Model]
    column: str
    noun: Noun
    # The column of the record that may cite each reference only once.
    once_for: str = ""

    @property
    def word(self) -> str:
        """Return what an amendment calls this pointer. It is stored, so tables and columns keep their names."""
        return f"{self.table._meta.model_name}.{self.column}"

    def rows(self, record_id: int) -> QuerySet:
        """Return the rows that point at a record, the retracted ones included."""
        return self.table._base_manager.filter(**{self.column: record_id})

    def movable(self, duplicate_id: int, survivor_id: int) -> QuerySet:
        """Return the rows that a merger moves. Where one record cites both, that row stays, and readers pass it over."""
        rows = self.rows(duplicate_id)
        if not self.once_for:
            return rows
        return rows.exclude(**{f"{self.once_for}__in": self.rows(survivor_id).values(self.once_for)})


_EARLIER = Noun("earlier duplicate", "earlier duplicates")
# A bibliography's entry stays with its duplicate, because its parts are that text's. It is read through `same_as`.
POINTERS: dict[type[models.Model], tuple[Pointer, ...]] = {
    Name: (
        Pointer(Concept, "name", Noun("concept", "concepts")),
        Pointer(Participant, "name", Noun("synonymy or link", "synonymies and links")),
        Pointer(FactSet, "name", Noun("set of facts", "sets of facts")),
        Pointer(NameFact, "name", Noun("citation or basionym", "citations and basionyms")),
        Pointer(NameFact, "basionym", Noun("use as a basionym", "uses as a basionym")),
        Pointer(NameUsage, "name", Noun("usage in an article", "usages in articles")),
        Pointer(Name, "same_as", _EARLIER),
    ),
    Reference: (
        Pointer(EventSource, "reference", Noun("event", "events"), "event"),
        Pointer(NameFact, "reference", Noun("citation by a name", "citations by names")),
        Pointer(Statement.sources.through, "reference", Noun("statement", "statements"), "statement"),
        Pointer(Article, "reference", Noun("article", "articles")),
        Pointer(Reference, "same_as", _EARLIER),
    ),
}


def standing_mergers() -> QuerySet[Amendment]:
    return Amendment.objects.filter(kind__in=DUPLICATE_TYPES)


def corrections_of(record: Mergeable) -> QuerySet[Amendment]:
    """Return the amendments of a record, and of the duplicates that have been merged into it."""
    column = record._meta.model_name
    keys = [record.pk, *record.duplicates.values_list("pk", flat=True)]
    return Amendment.objects.filter(**{f"{column}__in": keys}).select_related("revision")


def duplicate_faults() -> Iterator[str]:
    """Report each merged record that something still points at, and each whose merger is not on record."""
    for model in (Name, Reference):
        merged = model.objects.exclude(same_as=None)
        amended = standing_mergers().exclude(**{str(model._meta.model_name): None})
        for record in merged.exclude(pk__in=amended.values(str(model._meta.model_name))):
            yield f"{record.path} is merged, but no amendment says so."
        for pointer in (pointer for pointer in POINTERS[model] if not pointer.once_for):
            users = pointer.table._base_manager.filter(**{f"{pointer.column}__in": merged})
            for record in merged.filter(pk__in=users.values(pointer.column)):
                yield f"{record.path} is merged, but {pointer.noun.plural} still point at it."
