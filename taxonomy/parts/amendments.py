"""Defines the part of a plan that corrects names, references and dates, and retracts events."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping

from django.db.models import Q

from ledger.models import Revision
from publishing.models import Reference
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.identifiers import REVISION, records_meant_by, revision_path
from taxonomy.models import Amendment, Classification, Event
from taxonomy.planning.amendments import reversals
from taxonomy.planning.amendments.event_retractions import EventRetraction, retract_events
from taxonomy.planning.amendments.rows import plan_corrections
from taxonomy.planning.amendments.scopes import scopes_of_corrections
from taxonomy.planning.operations import causes
from taxonomy.planning.operations.comparisons.planner import is_dated_correction
from taxonomy.planning.part import Headline, Paginate, PlanPart, Records, Section
from taxonomy.planning.planned_amendments import PlannedAmendment
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.premises import Premise, premise_about_record
from taxonomy.planning.scopes import Scope, clade
from taxonomy.planning.simulation import Simulation
from taxonomy.recording.amendments import record_correction, record_reversal
from taxonomy.recording.changed_records import ChangedRecords
from taxonomy.vocabulary.amendment_types import CORRECT_DATE, CORRECT_NAME, CORRECT_REFERENCE, DUPLICATE_TYPES
from taxonomy.vocabulary.properties import SPELLING
from taxonomy.vocabulary.row_types import RETRACT

_CORRECTIONS = Q(agent=None) & ~Q(kind__in=DUPLICATE_TYPES)


class Amendments(PlanPart):
    row_types = (CORRECT_NAME, CORRECT_DATE, CORRECT_REFERENCE)
    retractable = ("event",)
    changes_tree = True
    digest_covers_retractions = True

    def __init__(self, classification: Classification) -> None:
        super().__init__(classification)
        self.corrections: list[PlannedAmendment] = []
        self.retracted_events: list[EventRetraction] = []
        # A respelling is planned with its event. It changes no name that another classification uses.
        self._respelled_scopes: dict[int | None, list[Scope]] = {}

    @classmethod
    def claims(cls, event: DraftEvent, row: DraftOperation) -> bool:
        return not is_dated_correction(event, row)

    def plan_retractions(self, sim: Simulation, rows: list[DraftOperation]) -> Iterable[PlannedRetraction]:
        causes.note_row_ids(sim, rows)
        self.retracted_events = retract_events(sim, rows)
        if sim.dependents:
            return self.retracted_events
        taken_back = reversals.undone_amendments(sim, _CORRECTIONS)
        scopes: dict[int, set[Scope]] = {amendment.revision_id: set() for amendment in taken_back}
        for retraction in self.retracted_events:
            taken_back |= reversals.respellings_of(sim, retraction)
        reversals.reverse_corrections(sim, taken_back)
        for planned, concerned in scopes_of_corrections(sim.amendments):
            if planned.reverses and planned.reverses.revision_id in scopes:
                scopes[planned.reverses.revision_id] |= concerned
        return [
            *self.retracted_events,
            *reversals.retractions_of(sim, _CORRECTIONS, "batch of corrections", scopes),
        ]

    def plan_rows(self, sim: Simulation, draft: Draft) -> None:
        causes.note_row_ids(sim, draft.operations())
        plan_corrections(sim, draft)

    def finish(self, sim: Simulation) -> None:
        self.corrections = sim.amendments
        self._respelled_scopes = {
            operation.row: [clade(operation.taxon.pk)] if operation.taxon.pk else []
            for event in (sim.events if self.corrections else ())
            for operation in event.operations
            if operation.relation == SPELLING and operation.taxon
        }

    @property
    def is_empty(self) -> bool:
        return not self.corrections

    def counts(self) -> Mapping[str, int]:
        return Counter(correction.type.word for correction in self.corrections)

    def digest(self) -> Iterable[str]:
        retracted = [(event.path, event.label, "", event.reason) for event in self.retracted_events]
        corrected = [
            (correction.path, correction.before, correction.after, correction.reason)
            for correction in self.corrections
        ]
        return [repr(retracted + corrected)]

    def scopes(self) -> Iterable[tuple[int | None, Iterable[Scope]]]:
        respelled = self._respelled_scopes
        yield from ((found.row, respelled[found.row]) for found in self.corrections if found.row in respelled)
        others = [correction for correction in self.corrections if correction.row not in respelled]
        yield from ((correction.row, scopes) for correction, scopes in scopes_of_corrections(others))

    def premises(self) -> Iterable[Premise]:
        for event in self.retracted_events:
            yield premise_about_record(event.row, event.path, RETRACT.word, event.label, "retracted")
        # A record's second correction starts from the first, and not from what is approved.
        firsts = {(correction.path, correction.type): correction for correction in reversed(self.corrections)}
        for first in firsts.values():
            yield premise_about_record(first.row, first.path, first.type.word, first.before, first.after)

    def changed_records(self) -> Records:
        changed = ChangedRecords()
        for event in self.retracted_events:
            changed.add_approved_event(event.event.pk or 0, event.operations)
        changed.add_corrections(self.corrections)
        return changed

    def record(self, revision: Revision) -> None:
        """Write the corrections, except those that give a concept another name's record.

        Those are written with the new names of their event.
        """
        for correction in self.corrections:
            if correction.reverses:
                record_reversal(correction, revision)
            elif not correction.renamed_concept:
                record_correction(correction, revision)

    def public_summary(self) -> str:
        return ""

    def headline(self) -> Headline | None:
        if self.retracted_events:
            return Headline(self.retracted_events[0].label, self.retracted_events[0].path)
        return Headline(self.corrections[0].before, self.corrections[0].path) if self.corrections else None

    def review(self, paginate: Paginate) -> Section:
        return Section("review/planned_corrections.html", {"corrections": self.corrections})

    @classmethod
    def recorded(cls, revision: Revision, paginate: Paginate) -> Section:
        corrections = Amendment.everything.filter(_CORRECTIONS, revision=revision).select_related(
            "name", "reference", "event"
        )
        return Section("review/recorded_amendments.html", {"amendments": corrections})

    @classmethod
    def added_in(cls, revision: Revision) -> Iterable[str]:
        return [event.path for event in revision.events.order_by("pk")]

    @classmethod
    def labels(cls, paths: Collection[str]) -> Mapping[str, str]:
        events = Event.everything.filter(pk__in=records_meant_by("event", paths))
        references = Reference.objects.filter(pk__in=records_meant_by("reference", paths))
        revisions = Revision.objects.filter(pk__in=records_meant_by(REVISION, paths))
        return (
            {event.path: f"{event} ({event.date})" for event in events}
            | {reference.path: reference.citation for reference in references}
            | {
                revision_path(revision.pk): f"All of {revision}, approved on {revision.created:%Y-%m-%d}"
                for revision in revisions
            }
        )
