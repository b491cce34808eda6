"""Fetches, in a few queries, the history that a draft's rows will ask about one by one."""

from ledger.progress import track
from taxonomy.draft import ROW_MARK, Draft
from taxonomy.identifiers import paths_meant_by
from taxonomy.names.parsing import MAX_NAME_LENGTH, parse_name
from taxonomy.planning.placement import holder_names
from taxonomy.planning.shape import name_cells
from taxonomy.planning.simulation import Simulation


def preload(sim: Simulation, draft: Draft) -> None:
    keys: set[str] = set()
    paths: list[str] = []
    for row in track(draft.operations(), "Looking up names", draft.size):
        for column, text in name_cells(row, sim.workspace.registry.find(row.operation)):
            paths += paths_meant_by(text, sim.classification.slug)
            if not text.startswith(ROW_MARK) and len(text) <= MAX_NAME_LENGTH:
                name = parse_name(text, row.authorship if column == "after" else "")
                keys.add(name.key)
                keys.update(parse_name(holder).key for holder, _ in holder_names(name))
                sim.genus_keys.add(parse_name(name.genus).key if name.genus else "")
    sim.workspace.load_paths(paths)
    sim.workspace.load_names(keys)
