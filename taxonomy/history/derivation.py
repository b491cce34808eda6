"""Keeping, checking and remaking the derived tables."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date

from django.db import models

from ledger.bulk import insert_rows
from ledger.database import batches
from taxonomy.history import timeline
from taxonomy.history.graph import NameNode, Taxon
from taxonomy.history.workspace import Workspace
from taxonomy.models import Attribute, Concept, Lifespan, Placement, Supersession, Synonymy, load_registry
from taxonomy.names.parsing import without_accents
from taxonomy.properties import SPELLING

_SPAN = ("concept_id", "start", "end", "operation_id")
COLUMNS: dict[type[models.Model], tuple[str, ...]] = {
    Lifespan: (*_SPAN, "ended_by_id"),
    Placement: (*_SPAN, "parent_id"),
    Synonymy: (*_SPAN, "name_id", "kind"),
    Attribute: (*_SPAN, "relation", "value", "key"),
    Supersession: ("concept_id", "operation_id", "superseded_id"),
}
Row = tuple[type[models.Model], tuple]


def derived_rows(taxon: Taxon) -> Iterator[Row]:
    ended_by = taxon.exits[0].pk if taxon.exits else None
    life = (timeline.first_day(taxon), _or_none(timeline.expiry_day(taxon)))
    yield Lifespan, (taxon.pk, *life, taxon.entries[0].pk, ended_by)
    for relation, steps in taxon.relations.items():
        if relation == SPELLING:
            continue
        for start, end, values, step in timeline.spans(taxon, relation):
            span = (taxon.pk, start, _or_none(end), step.pk)
            for value in values:
                if isinstance(value, Taxon):
                    yield Placement, (*span, value.pk)
                elif isinstance(value, NameNode):
                    yield Synonymy, (*span, value.pk, step.relation)
                else:
                    yield Attribute, (*span, relation, value, without_accents(value).casefold())
        if not isinstance(relation, NameNode):
            for step in steps[1:]:
                displaced = timeline.step_in_force(taxon, relation, step.moment)
                if displaced and not step.before and displaced.after != step.after:
                    yield Supersession, (taxon.pk, step.pk, displaced.pk)


def _or_none(day: date) -> date | None:
    return None if day == timeline.FOREVER else day


def forget(taxa: list[Taxon]) -> None:
    for model in COLUMNS:
        model._default_manager.filter(concept__in=[taxon.pk for taxon in taxa]).delete()


def refresh(taxa: Iterable[Taxon]) -> None:
    for batch in batches(taxa):
        rows = [row for taxon in batch for row in derived_rows(taxon)]
        forget(batch)
        for model, columns in COLUMNS.items():
            insert_rows(model, columns, (values for table, values in rows if table is model))


def stale_concepts(taxa: list[Taxon]) -> list[Taxon]:
    """Those whose derived rows differ from what their operations give."""
    difference = Counter(row for taxon in taxa for row in derived_rows(taxon))
    for model, columns in COLUMNS.items():
        stored = model._default_manager.filter(concept__in=[taxon.pk for taxon in taxa])
        difference.subtract((model, values) for values in stored.values_list(*columns))
    stale = {values[0] for (_, values), count in difference.items() if count}
    return [taxon for taxon in taxa if taxon.pk in stale]


def all_taxa() -> Iterator[list[Taxon]]:
    """Every concept, freshly loaded from the approved records, a batch at a time."""
    registry = load_registry()
    for batch in batches(list(Concept.objects.order_by("pk").values_list("pk", flat=True))):
        workspace = Workspace(None, registry)
        workspace.load(batch)
        yield [workspace.taxa[pk] for pk in batch]
