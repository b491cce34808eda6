"""Places the results of a comparison's rows. That waits until all have entered, since names may change hands."""

from taxonomy.history.planned_records import PARENT, PlannedOperation
from taxonomy.names.qualifiers import NO_PARENT
from taxonomy.planning import lookup
from taxonomy.planning.operations.naming import nth
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import MOVE


def place_as_written(sim: Simulation, entries: list[PlannedOperation]) -> None:
    """Place each new concept in the parent that its row gives. One that is given no parent has none."""
    for entry in entries:
        for index, concept in enumerate(entry.entering):
            text = nth(entry.written.parent, index) if entry.written else ""
            is_moved = any(move.event is entry.event for move in concept.relations.get(PARENT, ()))
            if text in ("", NO_PARENT) or is_moved:
                continue
            parent = lookup.find_living(sim, text, entry.row, "parent")
            if parent is concept:
                sim.report(Code.CYCLE, f"{concept} cannot lie inside itself.", entry.row, "parent")
            elif parent:
                sim.add(MOVE, entry.row, taxon=concept, after=(parent,), detail_of=(entry,), is_drafted=False)


def refuse_twins(sim: Simulation, entries: list[PlannedOperation]) -> None:
    """Report each new concept that has the same name and parent as another living one."""
    for entry in entries:
        for concept in filter(sim.is_alive, entry.entering):
            for twin in sim.workspace.named(concept.parsed.key):
                is_rival = twin.name is concept.name and twin is not concept and sim.is_alive(twin)
                if is_rival and sim.parent_of(twin) is sim.parent_of(concept):
                    message = f"{twin} is already accepted there, since {twin.entries[0].event}."
                    sim.report(Code.ALREADY_EXISTS, message, entry.row, "after")
