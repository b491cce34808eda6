"""Writes a classification's history as a change sheet, which imports again to the same history."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import chain
from typing import IO

from django.db.models import QuerySet

from exports.checklists.fact_rows import Cells, fact_rows, own_field_rows
from ledger.database.batches import batches
from ledger.formats.delimited import write_guarded_csv
from ledger.formats.spreadsheets import joined
from taxonomy.draft import CHECKLIST, COMPARISON, COMPLETE, ROW_MARK
from taxonomy.history.planned_records import PlannedName
from taxonomy.identifiers import cannot_be_a_name, paths_meant_by, short_identifier
from taxonomy.models import (
    Classification,
    Concept,
    Event,
    EventAgent,
    NameFact,
    Operation,
    OperationLink,
    Participant,
    load_registry,
)
from taxonomy.models.concepts import NAME_FIELDS
from taxonomy.names.parsing import ParsedName, parse_name
from taxonomy.planning.lookup import best_matches
from taxonomy.planning.part import word_in_rows
from taxonomy.queries.former_names import FormerNames
from taxonomy.vocabulary.dates import fixed_on
from taxonomy.vocabulary.operation_types import Effect, Family

COLUMNS = (
    *(
        "event",
        "date",
        "end_date",
        "operation",
        "taxon",
        "before",
        "after",
        "authorship",
        "major",
        "rank",
        "property",
    ),
    *(
        "id",
        "caused_by",
        "detail_of",
        "drafted",
        "source",
        "performed_by",
        "reported_by",
        "note",
        "confidence",
    ),
    *(
        "evidence",
        "identifier",
        "code",
        "source_id",
        "basionym",
        "published_in",
        "cited_in",
        "event_id",
        "event_kind",
    ),
)


def write_changes(
    classification: Classification, day: date | None, output: IO[bytes], *, with_private: bool = False
) -> None:
    """Write the classification's change sheet as CSV. With `day`, only the events up to that day are written."""
    rows = _Sheet(classification, day).rows(with_private)
    write_guarded_csv(
        chain([COLUMNS], ([cells.get(column, "") for column in COLUMNS] for cells in rows)), output
    )


class _Sheet:
    def __init__(self, classification: Classification, day: date | None) -> None:
        self.classification, self.day, self.registry = classification, day, load_registry()
        self.former = FormerNames(day, classification.pk)
        concepts = Concept.objects.filter(classification=classification)
        columns = (f"name__{field}" for field in NAME_FIELDS)
        self.concepts = {
            pk: (path, ParsedName(*name)) for pk, path, *name in concepts.values_list("pk", "path", *columns)
        }
        later: set[int] = set()
        if day:
            for pk, (_, name) in self.former.of_concepts(concepts.values_list("pk", "name")).items():
                self.concepts[pk] = self.concepts[pk][0], name
            later = set(concepts.filter(lifespan__start__gt=day).values_list("pk", flat=True))
        self.bearers = Counter(name.key for pk, (_, name) in self.concepts.items() if pk not in later)
        self._pointers: dict[int, str] = {}

    def rows(self, with_private: bool) -> Iterator[Cells]:
        """Yield the own fields, and then each event's operations followed by its facts."""
        yield from own_field_rows(self.classification, self.day, with_private=with_private)
        events = Event.objects.filter(
            classification=self.classification, day__lte=self.day or date.max
        ).prefetch_related("sources__reference", "agents__agent")
        facts = fact_rows(self.classification, events, self._pointer, self.former, with_private=with_private)
        last_event = None
        for event, cells in heapq.merge(
            self._operations(events), facts, key=lambda row: (row[0].day, row[0].pk)
        ):
            cells |= {
                "event": event.label,
                "event_id": str(event.pk),
                "date": fixed_on(event.date, event.day),
            }
            yield cells | (_details(event) if event.pk != last_event else {})
            last_event = event.pk

    def _operations(self, events: QuerySet[Event]) -> Iterator[tuple[Event, Cells]]:
        ordered = Operation.objects.filter(event__in=events).order_by("event__day", "event", "position")
        for keys in batches(list(ordered.values_list("pk", flat=True))):
            operations = Operation.objects.in_bulk(keys)
            events_by_id = events.in_bulk({operation.event_id for operation in operations.values()})
            participants, extras = _participants(keys), _links_and_facts(keys, self.day, self.former)
            for operation in map(operations.__getitem__, keys):
                cells = self._operation(operation, participants[operation.pk]) | extras[operation.pk]
                yield events_by_id[operation.event_id], cells

    def _operation(self, operation: Operation, participants: list[Participant]) -> Cells:
        kind = self.registry[operation.type]
        cells = {
            "operation": word_in_rows(kind),
            "source_id": operation.label,
            "drafted": "yes" * operation.is_drafted,
        }
        cells |= {"note": operation.note, "confidence": operation.confidence, "evidence": operation.evidence}
        cells["property"] = "" if kind.fixed_property else operation.relation
        entering = [participant for participant in participants if participant.effect == Effect.ENTERS]
        spelled = {
            participant: self._name(participant)
            for participant in participants
            if participant.name or participant in entering
        }
        by_role = defaultdict(list)
        for participant in participants:
            if participant in spelled:
                text = spelled[participant].canonical if len(spelled) == 1 else spelled[participant].label
            elif participant.concept_id:
                text = self._pointer(participant.concept_id, may_be_a_name=kind.family is not Family.LINK)
            else:
                text = participant.text
            by_role[participant.role].append(text)
            if participant.is_major and participant.concept_id:
                cells["major"] = self._pointer(participant.concept_id)
        cells |= {role: texts[0] if role == "taxon" else joined(texts) for role, texts in by_role.items()}
        if names := list(spelled.values()):
            cells |= {"rank": joined(name.rank for name in names), "code": names[0].code}
            cells["authorship"] = names[0].authorship if len(names) == 1 else ""
        cells["identifier"] = joined(
            short_identifier(self.concepts[participant.concept_id or 0][0]) for participant in entering
        )
        return cells

    def _name(self, participant: Participant) -> ParsedName:
        return (
            self.former.spelled(participant.name)
            if participant.name
            else self.concepts[participant.concept_id or 0][1]
        )

    def _pointer(self, concept_id: int, *, may_be_a_name: bool = True) -> str:
        """Return the text by which a cell refers to a concept.

        That is its name if no other concept ever had it and it reads back correctly, and otherwise its identifier.
        """
        path, name = self.concepts[concept_id]
        if not may_be_a_name or self.bearers[name.key] > 1:
            return short_identifier(path)
        if concept_id not in self._pointers:
            text = name.canonical
            is_misread = text.startswith(ROW_MARK) or cannot_be_a_name(text) or paths_meant_by(text, "")
            is_found = not is_misread and best_matches(parse_name(text), [PlannedName(name)])
            self._pointers[concept_id] = text if is_found else short_identifier(path)
        return self._pointers[concept_id]


def _details(event: Event) -> Cells:
    people = defaultdict(list)
    for credit in event.agents.all():
        people[credit.part].append(credit.agent.label)
    return {
        "end_date": fixed_on(event.end_date, event.end_day) if event.end_day else "",
        "source": joined(source.reference.citation for source in event.sources.all()),
        "performed_by": joined(people[EventAgent.Part.PERFORMER]),
        "reported_by": joined(people[EventAgent.Part.REPORTER]),
        "event_kind": " ".join(
            [COMPLETE, *[CHECKLIST] * event.is_listing, *[COMPARISON] * event.is_comparison]
        ),
    }


def _participants(keys: list[int]) -> dict[int, list[Participant]]:
    by_operation = defaultdict(list)
    for participant in Participant.objects.filter(operation__in=keys).select_related("name").order_by("pk"):
        by_operation[participant.operation_id].append(participant)
    return by_operation


def _links_and_facts(keys: list[int], day: date | None, former: FormerNames) -> dict[int, Cells]:
    """Return, by operation, the cells for its links to other operations and for its facts about names."""
    values: dict[int, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    links = OperationLink.objects.filter(source__retraction=None, target__retraction=None).order_by("pk")
    links = links.filter(target__event__day__lte=day) if day else links
    for source in set(links.filter(source__in=keys).values_list("source", flat=True)):
        values[source]["id"].append(f"op{source}")
    for source, target, kind in links.filter(target__in=keys).values_list("source", "target", "kind"):
        values[target]["caused_by" if kind == OperationLink.Kind.EFFECT else "detail_of"].append(
            f"op{source}"
        )
    for fact in NameFact.standing().filter(operation__in=keys).select_related("basionym", "reference"):
        text = former.spelled(fact.basionym).label if fact.basionym else str(fact.reference)
        values[fact.operation_id][fact.kind.replace("-", "_")].append(text)
    cells: dict[int, Cells] = defaultdict(dict)
    for pk, texts_by_column in values.items():
        cells[pk] = {
            column: texts[0] if column in ("basionym", "published_in") else joined(texts)
            for column, texts in texts_by_column.items()
        }
    return cells
