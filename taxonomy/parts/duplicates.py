"""Defines the part of a plan that merges two records of one name, or of one reference."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping

from django.db.models import Q

from ledger.database.batches import batches
from ledger.models import Revision
from taxonomy.draft import Draft, DraftOperation
from taxonomy.models import Amendment, Classification, Name
from taxonomy.planning.amendments.reversals import retractions_of
from taxonomy.planning.duplicates.planned import PlannedMerger
from taxonomy.planning.duplicates.reversals import report_mergers_in_the_way, reversed_mergers
from taxonomy.planning.duplicates.rows import MergerPlanner
from taxonomy.planning.part import Headline, Paginate, PlanPart, Records, Section
from taxonomy.planning.planned_retractions import PlannedRetraction
from taxonomy.planning.scopes import Scope
from taxonomy.planning.simulation import Simulation
from taxonomy.recording import duplicates
from taxonomy.recording.changed_records import ChangedRecords
from taxonomy.vocabulary.amendment_types import DUPLICATE_TYPES, in_words
from taxonomy.vocabulary.findings import Code

_MERGERS = Q(kind__in=DUPLICATE_TYPES)
_MOST_IN_A_SUMMARY = 20


class Duplicates(PlanPart):
    row_types = tuple(DUPLICATE_TYPES.values())
    lies_in_clades = False

    def __init__(self, classification: Classification) -> None:
        super().__init__(classification)
        self.mergers: list[PlannedMerger] = []
        self._reversed: list[PlannedMerger] = []

    def plan_retractions(self, sim: Simulation, rows: list[DraftOperation]) -> Iterable[PlannedRetraction]:
        """Take back the mergers of the undone revisions. No row names one by itself."""
        self._reversed = reversed_mergers(sim)
        scopes: dict[int, set[Scope]] = defaultdict(set)
        for merger in self._reversed:
            assert merger.reverses
            scopes[merger.reverses.revision_id] |= merger.scopes
        return retractions_of(sim, _MERGERS, "merger of duplicates", scopes)

    def plan_rows(self, sim: Simulation, draft: Draft) -> None:
        planner = MergerPlanner(sim)
        # A merger is tried on the approved history of all classifications, which knows nothing of the other rows.
        is_alone = not (sim.events or sim.amendments or sim.retracting_rows)
        for row in draft.operations():
            if is_alone:
                planner.plan(row)
            else:
                message = "Propose the merging of duplicates apart from events, corrections and retractions."
                sim.report(Code.INVALID_VALUE, message, row.row, "operation")
        self.mergers = planner.mergers

    def finish(self, sim: Simulation) -> None:
        report_mergers_in_the_way(sim)

    def counts(self) -> Mapping[str, int]:
        return Counter(merger.type.word for merger in self.mergers)

    def digest(self) -> Iterable[str]:
        for merger in self.mergers:
            records = [(record.path, str(record)) for record in (merger.duplicate, merger.survivor)]
            yield repr((records, merger.carried, merger.reason))

    def scopes(self) -> Iterable[tuple[int | None, Iterable[Scope]]]:
        return ((merger.row, merger.scopes) for merger in self.mergers)

    def _keys(self, *, of_names: bool) -> list[int]:
        mergers = (*self._reversed, *self.mergers)
        return sorted(
            {pk for merger in mergers if isinstance(merger.duplicate, Name) is of_names for pk in merger.keys}
        )

    def changed_records(self) -> Records:
        changed = ChangedRecords()
        for keys in batches(self._keys(of_names=True)):
            duplicates.add_users_of_names(changed, keys)
        for keys in batches(self._keys(of_names=False)):
            duplicates.add_users_of_references(changed, keys)
        return changed

    def record(self, revision: Revision) -> None:
        for merger in self._reversed:
            duplicates.record_separation(merger, revision)
        for merger in self.mergers:
            duplicates.record_merger(merger, revision)
        if name_ids := self._keys(of_names=True):
            duplicates.refresh_names(name_ids)

    def public_summary(self) -> str:
        return "; ".join(
            in_words(merger.type.word, str(merger.duplicate), str(merger.survivor))
            for merger in self.mergers[:_MOST_IN_A_SUMMARY]
        )

    def headline(self) -> Headline | None:
        return next((Headline(str(merger.duplicate), merger.survivor.path) for merger in self.mergers), None)

    def review(self, paginate: Paginate) -> Section:
        return Section("review/planned_mergers.html", {"mergers": [*self._reversed, *self.mergers]})

    @classmethod
    def recorded(cls, revision: Revision, paginate: Paginate) -> Section:
        mergers = Amendment.everything.filter(_MERGERS, revision=revision).select_related("name", "reference")
        return Section("review/recorded_amendments.html", {"amendments": mergers})

    @classmethod
    def added_in(cls, revision: Revision) -> Iterable[str]:
        return ()

    @classmethod
    def labels(cls, paths: Collection[str]) -> Mapping[str, str]:
        return {}
