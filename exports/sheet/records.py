"""Reads a classification on one day as the lines that a keeper's table could have."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date

from django.db.models import Q

from taxonomy.layouts.lines import Line, Value
from taxonomy.models import (
    Attribute,
    Classification,
    Lifespan,
    Participant,
    Placement,
    Synonymy,
)
from taxonomy.models.concepts import NAME_FIELDS
from taxonomy.names.parsing import MAX_NAME_LENGTH, ParsedName, parse_name
from taxonomy.queries.facts import FactsByKind, concept_facts, name_facts
from taxonomy.queries.publications import Publications
from taxonomy.queries.spellings import FormerSpellings
from taxonomy.vocabulary.built_in_facts import (
    CITED_LITERATURE,
    ORIGINAL_COMBINATION,
    PUBLICATION_KINDS,
    PUBLISHED_IN,
)
from taxonomy.vocabulary.fact_kinds import FactKinds, Subject
from taxonomy.vocabulary.operation_types import Effect
from taxonomy.vocabulary.sequence import place_number


@dataclass(slots=True, eq=False, repr=False)
class RecordedLine(Line):
    path: str = ""
    name_id: int = 0
    children: "list[RecordedLine]" = field(default_factory=list)
    all_synonyms: "list[RecordedLine]" = field(default_factory=list)
    # The key and rank of the name of each concept that it came from, the nearest first.
    former_names: list[tuple[str, str]] = field(default_factory=list)
    # A checklist's version replaced this name, and it became a synonym whether or not the keeper listed it.
    is_superseded: bool = False
    # The key of the event that last gave its basionym, or where it was published or cited, by the column's role.
    stated_by: Mapping[str, int] = field(default_factory=dict)
    # The keys of the kinds of which it has a value that is still to be checked.
    unchecked: tuple[str, ...] = ()
    # Its number among its siblings, and the key of the event that stated it.
    sequence: tuple[float, int] | None = None

    def subtree(self) -> "Iterator[RecordedLine]":
        """Yield this line and all below it: each taxon, then its synonyms, then its children."""
        pending = [self]
        while pending:
            yield (line := pending.pop())
            yield from line.all_synonyms
            pending += reversed(line.children)


def recorded_lines(classification: Classification, day: date, kinds: FactKinds) -> dict[int, RecordedLine]:
    """Return each accepted taxon by its concept's key, with its private facts too."""
    owned = Q(concept__classification=classification)
    spellings = FormerSpellings(classification, day)

    def spelled(concept_id: int | None, fields: list[str]) -> ParsedName:
        name = ParsedName(*fields)
        former = spellings.of(concept_id, name.canonical, name.authorship, name.rank)
        return (
            name if former == (name.canonical, name.authorship) else parse_name(*former).with_rank(name.rank)
        )

    columns = (
        "concept",
        "concept__path",
        "concept__name",
        *(f"concept__name__{part}" for part in NAME_FIELDS),
    )
    taxa = {
        pk: RecordedLine(spelled(pk, name), path=path, name_id=name_id)
        for pk, path, name_id, *name in Lifespan.objects.on(day)
        .filter(owned)
        .order_by("pk")
        .values_list(*columns)
    }
    for pk, parent in Placement.objects.on(day).filter(owned).values_list("concept", "parent"):
        taxa[pk].holder = taxa[parent]
        taxa[parent].children.append(taxa[pk])
    superseded = set(
        Lifespan.objects.filter(owned, end__lte=day, ended_by__event__is_comparison=True).values_list(
            "concept__name", flat=True
        )
    )
    columns = ("concept", "kind", "operation__is_drafted", "name", "name__path")
    columns += tuple(f"name__{part}" for part in NAME_FIELDS)
    synonymies = Synonymy.objects.on(day).filter(owned).order_by("operation", "pk").values_list(*columns)
    for pk, kind, is_drafted, name_id, path, *name in synonymies.iterator():
        synonym = RecordedLine(spelled(None, name), kind, taxa[pk], path=path, name_id=name_id)
        synonym.is_superseded = is_drafted and name_id in superseded
        taxa[pk].all_synonyms.append(synonym)
    attributes = Attribute.objects.on(day).filter(owned).order_by("pk")
    for pk, relation, text in attributes.values_list("concept", "relation", "value"):
        taxa[pk].values = [*taxa[pk].values, (relation, text)]
    lines = [line for taxon in taxa.values() for line in (taxon, *taxon.all_synonyms)]
    _add_publications(lines, classification, day)
    _add_former_names(taxa, classification)
    of_names = name_facts({line.name_id for line in lines}, classification.pk, day, kinds, with_private=True)
    for line in (line for line in lines if line.name_id in of_names):
        # What a column said of a synonym is not said of a taxon that has its name.
        facts = of_names[line.name_id].items()
        _add_facts(
            line, {kind: held for kind, held in facts if line.is_synonym or kind.subject is Subject.NAME}
        )
    for pk, held in concept_facts(taxa, day, kinds, with_private=True).items():
        _add_facts(taxa[pk], held)
    return taxa


def _add_facts(line: RecordedLine, facts: FactsByKind) -> None:
    values: dict[str, list[Value]] = {}
    for kind, held in facts.items():
        values[kind.key] = [
            {**dict(fact.value.details), "": fact.value.text} if fact.value.details else fact.value.text
            for fact in held
        ]
        if any(fact.is_unchecked for fact in held):
            line.unchecked += (kind.key,)
        if kind.is_order and (number := place_number(held[0].value.text)) is not None:
            line.sequence = number, held[0].event_id
    line.facts = {**line.facts, **values}


def _add_publications(lines: list[RecordedLine], classification: Classification, day: date) -> None:
    """Give each line its original combination, where that or its own name was published, and what cites it."""
    publications = Publications(classification.pk, day)
    by_label = {line.name.label: line for line in lines}
    by_key = {line.name_id: line for line in lines}
    for line in (line for line in lines if publications.has_any(line.name_id, line.path)):
        held = {kind: publications.of(kind, line.name_id, line.path) for kind in PUBLICATION_KINDS}
        for found in held[ORIGINAL_COMBINATION]:
            original = by_key.get(found.record_id or 0) or by_label.get(found.text)
            line.basionym = original.name if original else parse_name(found.text[:MAX_NAME_LENGTH])
            if original_id := original.name_id if original else found.record_id:
                held[PUBLISHED_IN] = held[PUBLISHED_IN] or publications.of(PUBLISHED_IN, original_id)
        line.published_in = "".join(found.text for found in held[PUBLISHED_IN])
        line.cited_in = tuple(found.text for found in held[CITED_LITERATURE])
    # A value that was taken away is a change too.
    for line in lines:
        original = by_label.get(line.basionym.label) if line.basionym else None
        line.stated_by = publications.last_events(line.name_id, original.name_id if original else 0)


def _add_former_names(taxa: dict[int, RecordedLine], classification: Classification) -> None:
    parts = Participant.objects.filter(operation__event__classification=classification)
    ended: dict[int, list[tuple[int, str, str]]] = defaultdict(list)
    endings = parts.filter(effect=Effect.EXPIRES).order_by("-is_major", "pk")
    for operation, former_id, key, rank in endings.values_list(
        "operation", "concept", "concept__name__key", "concept__name__rank"
    ):
        ended[operation].append((former_id, key, rank))
    entries = parts.filter(effect=Effect.ENTERS, operation__in=endings.values("operation"))
    origins = dict(entries.values_list("concept", "operation"))
    for pk in origins.keys() & taxa.keys():
        pending = [pk]
        for concept_id in pending:
            for former_id, key, rank in ended.get(origins.get(concept_id, 0), ()):
                if former_id not in pending:
                    pending.append(former_id)
                    taxa[pk].former_names.append((key, rank))
