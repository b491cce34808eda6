"""The results of a comparison's rows. They are placed once all have entered, since names may change hands."""

from taxonomy.history.planned_records import PARENT, Step
from taxonomy.names.qualifiers import NO_PARENT
from taxonomy.planning import lookup
from taxonomy.planning.operations.naming import nth
from taxonomy.planning.simulation import Simulation
from taxonomy.vocabulary.findings import Code
from taxonomy.vocabulary.operation_types import MOVE


def place_as_written(sim: Simulation, entries: list[Step]) -> None:
    """One that is given no parent has none."""
    for entry in entries:
        for index, taxon in enumerate(entry.entering):
            text = nth(entry.written.parent, index) if entry.written else ""
            is_moved = any(move.occasion is entry.occasion for move in taxon.relations.get(PARENT, ()))
            if text in ("", NO_PARENT) or is_moved:
                continue
            parent = lookup.find_living(sim, text, entry.row, "parent")
            if parent is taxon:
                sim.report(Code.CYCLE, f"{taxon} cannot lie inside itself.", entry.row, "parent")
            elif parent:
                sim.add(MOVE, entry.row, taxon=taxon, after=(parent,), detail_of=(entry,), is_drafted=False)


def refuse_twins(sim: Simulation, entries: list[Step]) -> None:
    for entry in entries:
        for taxon in filter(sim.is_alive, entry.entering):
            for twin in sim.workspace.named(taxon.parsed.key):
                is_rival = twin.name is taxon.name and twin is not taxon and sim.is_alive(twin)
                if is_rival and sim.parent_of(twin) is sim.parent_of(taxon):
                    message = f"{twin} is already accepted there, since {twin.entries[0].occasion}."
                    sim.report(Code.ALREADY_EXISTS, message, entry.row, "after")
