"""Gives a first parent to each concept that an event brings in."""

from dataclasses import dataclass

from taxonomy.history import timeline
from taxonomy.history.heirs import placement_sources
from taxonomy.history.planned_records import PARENT, PlannedConcept, PlannedOperation, concepts_among
from taxonomy.names.combination import prefix_due, prefix_of
from taxonomy.names.holders import holder_names
from taxonomy.names.parsing import ParsedName, parse_name
from taxonomy.planning import lookup
from taxonomy.planning.operations.heirs import living_heir, prefix_under
from taxonomy.planning.operations.naming import nth
from taxonomy.planning.operations.relations import can_hold
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary import ranks
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import MOVE, SUBDIVIDE


@dataclass(slots=True)
class _Waiting:
    concept: PlannedConcept
    entry: PlannedOperation
    parent_text: str
    # The name as the row spells it. The one on record may have been given with another subgenus, or none.
    written: ParsedName
    # The parents that the name implied when the row was read, since the genus may end later in the event.
    by_name: list[PlannedConcept]


class Placer:
    """Places an event's new concepts. A default parent waits for the event's end, since a `move` row may give another."""

    def __init__(self, sim: Simulation) -> None:
        self.sim = sim
        self._waiting: list[_Waiting] = []

    def expect(self, entry: PlannedOperation) -> None:
        """Place the concepts that an operation brings in if their parent is clear, or else keep them waiting."""
        for index, concept in enumerate(entry.entering):
            text = nth(entry.written.parent, index) if entry.written else ""
            named = (
                [parent for parent in lookup.living_meant(self.sim, text) if can_hold(parent, concept)]
                if text
                else []
            )
            if len(named) == 1:
                self._place(concept, named[0], entry, is_drafted=False)
            elif entry.type is SUBDIVIDE and not text:
                self._place(concept, concepts_among(entry.before)[0], entry)
            else:
                written = _as_written(entry, index, concept)
                by_name = self._by_name(concept, written)
                # A subspecies' species may come in a later row, and is then nearer than the genus.
                is_nearest = not concept.parsed.infraspecific or any(
                    holder.parsed.specific for holder in by_name
                )
                self._waiting.append(_Waiting(concept, entry, text, written, by_name if is_nearest else []))

    def place_waiting(self, *, consequences_drafted: bool) -> None:
        """Place the waiting concepts, higher ranks first. Any whose parent may yet be drafted keep waiting until then."""
        queue, self._waiting = self._waiting, []
        for waiting in sorted(queue, key=lambda waiting: ranks.rank_level(waiting.concept.rank)):
            if not consequences_drafted and self._may_need_a_consequence(waiting):
                self._waiting.append(waiting)
                continue
            concept, entry = waiting.concept, waiting.entry
            moves = [
                operation for operation in concept.relations.get(PARENT, ()) if operation.event is entry.event
            ]
            parent = (
                self._stated(waiting) if waiting.parent_text else None if moves else self._default(waiting)
            )
            if moves and not moves[0].before and not moves[0].causes:
                moves[0].detail_of = (entry,)
            if parent and not moves:
                self._place(concept, parent, entry, is_drafted=not waiting.parent_text)

    def _may_need_a_consequence(self, waiting: _Waiting) -> bool:
        """Say whether the concept's parent may be a new combination that has yet to be drafted."""
        if waiting.parent_text:
            return not lookup.living_meant(self.sim, waiting.parent_text)
        holders = waiting.by_name or self._by_name(waiting.concept, waiting.written)
        return bool(waiting.concept.parsed.infraspecific) and not any(
            holder.parsed.specific for holder in holders
        )

    def _place(
        self,
        concept: PlannedConcept,
        parent: PlannedConcept,
        entry: PlannedOperation,
        *,
        is_drafted: bool = True,
    ) -> None:
        self.sim.add(
            MOVE, entry.row, taxon=concept, after=(parent,), detail_of=(entry,), is_drafted=is_drafted
        )

    def _stated(self, waiting: _Waiting) -> PlannedConcept | None:
        concept, row = waiting.concept, waiting.entry.row
        parent = lookup.find_living(
            self.sim, waiting.parent_text, row, "parent", lambda holder: can_hold(holder, concept)
        )
        if parent is concept:
            self.sim.report(Code.CYCLE, f"{concept} cannot lie inside itself.", row, "parent")
            return None
        return parent

    def _default(self, waiting: _Waiting) -> PlannedConcept | None:
        """Choose a parent for a concept whose row gives none, from its name and from where its predecessors stood."""
        sim, concept, row = self.sim, waiting.concept, waiting.entry.row
        inherited = self._inherited(concept, waiting.entry)
        holders = holder_names(waiting.written)
        if not holders:
            return inherited
        by_name = waiting.by_name or self._by_name(concept, waiting.written)
        # What it inherits may be more exact, such as a subgenus, or settle which of two homonyms is meant.
        if any(holder in timeline.lineage_at(inherited, sim.now) for holder in by_name):
            return inherited
        if len(by_name) > 1:
            lookup.report_ambiguity(sim, by_name[0].parsed.canonical, by_name, row, "parent")
            return None
        if not by_name:
            outcome = f"stays in {inherited}" if inherited else "has no parent"
            message = f"No {holders[-1][1]} {holders[-1][0]} can hold {concept} on {sim.event.date}, so it {outcome}."
            sim.warn(Code.NO_PARENT, message, row, "parent", concept, concept.parsed)
        return by_name[0] if by_name else inherited

    def _by_name(self, concept: PlannedConcept, written: ParsedName) -> list[PlannedConcept]:
        for text, rank in holder_names(written):
            holders = [
                holder
                for holder in self.sim.workspace.named(parse_name(text).key)
                if holder.rank in (rank, ranks.UNRANKED)
                and self.sim.is_alive(holder)
                and can_hold(holder, concept)
            ]
            if rank == ranks.SUBGENUS:
                holders = [
                    holder
                    for holder in holders
                    if prefix_under(self.sim, holder).genus == concept.parsed.genus
                ]
            if holders:
                return holders
        return []

    def _inherited(self, concept: PlannedConcept, entry: PlannedOperation) -> PlannedConcept | None:
        """Return the parent of the concept's predecessors, or a higher one if the concept has been raised in rank."""
        sim = self.sim
        parents: list[PlannedConcept] = []
        for model in placement_sources(concept, entry):
            lineage = (
                living_heir(sim, ancestor) for ancestor in timeline.lineage_at(sim.parent_of(model), sim.now)
            )
            parent = next(
                (
                    holder
                    for holder in lineage
                    if holder and holder not in entry.after and can_hold(holder, concept)
                ),
                None,
            )
            parents += [parent] if parent and parent not in parents else []
        if len(parents) > 1 and not concept.parsed.genus:
            message = f"The taxa before had different parents; {concept} is placed in {parents[0]}."
            sim.report(Code.ASSUMED, message, entry.row, "parent")
        return parents[0] if parents else None


def _as_written(entry: PlannedOperation, index: int, concept: PlannedConcept) -> ParsedName:
    written = (
        parse_name(entry.written.after[index], entry.written.authorship) if entry.written else concept.parsed
    )
    return written if written.key == concept.parsed.key else concept.parsed


def disagrees_with_parent(sim: Simulation, concept: PlannedConcept) -> bool:
    return prefix_due(concept.parsed, prefix_under(sim, sim.parent_of(concept))) != prefix_of(concept.parsed)
