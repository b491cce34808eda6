"""The part of a plan that states facts about taxa and names, and lets facts follow the changes to the tree."""

from collections.abc import Collection, Iterable, Mapping
from functools import cache

from django.contrib.auth.models import AnonymousUser

from ledger.models import Revision
from taxonomy.display.as_json import Json, event_as_json, name_as_json, name_from
from taxonomy.display.facts import MOST_SHOWN, edits_by_kind, edits_shown_to, facts_of_heirs, heirs_shown_to
from taxonomy.draft import Draft, DraftEvent, DraftOperation
from taxonomy.history import timeline
from taxonomy.history.fact_book import FactBook, with_successors
from taxonomy.history.fact_changes import FactSubject, PlannedFactSet
from taxonomy.history.fact_derivation import refresh_facts
from taxonomy.history.planned_records import PlannedConcept, PlannedEvent
from taxonomy.models import Classification, Concept, FactSet, Name, OwnField
from taxonomy.planning.facts.checks import check_stranded_facts, report_facts_left_behind
from taxonomy.planning.facts.combinations import draft_facts_of, new_combinations
from taxonomy.planning.facts.marks import rows_for_marks
from taxonomy.planning.facts.own_fields import new_own_fields, report_differing_fields, retract_unused_fields
from taxonomy.planning.facts.placed import row_of_facts, rows_of_properties
from taxonomy.planning.facts.premises import replaced_values, restated_values
from taxonomy.planning.facts.property_rows import PropertyRowPlanner
from taxonomy.planning.facts.rows import FactEdit, FactRowPlanner, Found, PlacedRow
from taxonomy.planning.facts.serials import DraftedSerial, draft_serials, report_identifiers_in_use
from taxonomy.planning.facts.subjects import (
    Holder,
    exact_name_holder,
    is_about_exact_name,
    listed_holder,
    written_holder,
)
from taxonomy.planning.part import Headline, Paginate, PlanPart, Records, ReviewLists, Section
from taxonomy.planning.placed_names import placed_by_event
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.premises import Premise
from taxonomy.planning.private_fields import Visitor
from taxonomy.planning.scopes import Scope, clade
from taxonomy.planning.simulation import Simulation
from taxonomy.recording.facts import record_fact_sets, record_own_fields
from taxonomy.vocabulary.fact_kinds import FactKind, FactKinds, property_kind
from taxonomy.vocabulary.fact_rows import FACT, LISTED_FACTS
from taxonomy.vocabulary.row_types import as_word

_NEXT = "the next number"


class Facts(PlanPart):
    row_types = (FACT, LISTED_FACTS)
    joins_events = True
    # Most rows of listed facts repeat what is on record, and need nobody's approval.
    has_rows_without_scopes = True

    def __init__(self, classification: Classification) -> None:
        super().__init__(classification)
        self.edits: list[FactEdit] = []
        self.found: dict[int, Found] = {}
        self.new_fields: list[OwnField] = []
        self._serials: list[DraftedSerial] = []
        # None where the classification has no facts, and the draft brings none.
        self.book: FactBook | None = None
        # The taxon that each row is about, or whose synonym it is about.
        self.concepts_by_row: dict[int, PlannedConcept] = {}
        self._rows: list[PlacedRow] = []
        # An edited sheet's rows about the taxa that it brings in.
        self._rows_of_successors: list[PlacedRow] = []
        # These find their names only once every event has been planned.
        self._rows_about_names: list[tuple[DraftOperation, DraftEvent, PlannedEvent]] = []
        self._sets: list[PlannedFactSet] = []
        self._restated: dict[PlannedEvent, tuple[str, ...]] = {}
        # Those whose facts may differ afterwards, and the new concepts among them that take facts over.
        self._affected: list[FactSubject] = []
        self._heirs: list[PlannedConcept] = []

    def plan_retractions(self, sim: Simulation, rows: list[DraftOperation]) -> Iterable[PlannedRetraction]:
        """Retract nothing, since facts go with their event."""
        return ()

    def follow_event(self, sim: Simulation, event: DraftEvent) -> None:
        """Give a name that an author places the facts of its row. A checklist that places one states them itself."""
        for placed in () if sim.event.repeats_a_source else placed_by_event(sim):
            holder = Holder(placed.concept, placed.synonym)
            self._rows.append(PlacedRow(row_of_facts(sim, placed), DraftEvent(), sim.event, holder))
            for row in rows_of_properties(placed):
                if kind := property_kind(row.property):
                    PropertyRowPlanner(sim, row, kind, holder).plan()

    def plan_with_event(self, sim: Simulation, event: DraftEvent, rows: list[DraftOperation]) -> None:
        self._restated[sim.event] = event.stated_facts
        for row in rows:
            is_listed = as_word(row.operation) == LISTED_FACTS.word
            if not is_listed and (kind := property_kind(row.property)):
                self._plan_property_row(sim, row, kind)
            elif not is_listed and is_about_exact_name(event, row):
                self._rows_about_names.append((row, event, sim.event))
            elif holder := listed_holder(sim, row) if is_listed else written_holder(sim, row):
                self._rows.append(PlacedRow(row, event, sim.event, holder))
                self.concepts_by_row[row.row] = holder.concept

    def _plan_property_row(self, sim: Simulation, row: DraftOperation, kind: FactKind) -> None:
        """Plan a row that becomes operations, which their own part shows and records."""
        if holder := written_holder(sim, row):
            planner = PropertyRowPlanner(sim, row, kind, holder)
            planner.plan()
            self.found[row.row] = planner.found

    def plan_rows(self, sim: Simulation, draft: Draft) -> None:
        self._rows += rows_for_marks(sim)
        self._place_rows_about_names(sim)
        pk = self.classification.pk
        combinations = new_combinations(sim)
        if not (
            self._rows or combinations or (pk and FactSet.objects.filter(event__classification=pk).exists())
        ):
            return
        stored = list(OwnField.objects.filter(classification=pk or 0))
        self.new_fields = new_own_fields(draft.events, stored)
        report_differing_fields(sim, draft.events, stored)
        kinds = FactKinds(field.as_kind() for field in (*stored, *self.new_fields))
        self.book = sim.facts = FactBook(pk, sim.workspace, kinds)
        planner = FactRowPlanner(
            sim, self.book, {field.as_kind().key for field in stored if field.is_retired}
        )
        planner.plan(self._rows)
        self._rows_of_successors = [
            placed
            for placed in self._rows
            if placed.event.is_edit and not (placed.holder.synonym or placed.holder.concept.pk)
        ]
        draft_facts_of(combinations, planner, self._restated)
        self.found |= planner.found
        self.edits, self._sets, self._rows = planner.edits, list(planner.sets.values()), []
        self._serials = draft_serials(sim, self.book, self._sets)

    def _place_rows_about_names(self, sim: Simulation) -> None:
        for row, drafted, event in self._rows_about_names:
            if holder := exact_name_holder(sim, row):
                self._rows.append(PlacedRow(row, drafted, event, holder))
                self.concepts_by_row[row.row] = holder.concept
        self._rows.sort(key=lambda placed: (placed.event.day, placed.event.order))

    def finish(self, sim: Simulation) -> None:
        self.retractions = retract_unused_fields(sim)
        if (book := self.book) is None:
            return
        edited = [fact_set.subject for fact_set in self._sets]
        subjects = [*edited, *_subjects_of_amended_events(sim)]
        concepts = with_successors(
            [*sim.changed, *(found for found in subjects if isinstance(found, PlannedConcept))]
        )
        self._affected = list(dict.fromkeys([*concepts, *sim.removed, *subjects]))
        book.load(self._affected)
        check_stranded_facts(sim, book, [*concepts, *sim.removed])
        is_new = {concept: not concept.entries[0].is_approved for concept in concepts}
        self._heirs = [
            concept for concept in sim.changed if is_new.get(concept) and book.inherited_by(concept)
        ]
        if sim.wants_advice:
            self._report_what_is_left_behind(sim, book, concepts)
            report_identifiers_in_use(sim, book, [edit for edit in self.edits if edit.row in self.found])

    def _report_what_is_left_behind(
        self, sim: Simulation, book: FactBook, concepts: list[PlannedConcept]
    ) -> None:
        """Look at the planned endings, and at the approved ones that a fact entered late has to pass."""
        late = {
            edit.subject: edit.row
            for edit in self.edits
            if isinstance(edit.subject, PlannedConcept) and edit.subject.exits
        }
        rows = {passed: row for concept, row in late.items() for passed in with_successors([concept])}
        for concept in concepts:
            if concept.exits and (concept in rows or not concept.exits[0].is_approved):
                ending = concept.exits[0]
                row = rows[concept] if ending.is_approved else ending.row
                report_facts_left_behind(sim, book, concept, row, self._restated.get(ending.event, ()))

    @property
    def is_empty(self) -> bool:
        """Say whether no row changes a fact. Facts that only follow their taxa belong to the change that moves them."""
        return not self.edits

    @property
    def is_affected(self) -> bool:
        return bool(self._affected)

    def counts(self) -> Mapping[str, int]:
        return {FACT.word: len(self.edits)}

    def digest(self) -> Iterable[str]:
        if not self._sets and not self._heirs:
            return
        assert self.book
        yield repr([(field.word, field.label, field.type, field.is_public) for field in self.new_fields])
        # A drafted number is settled on approval, so another taxon's taking it does not overtake this plan.
        drafted = {(serial.kind.key, serial.value) for serial in self._serials}
        for fact_set in self._sets:
            changes = {
                key: _NEXT if any((key, value) in drafted for value in change.stated) else change.as_json()
                for key, change in sorted(fact_set.changes.items())
            }
            yield repr((fact_set.event.date, _mark(fact_set.subject), changes, fact_set.note))
        for heir in self._heirs:
            inherited = sorted(self.book.inherited_by(heir).items())
            yield repr(
                (
                    _mark(heir),
                    [
                        (key, _NEXT if (key, fact.value) in drafted else tuple(fact.value), fact.is_unchecked)
                        for key, facts in inherited
                        for fact in facts
                    ],
                )
            )

    def scopes(self) -> Iterable[tuple[int | None, Iterable[Scope]]]:
        """Give each row the clade of its taxon. A new taxon's facts go with the place that the taxon takes."""

        @cache
        def approved_around(parent: PlannedConcept | None, event: PlannedEvent) -> int | None:
            lineage = timeline.lineage_at(parent, timeline.end_of(event))
            return next((concept.pk for concept in lineage if concept.pk), None)

        for row, edit in {edit.row: edit for edit in self.edits}.items():
            concept, event = edit.holder.concept, edit.event
            approved = next((near.pk for near in (concept, *concept.entries[0].expiring) if near.pk), None)
            approved = approved or approved_around(timeline.parent_at(concept, timeline.end_of(event)), event)
            if approved:
                yield row, [clade(approved)]

    def premises(self) -> Iterable[Premise]:
        yield from replaced_values(self.edits, self.classification.pk)
        yield from restated_values(self._rows_of_successors, self.book) if self.book else ()

    def changed_records(self) -> Records:
        changed: dict[type[Concept | Name], set[int]] = {Concept: set(), Name: set()}
        for subject in self._affected:
            if subject.pk:
                changed[Concept if isinstance(subject, PlannedConcept) else Name].add(subject.pk)
        return dict(changed.items())

    def record(self, revision: Revision) -> None:
        assert self.book
        self.book.classification_id = self.classification.pk
        record_own_fields(self.new_fields, self.classification, revision)
        record_fact_sets(self._sets)
        refresh_facts(self.book, self._affected)

    def public_summary(self) -> str:
        return ""

    def headline(self) -> Headline | None:
        return Headline(str(self.edits[0].event), f"/event/{self.edits[0].event.pk}") if self.edits else None

    def review(self, paginate: Paginate) -> Section:
        return self.review_for(AnonymousUser(), paginate)

    def review_lists(self) -> ReviewLists:
        events = dict.fromkeys(edit.event for edit in self.edits if not edit.event.operations)
        overview = {
            "events": list(map(event_as_json, events)),
            "new_fields": [
                {"label": str(field), "type": field.type, "is_public": field.is_public}
                for field in self.new_fields
            ],
            "serials": [
                {"name": name_as_json(serial.concept.parsed), "text": serial.value.text}
                for serial in self._serials[:MOST_SHOWN]
            ],
            "serial_count": len(self._serials),
            "heir_count": len(self._heirs),
        }
        return {
            "facts": [overview],
            "fact-edits": edits_by_kind(self.edits, self.book) if self.book else [],
            "fact-heirs": facts_of_heirs(self.book, self._heirs) if self.book else [],
        }

    @staticmethod
    def edits_in(lists: ReviewLists, visitor: Visitor) -> list[Json]:
        return edits_shown_to(visitor, list(lists["fact-edits"]))

    @staticmethod
    def heirs_in(lists: ReviewLists, visitor: Visitor) -> list[Json]:
        return heirs_shown_to(visitor, list(lists["fact-heirs"]))

    @classmethod
    def review_from(cls, lists: ReviewLists, visitor: Visitor, paginate: Paginate) -> Section:
        overview = lists["facts"][0]
        context = overview | {
            "serials": [serial | {"name": name_from(serial["name"])} for serial in overview["serials"]],
            "groups": cls.edits_in(lists, visitor),
            "heirs": cls.heirs_in(lists, visitor),
        }
        return Section("review/planned_facts.html", context, stays_open=True)

    @classmethod
    def recorded(cls, revision: Revision, paginate: Paginate) -> Section:
        return Section(
            "review/recorded_facts.html", {"count": FactSet.objects.filter(event__revision=revision).count()}
        )

    @classmethod
    def added_in(cls, revision: Revision) -> Iterable[str]:
        return ()

    @classmethod
    def labels(cls, paths: Collection[str]) -> Mapping[str, str]:
        return {}


def _subjects_of_amended_events(sim: Simulation) -> list[FactSubject]:
    """Return the subjects of the facts whose event is being retracted or redated."""
    event_ids = [event.pk for event in sim.workspace.retracted]
    event_ids += [amendment.event.pk for amendment in sim.amendments if amendment.event]
    rows = list(FactSet.objects.filter(event__in=event_ids).values_list("concept", "name"))
    concept_ids = [concept_id for concept_id, _ in rows if concept_id]
    sim.workspace.load(concept_ids)
    names = sim.workspace.names([name_id for _, name_id in rows if name_id])
    return [*(sim.workspace.concepts[pk] for pk in concept_ids), *names]


def _mark(subject: FactSubject) -> str:
    kind = "concept" if isinstance(subject, PlannedConcept) else "name"
    return subject.path if subject.pk else f"{kind} {subject} {subject.parsed.rank}"
