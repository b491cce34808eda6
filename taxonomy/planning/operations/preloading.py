"""Fetches, in a few queries, the history that a draft's rows will ask about one by one."""

from collections.abc import Callable, Iterable

from ledger.jobs.progress import track
from taxonomy.draft import ROW_MARK, Draft
from taxonomy.identifiers import paths_meant_by
from taxonomy.names.holders import holder_names
from taxonomy.names.parsing import MAX_NAME_LENGTH, parse_name
from taxonomy.planning.operations.shape import name_cells
from taxonomy.planning.simulation import Simulation

# From the names in a draft's cells, the keys of other names that will be looked up.
FurtherKeys = Callable[[Simulation, list[str]], set[str]]


def preload(sim: Simulation, draft: Draft, further_keys: Iterable[FurtherKeys]) -> None:
    names: list[str] = []
    keys: set[str] = set()
    paths: list[str] = []
    holders, genera = set[str](), set[str]()
    for row in track(draft.operations(), "Looking up names", draft.size):
        cells = name_cells(row, sim.workspace.registry.find(row.operation))
        for column, text in (
            cells + [("candidates", text) for text in row.candidates] if row.candidates else cells
        ):
            if text.startswith(ROW_MARK):
                continue
            paths += paths_meant_by(text, sim.classification.slug)
            if not text.startswith("/") and len(text) <= MAX_NAME_LENGTH:
                has_authorship = column == "after" or (column == "before" and not row.after)
                name = row.parse(text, row.authorship if has_authorship else "")
                names.append(text)
                keys.add(name.key)
                holders.update(holder for holder, _ in holder_names(name))
                genera.add(name.genus)
    keys.update(parse_name(holder).key for holder in holders)
    sim.genus_keys.update(parse_name(genus).key if genus else "" for genus in genera)
    sim.workspace.load_paths(paths)
    sim.workspace.load_names(keys.union(*(keys_for(sim, names) for keys_for in further_keys)))
