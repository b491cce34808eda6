"""Holds the state of one run through a draft."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, NamedTuple

from taxonomy.draft import DraftEvent, DraftOperation, Place, handle_of
from taxonomy.history import timeline
from taxonomy.history.fact_book import FactBook
from taxonomy.history.planned_records import (
    PARENT,
    Moment,
    PlannedConcept,
    PlannedEvent,
    PlannedName,
    PlannedOperation,
    concepts_among,
)
from taxonomy.history.workspace import Workspace
from taxonomy.identifiers import concept_path, free_paths, path_keeping
from taxonomy.models import Classification, Concept
from taxonomy.names.parsing import ParsedName
from taxonomy.planning.concerns import concern_of
from taxonomy.planning.notation import Notation
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code, Finding
from taxonomy.vocabulary.operation_types import Effect, OperationType

# Above any event's key, so that a planned event follows the approved ones of its day.
_FIRST_PLANNED_ORDER = 2**63

# A listed concept, and the day and row of an operation that would give it an earlier entry.
Adoption = tuple[int | None, date, int | None]


class Removal(NamedTuple):
    """A removal says why a concept is gone: the row that retracts its event, and the concepts that it came from."""

    row: int
    origins: list[PlannedConcept]


class Simulation:
    """A simulation lays the planned operations over the approved history in memory, and gathers the findings."""

    event: PlannedEvent
    today: date
    # Rows that were taken from the draft for their errors, and that other rows may still refer to.
    left_out: Sequence[DraftOperation]

    def __init__(
        self, classification: Classification, workspace: Workspace, barred: set[Adoption], wants_advice: bool
    ) -> None:
        self.wants_advice = wants_advice
        # How the present event's cells name concepts.
        self.notation = Notation()
        self.compared_credits: set[str] = set()
        self.corrected_citations: dict[str, str] = {}
        self.row_count = 0
        self.dependents: list[str] = []
        self.amendments: list[PlannedAmendment] = []
        self.retracting_rows: list[DraftOperation] = []
        # The row that undoes each revision, by the revision's number.
        self.undone: dict[int, DraftOperation] = {}
        self.removed: dict[PlannedConcept, Removal] = {}
        # The row of each `id` that a cause may name.
        self.rows_by_id: dict[str, int] = {}
        # By row: the method of the other part that plans it, once the operations of its event are planned.
        self.joined_rows: dict[int, Callable[[Simulation, DraftEvent, list[DraftOperation]], None]] = {}
        self.event_followers: list[Callable[[Simulation, DraftEvent], None]] = []
        # This is None until it has been looked up.
        self.has_unplaced_names: bool | None = None
        self.classification = classification
        self.workspace = workspace
        self.barred_adoptions = barred
        self.findings: list[Finding] = []
        # How often each rule could have warned, for the rules that do not apply to every row.
        self.occasions: Counter[Code] = Counter()
        # Each concept with a synonym that is older than its name, and the operation that lists it.
        self.older_synonyms: list[tuple[PlannedConcept, PlannedName, PlannedOperation]] = []
        # The facts as the draft leaves them, once they are planned and if there are any.
        self.facts: FactBook | None = None
        self.invalid_rows: set[int] = set()
        self.repeated_rows: set[int] = set()
        self.places: dict[int, Place] = {}
        self.rows_of_bad_events: set[int] = set()
        self.events: list[PlannedEvent] = []
        self.new_concepts: list[PlannedConcept] = []
        self.changed: dict[PlannedConcept, None] = {}
        self.adoptions: list[tuple[PlannedConcept, PlannedOperation]] = []
        # Approved operations whose drafted consequences did not know of something that this draft changes.
        self.overtaken: dict[PlannedOperation, None] = {}
        # Children whose lack of a parent has been reported, with better advice than the invariants give.
        self.explained_orphans: set[PlannedConcept] = set()
        # The first row of the present event to list each synonym under each concept.
        self.synonym_rows: dict[tuple[PlannedConcept, PlannedName], int] = {}
        self.row_operations: dict[int, PlannedOperation] = {}
        # The concepts that each row makes, by its handle.
        self.row_concepts: dict[str, tuple[PlannedConcept, ...]] = {}
        # The identifiers that the draft gives to its concepts.
        self.identified: dict[str, PlannedConcept] = {}
        self._given_identifiers: dict[PlannedConcept, str] = {}
        # The row that failed to make a name key or a row id, for the rows that need it.
        self.failures: dict[str, int] = {}
        # The first words of the draft's species names: a name among them is taken for a genus.
        self.genus_keys: set[str] = set()
        self._taken_paths: set[str] = set()
        self._concepts_with_paths = 0

    @property
    def now(self) -> Moment:
        """Return the moment at which the next operation will stand."""
        return tuple.__new__(Moment, (self.event.day, self.event.order, len(self.event.operations) + 1))

    def begin(self, event: PlannedEvent, notation: Notation) -> None:
        """Make `event` the present one, to which operations are added from now on."""
        event.order = _FIRST_PLANNED_ORDER + len(self.events)
        self.events.append(event)
        self.event = event
        self.notation = notation
        self.synonym_rows.clear()

    def report(self, code: Code, message: str, row: int | None, column: str = "") -> None:
        """Add a finding. An error also marks its row as invalid."""
        finding = Finding(code, message, row, column)
        self.findings.append(finding)
        if finding.is_error and row is not None:
            self.invalid_rows.add(row)
        elif code is Code.DUPLICATE_ROW and row is not None:
            self.repeated_rows.add(row)

    def warn(
        self,
        code: Code,
        message: str,
        row: int | None,
        column: str,
        holder: PlannedConcept | None,
        name: ParsedName,
        *others: ParsedName,
    ) -> None:
        """Add a warning that an editor can dismiss. It is about `name`, which `holder` bears or lists, and any `others`."""
        holder = (
            holder if self.workspace.concepts else None
        )  # A first import has no approved clade to look for.
        self.findings.append(
            Finding(code, message, row, column, concern=concern_of(code, holder, name, *others))
        )

    def shown(self, row: int) -> int:
        """Return a row's number as its author sees it."""
        return self.places[row][1] if row in self.places else row

    def remember(self, row: DraftOperation, concepts: Sequence[PlannedConcept]) -> None:
        """Note the concepts that a row makes under its id and identifiers, so that later rows can point at them."""
        if handle := handle_of(row):
            self.row_concepts[handle] = tuple(concepts)
        for identifier, concept in zip(row.identifier, concepts, strict=False):
            if self.identified.setdefault(identifier, concept) is not concept:
                message = f"“{identifier}” already identifies {self.identified[identifier]}."
                self.report(Code.DUPLICATE_ID, message, row.row, "identifier")
            self._given_identifiers.setdefault(concept, identifier)

    def is_alive(self, concept: PlannedConcept) -> bool:
        return timeline.is_alive(concept, self.now)

    def parent_of(self, concept: PlannedConcept) -> PlannedConcept | None:
        return timeline.parent_at(concept, self.now)

    def living_children(self, parent: PlannedConcept) -> list[PlannedConcept]:
        children = self.workspace.ever_children(parent)
        now = self.now
        living = [
            child
            for child in children
            if timeline.is_alive(child, now) and timeline.parent_at(child, now) is parent
        ]
        return sorted(living, key=lambda child: child.parsed.identity)

    def add(self, kind: OperationType, row: int | None, **fields: Any) -> PlannedOperation:
        """Add an operation to the present event, and return it. It counts as drafted unless it has a written row."""
        operation = PlannedOperation(kind, self.event, len(self.event.operations) + 1, row=row, **fields)
        operation.is_drafted = fields.get("is_drafted", operation.written is None)
        for concept in operation.entering:
            if concept.pk:
                self.adoptions.append((concept, operation))
            elif not concept.entries:
                self.new_concepts.append(concept)
                self.workspace.add_concept(concept)
        self.event.operations.append(operation)
        self.workspace.add_operation(operation)
        for role in kind.roles:
            if role.effect is not Effect.VALUE and role.effect is not Effect.LINKED:
                for party in operation.parties(role.column):
                    if isinstance(party, PlannedConcept):
                        self.changed[party] = None
        # Without an approved concept, as in a first import, there is no approved operation either.
        if operation.taxon and self.workspace.concepts:
            self._note_overtaken(operation, operation.taxon)
        return operation

    def _note_overtaken(self, operation: PlannedOperation, concept: PlannedConcept) -> None:
        """Note the later approved operations whose drafted consequences did not know of this one."""
        later = list(concept.exits)
        for parent in concepts_among(operation.after):
            later += parent.exits
            later += [move for move in concept.relations[PARENT] if move.merely_follows]
            later += parent.relations.get(PARENT, ()) if parent.rank == ranks.SUBGENUS else ()
        self.overtaken.update(
            (overtaken, None)
            for overtaken in later
            if overtaken.is_approved and overtaken.moment > operation.moment
        )

    def mistaken_adoptions(self) -> set[Adoption]:
        """Return the listed concepts that the wrong result took for its own, so that the planner can run again without that.

        A listed concept belongs to the last of the draft's namesakes, the one that lives to be listed. That shows only
        afterwards, so each result tries for it, and one that ends too soon is barred.
        """
        return {
            (concept.pk, entry.event.day, entry.row)
            for concept, entry in self.adoptions
            if any(
                listing.is_approved and timeline.has_ended(concept, listing.moment)
                for listing in concept.entries
            )
        }

    def amended_concepts(self) -> list[PlannedConcept]:
        """Return the concepts that a retraction removes, and those whose name is corrected."""
        names = (amendment.name for amendment in self.amendments if amendment.name)
        bearers = (
            concept
            for name in names
            for concept in self.workspace.named(name.parsed.key)
            if concept.name is name
        )
        return [*self.removed, *bearers]

    def tree_day(self) -> date:
        """Return the day of the last planned event, or today if the approved history is amended."""
        days = [event.day for event in self.events if event.operations or event.has_other_records]
        return days[-1] if days and not (self.amendments or self.workspace.retracted) else self.today

    def give_paths(self) -> None:
        """Give a path to each new concept that lacks one, in the order in which they entered."""
        lacking = self.new_concepts[self._concepts_with_paths :]
        self._concepts_with_paths = len(self.new_concepts)
        slug = self.classification.slug
        wanted = [
            path_keeping(self._given_identifiers.get(concept, ""), slug, concept.parsed)
            or concept_path(slug, concept.parsed, timeline.first_day(concept).year)
            for concept in lacking
        ]
        for concept, path in zip(lacking, free_paths(wanted, Concept, self._taken_paths), strict=True):
            concept.path = path
            self.workspace.by_path[path] = concept
