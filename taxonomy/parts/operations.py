"""Defines the part of a plan that holds events and their operations. It takes every row that no other part claims."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from django.contrib.auth.models import AnonymousUser

from ledger.models import Revision
from ledger.sequences import converted
from taxonomy.display.as_json import Json, description_as_json, description_from, event_as_json
from taxonomy.display.descriptions import Description, describe_planned
from taxonomy.draft import Draft, DraftOperation
from taxonomy.history.planned_records import PlannedConcept, PlannedEvent, PlannedOperation
from taxonomy.models import Classification, Concept, Event, Name, load_registry
from taxonomy.planning.operations import causes, checks
from taxonomy.planning.operations.digest import digest_of_events
from taxonomy.planning.operations.events import plan_events
from taxonomy.planning.operations.premises import premises_of
from taxonomy.planning.operations.priority import report_older_synonyms
from taxonomy.planning.operations.scopes import scopes_of_operation
from taxonomy.planning.operations.unplannable import note_failure
from taxonomy.planning.part import Headline, Paginate, PlanPart, Records, ReviewLists, Section
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.premises import Premise
from taxonomy.planning.private_fields import Visitor
from taxonomy.planning.scopes import Scope
from taxonomy.planning.simulation import Simulation
from taxonomy.queries.history import event_list
from taxonomy.recording.changed_records import ChangedRecords
from taxonomy.recording.events import record_history
from taxonomy.vocabulary.properties import SPELLING


class Operations(PlanPart):
    changes_tree = True
    # A row about new concepts alone goes with the rows that give those their placement.
    has_rows_without_scopes = True

    def __init__(self, classification: Classification) -> None:
        super().__init__(classification)
        # In the order of history.
        self.events: list[PlannedEvent] = []
        self._new_concepts: list[PlannedConcept] = []
        self._amendments: list[PlannedAmendment] = []

    def __iter__(self) -> Iterator[PlannedOperation]:
        return (operation for event in self.events for operation in event.operations)

    def plan_retractions(self, sim: Simulation, rows: list[DraftOperation]) -> Iterable[PlannedRetraction]:
        """Retract nothing. An operation goes only with its whole event, which the `Amendments` part retracts."""
        return ()

    def plan_rows(self, sim: Simulation, draft: Draft) -> None:
        for row in sim.left_out:
            note_failure(sim, row)
        causes.note_row_ids(sim, draft.operations())
        plan_events(sim, draft, sim.today, sim.rows_by_id)
        self._new_concepts, self._amendments = sim.new_concepts, sim.amendments

    def finish(self, sim: Simulation) -> None:
        self.events = [event for event in sim.events if event.operations or event.has_other_records]
        checks.check_history(sim)
        report_older_synonyms(sim)

    @property
    def is_empty(self) -> bool:
        return not any(event.operations for event in self.events)

    @property
    def is_affected(self) -> bool:
        """Say whether there are events to record. One may hold only another part's records, such as facts."""
        return bool(self.events)

    def counts(self) -> Mapping[str, int]:
        """Count the operations by type. A respelling that also has an amendment counts only as the amendment."""
        respelled = {amendment.row for amendment in self._amendments}
        return Counter(
            operation.type.word
            for operation in self
            if operation.relation != SPELLING or operation.row not in respelled
        )

    def digest(self) -> Iterable[str]:
        return digest_of_events(self.events)

    def scopes(self) -> Iterable[tuple[int | None, Iterable[Scope]]]:
        return ((operation.row, scopes_of_operation(operation, self.classification)) for operation in self)

    def premises(self) -> Iterable[Premise]:
        return (premise for operation in self for premise in premises_of(operation))

    def changed_records(self) -> Records:
        changed = ChangedRecords()
        changed.add(Event, (event.pk for event in self.events))
        for operation in self:
            changed.add_operation(operation)
        return changed

    def record(self, revision: Revision) -> None:
        changes_of_name = [
            amendment
            for amendment in self._amendments
            if amendment.renamed_concept and not amendment.reverses
        ]
        record_history(self.events, self._new_concepts, changes_of_name, self.classification, revision)

    def public_summary(self) -> str:
        return ""

    def headline(self) -> Headline | None:
        return Headline(str(self.events[0]), f"/event/{self.events[0].pk}")

    def review(self, paginate: Paginate) -> Section:
        return self.review_for(AnonymousUser(), paginate)

    def review_lists(self) -> ReviewLists:
        numbers = {event: number for number, event in enumerate(self.events)}

        def as_json(operation: PlannedOperation) -> Json:
            return {
                "event": numbers[operation.event],
                "shown": description_as_json(describe_planned(operation)),
            }

        return {"events": converted(self.events, event_as_json), "operations": converted(list(self), as_json)}

    @staticmethod
    def described_in(lists: ReviewLists) -> Sequence[Description]:
        registry = load_registry()
        return converted(lists["operations"], lambda line: description_from(line["shown"], registry))

    @classmethod
    def review_from(cls, lists: ReviewLists, visitor: Visitor, paginate: Paginate) -> Section:
        page, registry = paginate(lists["operations"]), load_registry()
        events = [
            (lists["events"][number], [description_from(line["shown"], registry) for line in lines])
            for number, lines in groupby(page, key=lambda line: line["event"])
        ]
        return Section("review/planned_operations.html", {"page": page, "events": events})

    @classmethod
    def recorded(cls, revision: Revision, paginate: Paginate) -> Section:
        return Section(
            "review/recorded_operations.html", {"page": paginate(event_list(revision.events.all()))}
        )

    @classmethod
    def added_in(cls, revision: Revision) -> Iterable[str]:
        return ()

    @classmethod
    def labels(cls, paths: Collection[str]) -> Mapping[str, str]:
        concepts = Concept.everything.filter(path__in=paths).select_related("name")
        names = Name.objects.filter(path__in=paths)
        return {concept.path: concept.name.label for concept in concepts} | {
            name.path: name.label for name in names
        }
