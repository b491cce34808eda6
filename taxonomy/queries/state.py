"""Reads the state of a concept, or of the whole tree, on a date."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from operator import itemgetter

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from ledger.formats.spreadsheets import several
from taxonomy.history.tallies import count_on
from taxonomy.models import (
    Attribute,
    Classification,
    Concept,
    Lifespan,
    Name,
    NameFact,
    Participant,
    Placement,
    Root,
    Synonymy,
)
from taxonomy.models.events import from_a_checklist
from taxonomy.names.qualifiers import NO_SOURCE_ID
from taxonomy.queries.former_names import FormerNames
from taxonomy.queries.publications import still_holding
from taxonomy.queries.sequence import by_sequence, places_on
from taxonomy.queries.spellings import FormerSpellings
from taxonomy.vocabulary import properties, ranks
from taxonomy.vocabulary.operation_types import Effect
from taxonomy.vocabulary.sequence import sequence_key


def living_concepts(classification: Classification, day: date) -> QuerySet[Concept]:
    alive = Exists(Lifespan.objects.on(day).filter(concept=OuterRef("pk")))
    return Concept.objects.filter(alive, classification=classification)


def _for_a_list(concepts: QuerySet[Concept], day: date) -> QuerySet[Concept]:
    has_children = Exists(Placement.objects.on(day).filter(parent=OuterRef("pk")))
    listed = concepts.select_related("name").annotate(has_children=has_children)
    return listed.order_by(*by_sequence(day), "name__key", "pk")


def _unplaced(classification: Classification, day: date) -> QuerySet[Concept]:
    is_placed = Exists(Placement.objects.on(day).filter(concept=OuterRef("pk")))
    is_alive = Exists(Lifespan.objects.on(day).filter(concept=OuterRef("pk")))
    # Adding 0 keeps SQLite from using the index on the classification, and so from scanning all its concepts.
    candidates = Concept.objects.filter(pk__in=Root.objects.values("concept")).alias(
        owner=F("classification_id") + 0
    )
    return candidates.filter(is_alive, ~is_placed, owner=classification.pk)


def roots(classification: Classification, day: date) -> QuerySet[Concept]:
    return _for_a_list(_unplaced(classification, day), day)


def children(concept: Concept, day: date) -> QuerySet[Concept]:
    placed = Placement.objects.on(day).filter(parent=concept).values("concept")
    return _for_a_list(Concept.objects.filter(pk__in=placed), day)


def species_count(classification: Classification, day: date) -> int:
    tops = _unplaced(classification, day).values_list("name__rank", "tally__changes")
    return sum((rank == ranks.SPECIES) + count_on(changes or [], day) for rank, changes in tops)


def synonyms(concept: Concept, day: date) -> QuerySet[Synonymy]:
    return (
        Synonymy.objects.on(day).filter(concept=concept).select_related("name").order_by("name__key", "name")
    )


def attributes(concept: Concept, day: date) -> QuerySet[Attribute]:
    return Attribute.objects.on(day).filter(concept=concept).order_by("relation", "pk")


def facts_about(name: Name, day: date) -> list[NameFact]:
    """Return what rows have given with a name and still holds on that day, each once, however many sources give it."""
    holding = [given.pk for given in still_holding(NameFact.standing(), [name.pk], day)]
    facts = NameFact.standing().filter(pk__in=holding).select_related("basionym", "reference")
    return list({(fact.kind, fact.basionym_id, fact.reference_id): fact for fact in facts}.values())


def source_identifiers(concept: Concept) -> list[str]:
    """Return the identifiers that the concept had in the checklists that brought it in."""
    operations = Participant.objects.filter(concept=concept, effect=Effect.ENTERS).values("operation")
    return [label for pk, label in entries_with_source_ids(operation__in=operations) if pk == concept.pk]


def entries_with_source_ids(**conditions: object) -> Iterator[tuple[int, str]]:
    """Yield the id of each concept that a checklist brought in, with its identifier in that checklist.

    The label of a comparison's operation holds one identifier for each of its results.
    """
    entries = Participant.objects.filter(
        from_a_checklist("operation__event"), effect=Effect.ENTERS, **conditions
    ).order_by("pk")
    for (_, label), rows in groupby(
        entries.values_list("operation", "operation__label", "concept").iterator(), key=itemgetter(0, 1)
    ):
        concepts = [row[2] for row in rows]
        for pk, source_id in zip(concepts, several(label) if len(concepts) > 1 else [label], strict=False):
            if is_source_identifier(source_id) and source_id != NO_SOURCE_ID:
                yield pk, source_id


def is_source_identifier(label: str) -> bool:
    """Tell whether an operation's label is an identifier. It may be “row 12” where the checklist gave none."""
    return bool(label) and not re.fullmatch(r"row \d+", label)


def outside_identifiers(name: Name) -> QuerySet:
    """Return the outside identifiers that the name's concepts have, or had when they expired."""
    return (
        lasting_identifiers()
        .filter(concept__name=name)
        .order_by("value")
        .values_list("value", flat=True)
        .distinct()
    )


def lasting_identifiers() -> QuerySet[Attribute]:
    return lasting_attributes(properties.OUTSIDE_IDENTIFIER)


def lasting_attributes(relation: str) -> QuerySet[Attribute]:
    """Return the values of a relation that concepts have, or had when they expired."""
    is_last = Q(end=None) | Q(end=F("concept__lifespan__end"))
    return Attribute.objects.filter(is_last, relation=relation)


@dataclass(frozen=True, slots=True, order=True)
class ListedName:
    canonical: str
    authorship: str
    rank: str
    code: str
    path: str


@dataclass(frozen=True, slots=True)
class TreeEntry:
    path: str
    name: ListedName
    parent: "TreeEntry | None"
    # Each synonym comes with its kind.
    synonyms: list[tuple[ListedName, str]]


_NAME_COLUMNS = tuple(f"name__{column}" for column in ("canonical", "authorship", "rank", "code", "path"))


def tree(classification: Classification, day: date, *, in_sequence: bool = False) -> Iterator[TreeEntry]:
    """Yield every concept accepted on `day`, as spelled on that day, parents before children.

    Siblings go by name, or with `in_sequence` by the keeper's sequence where they have one.
    """
    places = places_on(classification, day) if in_sequence else {}

    def last_first(siblings: Iterable[tuple[ListedName, str, int]]) -> list[tuple[ListedName, str, int]]:
        by_name = sorted(siblings)
        return sorted(by_name, key=lambda sibling: sequence_key(places.get(sibling[2])))[::-1]

    former = FormerSpellings(classification, day)
    borne = FormerNames(day, classification.pk).name_ids_by_concept
    records = Name.objects.in_bulk(list(borne.values()))

    def spelled(concept_id: int | None, canonical: str, authorship: str, rank: str, *rest: str) -> ListedName:
        return ListedName(*former.of(concept_id, canonical, authorship, rank), rank, *rest)

    parents = dict(
        Placement.objects.on(day)
        .filter(concept__classification=classification)
        .values_list("concept", "parent")
    )
    listed: dict[int, list[tuple[ListedName, str]]] = defaultdict(list)
    synonymies = Synonymy.objects.on(day).filter(concept__classification=classification)
    for concept_id, kind, *name in synonymies.values_list("concept", "kind", *_NAME_COLUMNS).iterator():
        listed[concept_id].append((spelled(None, *name), kind))
    below: dict[int | None, list[tuple[ListedName, str, int]]] = defaultdict(list)
    for pk, path, *name in (
        living_concepts(classification, day).values_list("pk", "path", *_NAME_COLUMNS).iterator()
    ):
        if pk in borne:
            name[-2:] = records[borne[pk]].code, records[borne[pk]].path
        below[parents.get(pk)].append((spelled(pk, *name), path, pk))
    pending: list[tuple[tuple[ListedName, str, int], TreeEntry | None]]
    pending = [(root, None) for root in last_first(below[None])]
    while pending:
        (accepted_name, path, pk), parent = pending.pop()
        entry = TreeEntry(path, accepted_name, parent, sorted(listed.get(pk, ())))
        yield entry
        pending += [(child, entry) for child in last_first(below.get(pk, ()))]
