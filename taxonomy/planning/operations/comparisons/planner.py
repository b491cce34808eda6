"""Plans a comparison with the general planner's stages, giving them its own lookup, placement and consequences."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from taxonomy.draft import DraftEvent, DraftOperation
from taxonomy.history import timeline
from taxonomy.history.planned_records import PlannedConcept, PlannedEvent, PlannedName, PlannedOperation
from taxonomy.names.qualifiers import unqualified
from taxonomy.planning.amendments.shape import amendment_type, checked_amendment
from taxonomy.planning.notation import Notation
from taxonomy.planning.operations import consequences, naming
from taxonomy.planning.operations.comparisons.notation import ExactNotation, keys_of
from taxonomy.planning.operations.comparisons.possible_heirs import link_candidates
from taxonomy.planning.operations.comparisons.respelling import Respeller
from taxonomy.planning.operations.comparisons.written_placement import place_as_written, refuse_twins
from taxonomy.planning.operations.event_planner import EventPlanner, Row
from taxonomy.planning.operations.evolution import plan_evolution
from taxonomy.planning.operations.inheritance import release_revived_names
from taxonomy.planning.operations.relations import plan_removal
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.amendment_types import CORRECT_NAME
from taxonomy.vocabulary.operation_types import REMOVE_SYNONYM, SET, Family, OperationType


def is_dated_correction(event: DraftEvent, row: DraftOperation) -> bool:
    """Say whether a row is a comparison's correction, which is dated and so is planned with its event."""
    return event.is_comparison and not event.is_complete and amendment_type(row) is CORRECT_NAME


class ComparisonPlanner(EventPlanner):
    """Takes names and parents as the rows give them, since the new version has the last word on both."""

    def __init__(self, sim: Simulation, event: DraftEvent) -> None:
        super().__init__(sim, event)
        self._notation = ExactNotation(sim)

    @staticmethod
    def takes(event: DraftEvent) -> bool:
        return event.is_comparison

    @staticmethod
    def further_keys(sim: Simulation, names: list[str]) -> set[str]:
        keys = {key for text in names for key in keys_of(unqualified(text)[0])}
        return keys | {concept.parsed.key for concept in sim.workspace.concepts.values()}

    def notation(self) -> Notation:
        return self._notation

    def checked_details(self, today: date) -> PlannedEvent | None:
        event = super().checked_details(today)
        return event and replace(event, is_comparison=True)

    def checked_row(self, row: DraftOperation) -> Row | None:
        if not is_dated_correction(self.event, row):
            return super().checked_row(row)
        checked = checked_amendment(self.sim, CORRECT_NAME, row)
        return (SET, checked) if checked else None

    def plan_with_consequences(self, rows: Iterable[Row]) -> None:
        sim, rows = self.sim, list(rows)
        respeller = Respeller(sim, self._notation, [row for _, row in rows if amendment_type(row)])
        for kind, row in rows:
            self.note_outcome(row, respeller.plan(row) if amendment_type(row) else self.plan_row(kind, row))
        entries = [operation for operation in sim.event.operations if operation.entering]
        place_as_written(sim, entries)
        consequences.follow(
            sim,
            [operation for operation in sim.event.operations if operation.expiring],
            [],
            new_names=lambda sim, arrivals: [None] * len(arrivals),
            leaves_its_name=self._is_name_dropped,
        )
        refuse_twins(sim, entries)
        release_revived_names(sim, kept=sim.synonym_rows)
        # An edited sheet proposes only its edits, and a proposal of the first release must keep its fingerprint.
        if self.event.carries_facts and not self.event.is_edit:
            link_candidates(sim)

    def plan_row(self, kind: OperationType, row: DraftOperation) -> PlannedOperation | None:
        if kind.family is Family.EVOLUTION:
            return plan_evolution(
                self.sim, kind, row, fits=self._is_of_old_version, result=naming.named_result
            )
        if kind is REMOVE_SYNONYM:
            return plan_removal(self.sim, row, meant=_synonyms_so_written)
        return super().plan_row(kind, row)

    def _is_of_old_version(self, concept: PlannedConcept) -> bool:
        """Tell a concept that is to end from one of the new version, to which its name may already have passed."""
        return timeline.has_entered(concept, self.sim.now._replace(position=0))

    def _is_name_dropped(self, ended: PlannedConcept) -> bool:
        """Say whether the new version neither accepts nor lists an ended concept's name, even with another authorship."""
        sim, key = self.sim, ended.parsed.key
        return not (
            any(bearer.rank == ended.rank and sim.is_alive(bearer) for bearer in sim.workspace.named(key))
            or any(listing in sim.synonym_rows for listing in sim.workspace.listers(key))
        )


def _synonyms_so_written(
    sim: Simulation, row: DraftOperation, concept: PlannedConcept, listed: Iterable[PlannedName]
) -> list[PlannedName]:
    wanted = naming.written_name(sim, row, row.before[0], 0, [concept])
    return [name for name in listed if name.parsed.identity == wanted.identity]
