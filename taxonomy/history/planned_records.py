"""Holds history in memory. Approved and planned records take the same shape, so one set of rules reads both."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from taxonomy.draft import DraftOperation
from taxonomy.names.parsing import ParsedName
from taxonomy.vocabulary.operation_types import Effect, Family, OperationType


class Moment(NamedTuple):
    """A moment is a point in the order of history: a day, an event of that day, and a position in that event."""

    day: datetime.date
    event: int
    position: int


@dataclass(slots=True, eq=False)
class PlannedName:
    """A name is held in memory in this form. It has no `pk` until it is stored."""

    parsed: ParsedName
    pk: int | None = None
    path: str = ""
    # Set where only retracted records had used the stored name, and its new user spells it otherwise.
    retracted_spelling: ParsedName | None = None

    def __str__(self) -> str:
        return self.parsed.label


@dataclass(slots=True, eq=False)
class PlannedEvent:
    """An event is held in memory in this form.

    `order` ranks the events of one day: the approved ones by key, then the planned ones.
    """

    label: str
    date: str
    day: datetime.date
    end_date: str
    end_day: datetime.date | None
    is_listing: bool
    is_comparison: bool = False
    order: int = 0
    pk: int | None = None
    # Each citation, with its details (authors, year and so on) where they are known.
    sources: dict[str, dict[str, str]] = field(default_factory=dict)
    performers: tuple[str, ...] = ()
    reporters: tuple[str, ...] = ()
    # Another part of the plan has records that belong to it, so it is recorded even without operations.
    has_other_records: bool = False
    # Its rows are all that it holds, so nothing is drafted. This is known of planned events only.
    is_complete: bool = False
    # As in its draft.
    is_edit: bool = False
    carries_facts: bool = True
    subjects: tuple[str, ...] = ()
    layout: str = field(default="", repr=False)
    supplements: "PlannedEvent | None" = None
    # Filled for planned events only, since not all operations of an approved one are loaded.
    operations: "list[PlannedOperation]" = field(default_factory=list)

    @property
    def repeats_a_source(self) -> bool:
        """Say whether its rows follow a checklist or a history that is kept elsewhere, rather than an author's choice."""
        return self.is_listing or self.is_comparison or self.is_complete

    def lets_follow(self, relation: str) -> bool:
        """Say whether a property follows this event's changes as the registry says.

        It does not where a checklist's new version gives it in full, since that has the last word.
        """
        return self.carries_facts and relation not in self.subjects

    def __str__(self) -> str:
        number = f"event {self.pk}" if self.pk else "the event"
        return f"{number} “{self.label}” of {self.date}" if self.label else f"{number} of {self.date}"


# The fields that a planned event and a stored one have in common.
EVENT_FIELDS = ("label", "date", "day", "end_date", "end_day", "is_listing", "is_comparison")

# A relation of one concept: its parent (None), a property by its word, or its listing of one synonym.
Relation: TypeAlias = str | PlannedName | None
PARENT = None


@dataclass(slots=True, eq=False)
class PlannedConcept:
    """A concept is held in memory with the operations that bear on it, in the order of history.

    They are tuples, since nearly all hold one operation or none, and a list would take twice the memory.
    """

    name: PlannedName
    pk: int | None = None
    path: str = ""
    entries: "tuple[PlannedOperation, ...]" = ()
    exits: "tuple[PlannedOperation, ...]" = ()
    relations: "dict[Relation, tuple[PlannedOperation, ...]]" = field(default_factory=dict)
    links: "tuple[PlannedOperation, ...]" = ()

    def __str__(self) -> str:
        return self.name.parsed.label

    @property
    def parsed(self) -> ParsedName:
        return self.name.parsed

    @property
    def rank(self) -> str:
        return self.name.parsed.rank

    def own_operations(self) -> "list[PlannedOperation]":
        """Return the operations that begin, end, change or link the concept, but not those that place others in it."""
        changes = (operation for operations in self.relations.values() for operation in operations)
        return [*self.entries, *self.exits, *changes, *self.links]

    def rearrange(self, *, without: "PlannedOperation | None" = None) -> None:
        """Put its operations back in the order of history, and perhaps leave one out."""

        def remaining(operations: "Iterable[PlannedOperation]") -> "tuple[PlannedOperation, ...]":
            return _in_order(tuple(operation for operation in operations if operation is not without))

        self.entries, self.exits = remaining(self.entries), remaining(self.exits)
        self.links = tuple(link for link in self.links if link is not without)
        self.relations = {
            relation: left
            for relation, operations in self.relations.items()
            if (left := remaining(operations))
        }


PlannedParticipant: TypeAlias = PlannedConcept | PlannedName | str


@dataclass(slots=True, eq=False)
class PlannedOperation:
    """An operation is held in memory in this form, with its participants. It has no `pk` until it is stored."""

    type: OperationType
    event: PlannedEvent
    position: int
    taxon: PlannedConcept | None = None
    before: tuple[PlannedParticipant, ...] = ()
    after: tuple[PlannedParticipant, ...] = ()
    major: PlannedConcept | None = None
    relation: str = ""
    pk: int | None = None
    # The draft's row that this was planned from, or is a consequence of.
    row: int | None = None
    written: DraftOperation | None = None
    # False where an author wrote it, or wrote the parent that it gives.
    is_drafted: bool = True
    causes: "tuple[PlannedOperation, ...]" = ()
    detail_of: "tuple[PlannedOperation, ...]" = ()
    # The basionym of the name that a planned operation brings in.
    basionym: PlannedName | None = None
    # The note of a planned operation that has no written row.
    reason: str = ""

    @property
    def moment(self) -> Moment:
        # This is twice as quick as Moment's constructor, and it runs millions of times.
        return tuple.__new__(Moment, (self.event.day, self.event.order, self.position))

    @property
    def is_approved(self) -> bool:
        return self.pk is not None

    @property
    def merely_follows(self) -> bool:
        """Say whether this is a drafted change of value, whose old value is only what was known then."""
        return self.is_drafted and self.taxon is not None and bool(self.before)

    @property
    def merely_lists(self) -> bool:
        """Say whether this entry only records that its concept exists, and not that it began then."""
        return self.event.is_listing or (self.event.is_comparison and not self.before)

    @property
    def changed_relation(self) -> Relation:
        if self.type.family is Family.SYNONYMY:
            return next(party for party in self.after or self.before if isinstance(party, PlannedName))
        return PARENT if self.type.family is Family.MOVE else self.relation

    @property
    def entering(self) -> list[PlannedConcept]:
        return concepts_among(self.after) if self.type.brings_in else []

    @property
    def introduced_name(self) -> PlannedName | None:
        """Return the name of the one concept that it brings in, or the synonym that it lists, if either."""
        party = self.after[0] if len(self.after) == 1 else None
        if isinstance(party, PlannedConcept):
            return party.name if self.entering else None
        return party if isinstance(party, PlannedName) else None

    @property
    def expiring(self) -> list[PlannedConcept]:
        return concepts_among(self.before) if self.type.ends else []

    def parties(self, column: str) -> tuple[PlannedParticipant, ...]:
        """Return the participants in one column: “taxon”, “before” or “after”."""
        if column == "taxon":
            return (self.taxon,) if self.taxon else ()
        return self.before if column == "before" else self.after


def concepts_among(parties: tuple[PlannedParticipant, ...]) -> list[PlannedConcept]:
    return [party for party in parties if isinstance(party, PlannedConcept)]


def attach(operation: PlannedOperation, concept: PlannedConcept, effect: Effect) -> None:
    """Add an operation to the history of a concept on which it has this effect, keeping the order."""
    if effect is Effect.LINKED:
        concept.links += (operation,)
    elif effect is Effect.CHANGES:
        relation = operation.changed_relation
        concept.relations[relation] = _in_order((*concept.relations.get(relation, ()), operation))
    elif effect is Effect.ENTERS:
        concept.entries = _in_order((*concept.entries, operation))
    else:
        concept.exits = _in_order((*concept.exits, operation))


def _in_order(operations: tuple[PlannedOperation, ...]) -> tuple[PlannedOperation, ...]:
    if len(operations) < 2:
        return operations
    return tuple(sorted(operations, key=lambda operation: operation.moment))
