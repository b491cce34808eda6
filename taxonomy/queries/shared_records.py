"""Finds which references, people and other shared records are still in use. One goes when its last use is undone."""

from collections.abc import Iterator
from typing import NamedTuple, TypeVar

from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet

from publishing.models import (
    Agent,
    Article,
    Authorship,
    Identifier,
    Institution,
    Journal,
    Part,
    PartIdentifier,
    PartInstitution,
    Publisher,
    Reference,
    Retraction,
    Specimen,
)
from taxonomy.models import (
    BibliographyEntry,
    Event,
    EventAgent,
    EventSource,
    NameFact,
    NameUsage,
    Operation,
    Statement,
)

Shared = TypeVar("Shared", bound=models.Model)


class Use(NamedTuple):
    """A use is a table whose rows lead to a shared record, and stand for as long as their owner does."""

    table: type[models.Model]
    to_shared: str
    owner: type[models.Model]
    # Empty where each row is its own owner.
    to_owner: str = ""

    def rows(self, **of_owner: object) -> QuerySet:
        prefix = f"{self.to_owner}__" if self.to_owner else ""
        return self.table._base_manager.filter(
            **{prefix + lookup: value for lookup, value in of_owner.items()}
        )


USES: dict[type[models.Model], tuple[Use, ...]] = {
    Reference: (
        Use(EventSource, "reference", Event, "event"),
        Use(NameFact, "reference", Operation, "operation"),
        Use(BibliographyEntry, "reference", Event, "event"),
        Use(BibliographyEntry, "reference__same_as", Event, "event"),
        Use(Article, "reference", Article),
        Use(Statement, "sources", Statement),
    ),
    Agent: (
        Use(EventAgent, "agent", Event, "event"),
        Use(EventAgent, "agent__same_as", Event, "event"),
        Use(Authorship, "agent", Article, "article"),
        Use(Authorship, "agent__same_as", Article, "article"),
    ),
    Journal: (Use(Article, "journal", Article),),
    Publisher: (Use(Article, "publisher", Article),),
    Identifier: (
        Use(Article, "identifiers", Article),
        Use(PartIdentifier, "identifier", Part, "part"),
        Use(NameUsage, "registration", NameUsage),
    ),
    Institution: (Use(PartInstitution, "institution", Part, "part"), Use(Specimen, "institution", Specimen)),
}


def in_use(model: type[Shared]) -> QuerySet[Shared]:
    """Return a model's records, without those that an undone revision used and that nothing uses now."""
    is_used, was_undone = Q(), Q()
    for use in USES[model]:
        this_one = {use.to_shared: OuterRef("pk")}
        is_used |= Q(Exists(use.rows(retraction=None).filter(**this_one)))
        was_undone |= Q(Exists(use.rows(retraction__is_undoing=True).filter(**this_one)))
    return model._base_manager.filter(
        ~Exists(Retraction.objects.filter(is_undoing=True)) | is_used | ~was_undone
    )


def used_by(owners: QuerySet) -> Iterator[tuple[type[models.Model], set[int]]]:
    """Yield the keys of the shared records that these records use, by model."""
    for model, uses in USES.items():
        for use in (use for use in uses if use.owner is owners.model):
            keys = use.rows(pk__in=owners.values("pk")).values_list(use.to_shared, flat=True)
            yield model, set(filter(None, keys))


def last_retraction_of(record: models.Model) -> Retraction | None:
    """Return the latest retraction of anything that used a shared record."""
    is_of_a_user = Q()
    for use in USES[type(record)]:
        column = f"{use.to_owner}__retraction" if use.to_owner else "retraction"
        is_of_a_user |= Q(pk__in=use.rows().filter(**{use.to_shared: record.pk}).values(column))
    return Retraction.objects.filter(is_of_a_user).order_by("pk").last()
