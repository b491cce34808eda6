"""Loads, in sets, as much of a classification's approved history as a piece of work needs.

A concept always comes with its own operations and the concepts that they name: its ancestors of every
date, its predecessors and its successors. Children, which may be many, are loaded only when asked for.
No derived table is read here.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property, partial
from typing import Any

from ledger.database.batches import BATCH_SIZE, batches
from publishing.models import Retraction
from taxonomy.history.merged_names import survivors_by_identity
from taxonomy.history.name_uses import is_in_use
from taxonomy.history.planned_records import (
    EVENT_FIELDS,
    PARENT,
    PlannedConcept,
    PlannedEvent,
    PlannedName,
    PlannedOperation,
    PlannedParticipant,
    attach,
    concepts_among,
)
from taxonomy.models import Concept, Event, Name, Operation, Participant
from taxonomy.models.concepts import NAME_FIELDS
from taxonomy.names.parsing import ParsedName
from taxonomy.vocabulary.operation_types import ADD_SYNONYM, Effect, Family, Registry

# Large enough that even a very large genus loads in one round of queries.
_batches = partial(batches, size=10_000)
_OWN_EFFECTS = [effect.value for effect in Effect if effect is not Effect.VALUE]
_Participant = tuple[int, str, str, bool, int | None, int | None, str]


class Workspace:
    """A workspace holds the history that has been loaded so far, with any planned changes laid over it."""

    def __init__(self, classification_id: int | None, registry: Registry) -> None:
        self.classification_id = classification_id
        self.registry = registry
        self.concepts: dict[int, PlannedConcept] = {}
        self.by_path: dict[str, PlannedConcept] = {}
        self.names_by_identity: dict[tuple[str, str, str], PlannedName] = {}
        self._names: dict[int, PlannedName] = {}
        self._operations: dict[int, PlannedOperation] = {}
        self._events: dict[int, PlannedEvent] = {}
        # Dictionaries stand for ordered sets, so that a plan comes out the same every time.
        self._by_key: dict[str, list[PlannedConcept]] = defaultdict(list)
        self._listers: dict[str, dict[tuple[PlannedConcept, PlannedName], None]] = defaultdict(dict)
        self._children: dict[PlannedConcept, dict[PlannedConcept, None]] = defaultdict(dict)
        self.retracted: set[PlannedEvent] = set()
        self._abandoned: set[PlannedName] = set()
        self._checked_for_use: set[int] = set()
        self._loaded_keys: set[str] = set()
        self._loaded_parents: set[int] = set()

    def named(self, key: str) -> list[PlannedConcept]:
        """Return the concepts, of any date, whose name has this key."""
        if key not in self._loaded_keys:
            self.load_names([key])
        return self._by_key.get(key, [])

    def listers(self, key: str) -> list[tuple[PlannedConcept, PlannedName]]:
        """Return the concepts that have ever listed a synonym with this key, each with that name."""
        if key not in self._loaded_keys:
            self.load_names([key])
        return list(self._listers.get(key, ()))

    def ever_children(self, concept: PlannedConcept) -> list[PlannedConcept]:
        """Return every concept that has been placed in this one, on any date."""
        if concept.pk:
            self.load_children([concept])
        return list(self._children.get(concept, ()))

    def is_new_leaf(self, concept: PlannedConcept) -> bool:
        return concept.pk is None and not self._children.get(concept)

    def planned_name(self, parsed: ParsedName) -> PlannedName:
        """Return the approved or already planned name with this identity, or a new one."""
        if parsed.key not in self._loaded_keys:
            self.load_names([parsed.key])
        return self.planned_name_without_loading(parsed)

    def names_alone(self, keys: Iterable[str]) -> dict[str, list[PlannedName]]:
        """Return the names in use by key, without loading their concepts. A survivor stands for its duplicate."""
        by_key = defaultdict(list)
        for batch in _batches(set(keys)):
            for row in (
                Name.objects.filter(key__in=batch).order_by("pk").values_list("pk", "path", *NAME_FIELDS)
            ):
                name = self._names[self._remember_name(row)]
                survivor = self._survivors.get(name.parsed.identity)
                by_key[name.parsed.key].append(self.planned_name(survivor) if survivor else name)
        self._note_abandoned(name.pk or 0 for names in by_key.values() for name in names)
        return {key: [name for name in names if name not in self._abandoned] for key, names in by_key.items()}

    def planned_name_without_loading(self, parsed: ParsedName) -> PlannedName:
        """Return the name with this identity, or a new one, without a query. The caller must have loaded its key."""
        identity = parsed.identity
        if self._survivors and identity in self._survivors:
            return self.planned_name(self._survivors[identity])
        if identity not in self.names_by_identity:
            self.names_by_identity[identity] = PlannedName(parsed)
        name = self.names_by_identity[identity]
        if self._abandoned and name in self._abandoned:
            self._abandoned.remove(name)
            if name.parsed != parsed:
                name.retracted_spelling, name.parsed = name.parsed, parsed
        return name

    @cached_property
    def _survivors(self) -> dict[tuple[str, str, str], ParsedName]:
        return survivors_by_identity()

    @cached_property
    def _has_retractions(self) -> bool:
        return Retraction.objects.exists()

    def _note_abandoned(self, name_ids: Iterable[int]) -> None:
        """Note which of these names only retracted records have used. The next to use one decides its spelling."""
        for batch in _batches(set(name_ids) - self._checked_for_use) if self._has_retractions else ():
            self._checked_for_use.update(batch)
            unused = Name.objects.filter(~is_in_use(), pk__in=batch)
            self._abandoned.update(self._names[pk] for pk in unused.values_list("pk", flat=True))

    def add_concept(self, concept: PlannedConcept) -> None:
        self._by_key[concept.parsed.key].append(concept)

    def add_operation(self, operation: PlannedOperation) -> None:
        for role in operation.type.roles:
            if role.effect is not Effect.VALUE:
                for concept in concepts_among(operation.parties(role.column)):
                    attach(operation, concept, role.effect)
        if operation.taxon and operation.type.family is Family.MOVE:
            for parent in concepts_among(operation.before + operation.after):
                self._children[parent][operation.taxon] = None
        elif operation.taxon and isinstance(name := operation.changed_relation, PlannedName):
            self._listers[name.parsed.key][operation.taxon, name] = None

    def remove_operation(self, operation: PlannedOperation) -> None:
        """Take an operation out of the history in memory, and note that its event is retracted."""
        for concept in concepts_among(
            operation.parties("taxon") + (() if operation.taxon else operation.before + operation.after)
        ):
            concept.rearrange(without=operation)
        if operation.taxon and operation.type.family is Family.MOVE:
            moves = operation.taxon.relations.get(PARENT, ())
            for parent in concepts_among(operation.before + operation.after):
                if not any(parent in move.before + move.after for move in moves):
                    self._children[parent].pop(operation.taxon, None)
        elif (
            operation.taxon
            and isinstance(name := operation.changed_relation, PlannedName)
            and name not in operation.taxon.relations
        ):
            self._listers[name.parsed.key].pop((operation.taxon, name), None)

    def remove_concepts(self, concepts: list[PlannedConcept]) -> None:
        for concept in concepts:
            self._by_key[concept.parsed.key].remove(concept)
            del self.by_path[concept.path]

    def redate(self, event: PlannedEvent, operations: list[PlannedOperation], **dates: Any) -> None:
        """Give new dates to an event, and put the histories of the concepts in its operations back in order."""
        for field, value in dates.items():
            setattr(event, field, value)
        for concept in {
            participant
            for operation in operations
            for participant in concepts_among(operation.parties("taxon") + operation.before + operation.after)
        }:
            concept.rearrange()

    def respell(self, name: PlannedName, parsed: ParsedName) -> None:
        """Change the spelling of a name in memory, for every concept that bears or lists it."""
        old_key = name.parsed.key
        self.load_names([old_key, parsed.key])
        self._abandoned.discard(name)
        del self.names_by_identity[name.parsed.identity]
        name.parsed, self.names_by_identity[parsed.identity] = parsed, name
        for concept in [concept for concept in self._by_key[old_key] if concept.name is name]:
            self._by_key[old_key].remove(concept)
            self.add_concept(concept)
        for listing in [listing for listing in self._listers[old_key] if listing[1] is name]:
            self._listers[parsed.key][listing] = self._listers[old_key].pop(listing)

    def rename(self, concept: PlannedConcept, name: PlannedName) -> None:
        """Give one concept another name in memory, and leave the other uses of its old name alone."""
        self._by_key[concept.parsed.key].remove(concept)
        concept.name = name
        self.add_concept(concept)

    def events(self, event_ids: set[int]) -> dict[int, PlannedEvent]:
        """Return approved events by key, without loading their operations."""
        self._load_events(event_ids)
        return {pk: self._events[pk] for pk in event_ids}

    def names(self, name_ids: list[int]) -> list[PlannedName]:
        """Return approved names by key, without loading the concepts that bear them."""
        self._load_names_by_id(set(name_ids))
        return [self._names[pk] for pk in name_ids]

    def event_operations(self, event_id: int) -> list[PlannedOperation]:
        participants = Participant.objects.filter(operation__event=event_id).exclude(concept=None)
        self.load(participants.values_list("concept", flat=True))
        operations = Operation.objects.filter(event=event_id).order_by("position")
        return [self._operations[pk] for pk in operations.values_list("pk", flat=True)]

    def load_names(self, keys: Iterable[str]) -> None:
        """Load the names with these keys, and this classification's concepts that bear or list them."""
        wanted = set(keys) - self._loaded_keys
        if not wanted:
            return
        self._loaded_keys |= wanted
        concept_ids: list[int] = []
        # One look is far cheaper than asking an empty table for every name of a first import.
        for batch in _batches(wanted) if len(wanted) < BATCH_SIZE or Name.objects.exists() else ():
            names = Name.objects.filter(key__in=batch).values_list("pk", "path", *NAME_FIELDS)
            for name_ids in _batches([self._remember_name(row) for row in names]):
                self._note_abandoned(name_ids)
                # The classification is compared here: as a filter it lures SQLite into scanning all of it.
                bearers = Concept.objects.filter(name__in=name_ids).values_list("pk", "classification")
                listers = Participant.objects.filter(
                    operation__in=Participant.objects.filter(
                        name__in=name_ids, operation__type=ADD_SYNONYM.word
                    ).values("operation"),
                    role="taxon",
                ).values_list("concept", "concept__classification")
                concept_ids += [pk for pk, owner in (*bearers, *listers) if owner == self.classification_id]
        self.load(concept_ids)

    def load_paths(self, paths: Iterable[str]) -> None:
        for batch in _batches(set(paths) - self.by_path.keys()):
            rows = Concept.objects.filter(path__in=batch).values_list("pk", "classification")
            self.load(pk for pk, owner in rows if owner == self.classification_id)

    def load_children(self, parents: Iterable[PlannedConcept]) -> None:
        wanted = {parent.pk for parent in parents if parent.pk} - self._loaded_parents
        self._loaded_parents |= wanted
        for batch in _batches(wanted):
            moves = Participant.objects.filter(concept__in=batch, effect=Effect.VALUE).values("operation")
            children = Participant.objects.filter(operation__in=moves, role="taxon")
            self.load(children.values_list("concept", flat=True))

    def approved_operation(self, event_id: int, position: int) -> PlannedOperation | None:
        """Return the operation at a position in an event, or None if it is absent, retracted or of another classification."""
        operation = Operation.objects.filter(event=event_id, position=position).first()
        if operation is None:
            return None
        concepts = operation.participants.exclude(concept=None).values_list("concept", flat=True)
        if operation.event.classification_id != self.classification_id:
            return None
        self.load(concepts)
        loaded = self._operations[operation.pk]
        return None if loaded.event in self.retracted else loaded

    def load(self, concept_ids: Iterable[int]) -> None:
        """Load these concepts with their own operations, and in turn every concept that those operations name."""
        participants: dict[int, list[_Participant]] = defaultdict(list)
        pending = set(concept_ids) - self.concepts.keys()
        while pending:
            operation_ids = (
                self._load_concepts(sorted(pending)) - self._operations.keys() - participants.keys()
            )
            pending = set()
            for batch in _batches(operation_ids):
                rows = Participant.objects.filter(operation__in=batch).order_by("pk")
                for row in rows.values_list(
                    "operation", "role", "effect", "is_major", "concept", "name", "text"
                ):
                    participants[row[0]].append(row)
                    if row[4] is not None and row[4] not in self.concepts:
                        pending.add(row[4])
        self._load_names_by_id(
            {participant[5] for group in participants.values() for participant in group if participant[5]}
        )
        for batch in _batches(sorted(participants)):
            operations = Operation.objects.filter(pk__in=batch).order_by("pk")
            operation_rows = list(
                operations.values_list("pk", "event", "position", "type", "relation", "is_drafted")
            )
            self._load_events({row[1] for row in operation_rows})
            for pk, event_id, position, word, relation, is_drafted in operation_rows:
                operation = PlannedOperation(
                    self.registry[word], self._events[event_id], position, relation=relation, pk=pk
                )
                operation.is_drafted = is_drafted
                self._set_participants(operation, participants[pk])
                self._operations[pk] = operation
                self.add_operation(operation)

    def _load_concepts(self, concept_ids: list[int]) -> set[int]:
        """Load the concepts without their history, and return the keys of their own operations."""
        operation_ids: set[int] = set()
        for batch in _batches(concept_ids):
            rows = list(Concept.objects.filter(pk__in=batch).order_by("pk").values_list("pk", "path", "name"))
            self._load_names_by_id({row[2] for row in rows})
            for pk, path, name_id in rows:
                concept = self.concepts[pk] = self.by_path[path] = PlannedConcept(
                    self._names[name_id], pk, path
                )
                self.add_concept(concept)
            own_roles = Participant.objects.filter(concept__in=batch, effect__in=_OWN_EFFECTS)
            operation_ids.update(own_roles.values_list("operation", flat=True))
        return operation_ids

    def _load_names_by_id(self, name_ids: set[int]) -> None:
        for batch in _batches(name_ids - self._names.keys()):
            for row in Name.objects.filter(pk__in=batch).values_list("pk", "path", *NAME_FIELDS):
                self._remember_name(row)

    def _remember_name(self, row: tuple) -> int:
        pk: int = row[0]
        if pk not in self._names:
            name = self._names[pk] = PlannedName(ParsedName(*row[2:]), pk, row[1])
            self.names_by_identity[name.parsed.identity] = name
        return pk

    def _load_events(self, event_ids: set[int]) -> None:
        if missing := event_ids - self._events.keys():
            for fields in Event.objects.filter(pk__in=missing).values("pk", *EVENT_FIELDS):
                self._events[fields["pk"]] = PlannedEvent(**fields, order=fields["pk"])

    def _set_participants(self, operation: PlannedOperation, participants: list[_Participant]) -> None:
        for _, role, _, is_major, concept_id, name_id, text in participants:
            concept = self.concepts[concept_id] if concept_id else None
            party: PlannedParticipant = concept or (self._names[name_id] if name_id else text)
            if role == "taxon":
                operation.taxon = concept
            elif role == "before":
                operation.before += (party,)
            else:
                operation.after += (party,)
            if is_major:
                operation.major = concept
