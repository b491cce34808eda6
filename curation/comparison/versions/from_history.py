"""Builds a version from the approved history."""

from bisect import bisect_right
from datetime import date

from curation.comparison.versions.version import SYNONYMS, Entry, Synonym, Version
from curation.models import Renumbering
from taxonomy.models import Attribute, Classification, Lifespan, Placement, Synonymy
from taxonomy.models.concepts import NAME_FIELDS
from taxonomy.names.parsing import ParsedName
from taxonomy.queries.state import entries_with_source_ids


def version_on(classification: Classification, day: date) -> Version:
    """Return a classification as it stood on a day, with its synonyms, attributes and source identifiers."""
    in_classification = {"concept__classification": classification}
    listings = list(classification.events.filter(is_listing=True).order_by("pk").values_list("pk", flat=True))
    columns = (
        "concept",
        "concept__path",
        "operation__event",
        *(f"concept__name__{field}" for field in NAME_FIELDS),
    )
    entries: dict[int, Entry] = {}
    for pk, path, event_id, *name in (
        Lifespan.objects.on(day).filter(**in_classification).order_by("pk").values_list(*columns)
    ):
        entries[pk] = Entry(ParsedName(*name), path=path, origin=bisect_right(listings, event_id))
    placements = Placement.objects.on(day).filter(**in_classification).order_by("concept")
    for pk, parent in placements.values_list("concept", "parent"):
        entries[pk].put_in(entries[parent])
    version = Version(list(entries.values()), {SYNONYMS})
    version.reorder()
    _add_synonyms(entries, classification, day)
    attributes = Attribute.objects.on(day).filter(**in_classification).order_by("pk")
    for pk, relation, value in attributes.values_list("concept", "relation", "value"):
        entries[pk].values[relation] = (*entries[pk].values.get(relation, ()), value)
    _add_source_ids(entries, classification, day)
    return version


def _add_synonyms(entries: dict[int, Entry], classification: Classification, day: date) -> None:
    ended = Lifespan.objects.filter(concept__classification=classification, end__lte=day)
    once_accepted = set(ended.values_list("concept__name", flat=True))
    synonymies = Synonymy.objects.on(day).filter(concept__classification=classification).order_by("pk")
    columns = (
        "concept",
        "kind",
        "operation__is_drafted",
        "name",
        *(f"name__{field}" for field in NAME_FIELDS),
    )
    for pk, kind, is_drafted, name_id, *name_fields in synonymies.values_list(*columns).iterator():
        name = ParsedName(*name_fields)
        entries[pk].synonyms[name.identity] = Synonym(
            name, kind, None, is_drafted and name_id in once_accepted
        )


def _add_source_ids(entries: dict[int, Entry], classification: Classification, day: date) -> None:
    """Give each entry its identifier in the source, as renumbered by the comparisons up to that day."""
    for pk, label in entries_with_source_ids(concept__classification=classification):
        if pk in entries:
            entries[pk].source_id = label
    events = classification.events.filter(is_comparison=True, day__lte=day).order_by("day", "pk")
    renumberings = Renumbering.objects.filter(proposal__revision__in=events.values("revision"))
    by_revision = dict(renumberings.values_list("proposal__revision", "source_ids"))
    for revision in events.values_list("revision", flat=True):
        for entry in entries.values() if revision in by_revision else ():
            entry.source_id = by_revision[revision].get(entry.path, entry.source_id)
