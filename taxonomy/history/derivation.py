"""Keeping, checking and remaking the derived tables."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator
from datetime import date

from django.db import models

from ledger.database.batches import batches
from ledger.database.bulk import insert_rows
from taxonomy.history import tallies, timeline
from taxonomy.history.planned_records import NameNode, Taxon
from taxonomy.history.workspace import Workspace
from taxonomy.models import (
    Attribute,
    Concept,
    Lifespan,
    Placement,
    Root,
    Supersession,
    Synonymy,
    VernacularWord,
    load_registry,
)
from taxonomy.names.parsing import without_accents
from taxonomy.vocabulary.properties import SPELLING, VERNACULAR_NAME, words_in

_SPAN = ("concept_id", "start", "end", "operation_id")
COLUMNS: dict[type[models.Model], tuple[str, ...]] = {
    Lifespan: (*_SPAN, "ended_by_id"),
    Placement: (*_SPAN, "parent_id"),
    Synonymy: (*_SPAN, "name_id", "kind"),
    Attribute: (*_SPAN, "relation", "value", "key"),
    Supersession: ("concept_id", "operation_id", "superseded_id"),
    Root: ("concept_id",),
    VernacularWord: ("concept_id", "word"),
}
Row = tuple[type[models.Model], tuple]


def derived_rows(taxon: Taxon) -> Iterator[Row]:
    ended_by = taxon.exits[0].pk if taxon.exits else None
    life = (timeline.first_day(taxon), _or_none(timeline.expiry_day(taxon)))
    yield Lifespan, (taxon.pk, *life, taxon.entries[0].pk, ended_by)
    days_unplaced, words = timeline.expiry_day(taxon) - life[0], set[str]()
    for relation, steps in taxon.relations.items():
        if relation == SPELLING:
            continue
        for start, end, values, step in timeline.spans(taxon, relation):
            span = (taxon.pk, start, _or_none(end), step.pk)
            for value in values:
                if isinstance(value, Taxon):
                    days_unplaced -= end - start
                    yield Placement, (*span, value.pk)
                elif isinstance(value, NameNode):
                    yield Synonymy, (*span, value.pk, step.relation)
                else:
                    yield Attribute, (*span, relation, value, key := without_accents(value).casefold())
                    words.update(words_in(key) if str(relation).startswith(VERNACULAR_NAME) else ())
        if len(steps) > 1 and not isinstance(relation, NameNode):
            yield from _supersessions(taxon, relation)
    yield from [(Root, (taxon.pk,))] if days_unplaced else ()
    yield from ((VernacularWord, (taxon.pk, word)) for word in sorted(words))


def _supersessions(taxon: Taxon, relation: str | None) -> Iterator[Row]:
    for step in taxon.relations[relation][1:]:
        displaced = timeline.step_in_force(taxon, relation, step.moment)
        if displaced and not step.before and displaced.after != step.after:
            yield Supersession, (taxon.pk, step.pk, displaced.pk)


def _or_none(day: date) -> date | None:
    return None if day == timeline.FOREVER else day


def forget(taxa: list[Taxon]) -> None:
    keys = [taxon.pk for taxon in taxa]
    for model in COLUMNS if keys else ():
        model._default_manager.filter(concept__in=keys).delete()


def refresh(taxa: Iterable[Taxon], new: Container[Taxon] = ()) -> set[int]:
    """`new` ones have no rows yet. Returns their parents, whose tallies are now stale."""
    parents = set()
    for batch in batches(taxa):
        rows = defaultdict(list)
        for model, values in (row for taxon in batch for row in derived_rows(taxon)):
            rows[model].append(values)
        forget([taxon for taxon in batch if taxon not in new])
        for model, columns in COLUMNS.items():
            insert_rows(model, columns, rows[model])
        parents |= {values[-1] for values in rows[Placement]}
    return parents


def stale_concepts(taxa: list[Taxon]) -> list[Taxon]:
    """Those whose derived rows differ from what their operations give."""
    difference = Counter(row for taxon in taxa for row in derived_rows(taxon))
    for model, columns in COLUMNS.items():
        stored = model._default_manager.filter(concept__in=[taxon.pk for taxon in taxa])
        difference.subtract((model, values) for values in stored.values_list(*columns))
    stale = {values[0] for (_, values), count in difference.items() if count}
    stale |= tallies.stale_tallies([taxon.pk or 0 for taxon in taxa]).keys()
    return [taxon for taxon in taxa if taxon.pk in stale]


def all_taxa() -> Iterator[list[Taxon]]:
    """Every concept, freshly loaded from the approved records, a batch at a time."""
    registry = load_registry()
    for batch in batches(list(Concept.objects.order_by("pk").values_list("pk", flat=True))):
        workspace = Workspace(None, registry)
        workspace.load(batch)
        yield [workspace.taxa[pk] for pk in batch]
