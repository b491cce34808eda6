"""Plans the rows of one event. A kind of event that is planned differently replaces some of the stages."""

from collections.abc import Callable, Iterable
from datetime import date

from taxonomy.draft import DraftEvent, DraftOperation
from taxonomy.history.planned_records import PlannedEvent, PlannedOperation
from taxonomy.planning.event_details import checked_event
from taxonomy.planning.notation import Notation
from taxonomy.planning.operations import consequences
from taxonomy.planning.operations.advice import advise
from taxonomy.planning.operations.evolution import plan_evolution
from taxonomy.planning.operations.inheritance import release_revived_names
from taxonomy.planning.operations.links import plan_link
from taxonomy.planning.operations.listing import Lister
from taxonomy.planning.operations.placement import Placer
from taxonomy.planning.operations.relations import plan_move, plan_set, plan_synonymy
from taxonomy.planning.operations.replay import plan_as_written
from taxonomy.planning.operations.shape import checked_shape
from taxonomy.planning.operations.unplannable import note_failure
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.operation_types import CREATE, Family, OperationType

Row = tuple[OperationType, DraftOperation]

_ROW_PLANNERS: dict[
    Family, Callable[[Simulation, OperationType, DraftOperation], PlannedOperation | None]
] = {
    Family.EVOLUTION: plan_evolution,
    Family.LINK: plan_link,
    Family.MOVE: plan_move,
    Family.SET: plan_set,
    Family.SYNONYMY: plan_synonymy,
}


class EventPlanner:
    def __init__(self, sim: Simulation, event: DraftEvent) -> None:
        self.sim = sim
        self.event = event

    @staticmethod
    def takes(event: DraftEvent) -> bool:
        """Say whether this planner is meant for an event."""
        return True

    @staticmethod
    def further_keys(sim: Simulation, names: list[str]) -> set[str]:
        """Return the keys of the names that it will look up, besides the `names` in the draft's cells."""
        return set()

    def notation(self) -> Notation:
        return Notation(takes_names_as_written=self.event.is_listing)

    def checked_details(self, today: date) -> PlannedEvent | None:
        return checked_event(self.sim, self.event, today)

    def checked_row(self, row: DraftOperation) -> Row | None:
        shaped = checked_shape(self.sim, row)
        if shaped is None:
            note_failure(self.sim, row)
        return shaped

    def plan(self, planned_event: PlannedEvent, rows: Iterable[Row]) -> None:
        self.sim.begin(planned_event, self.notation())
        if self.event.is_complete:
            for kind, row in rows:
                self.note_outcome(row, plan_as_written(self.sim, kind, row))
        else:
            self.plan_with_consequences(rows)
            advise(self.sim)

    def plan_with_consequences(self, rows: Iterable[Row]) -> None:
        sim = self.sim
        placer = Placer(sim)
        lister = Lister(sim, placer)
        for kind, row in rows:
            operation = None
            if sim.event.is_listing and kind is CREATE:
                lister.plan(row)
            else:
                operation = self.plan_row(kind, row)
            self.note_outcome(row, operation)
            if operation:
                placer.expect(operation)
        placer.place_waiting(consequences_drafted=False)
        consequences.follow_rows(sim)
        placer.place_waiting(consequences_drafted=True)
        release_revived_names(sim)

    def plan_row(self, kind: OperationType, row: DraftOperation) -> PlannedOperation | None:
        return _ROW_PLANNERS[kind.family](self.sim, kind, row)

    def note_outcome(self, row: DraftOperation, operation: PlannedOperation | None) -> None:
        """Let later rows point at what a row has made, or learn that it failed."""
        if operation:
            self.sim.row_operations[row.row] = operation
            self.sim.remember(row, operation.entering)
        if row.row in self.sim.invalid_rows:
            note_failure(self.sim, row)
