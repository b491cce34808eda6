"""Writes to the store in which a copy is kept. Each change can be made twice without harm."""

import re
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path
from typing import Protocol

from pyoxigraph import NamedNode, Quad, Store

from ledger.database.batches import batches
from ledger.errors import Refusal
from ledger.formats.change_sets import QuadChange
from ledger.http.client import answer_from

_IN_ONE_REQUEST = 5000


class Target(Protocol):
    """A target is a store that can be cleared, loaded and patched."""

    def clear(self, graphs: list[str]) -> None: ...

    def load(self, quads: Iterable[Quad]) -> None: ...

    def apply(self, changes: Iterable[QuadChange]) -> None: ...


class LocalStore:
    """Keeps a copy in an Oxigraph store in a folder."""

    def __init__(self, folder: Path) -> None:
        try:
            self.store = Store(folder)
        except (OSError, RuntimeError) as error:
            raise Refusal(
                f"The store in {folder} cannot be opened. Is another program using it? {error}"
            ) from None

    def clear(self, graphs: list[str]) -> None:
        for graph in graphs:
            self.store.remove_graph(NamedNode(graph))

    def load(self, quads: Iterable[Quad]) -> None:
        self.store.bulk_extend(quads)
        self.store.flush()

    def apply(self, changes: Iterable[QuadChange]) -> None:
        for batch in batches(changes, 50_000):
            for is_added, run in groupby(batch, key=lambda change: change.is_added):
                if is_added:
                    self.store.extend(change.quad for change in run)
                else:
                    for change in run:
                        self.store.remove(change.quad)
        self.store.flush()


class SparqlStore:
    """Keeps a copy in any store with SPARQL 1.1 Update. A patch that fits one request is applied as a whole."""

    def __init__(self, url: str) -> None:
        self.url = url

    def _update(self, operations: Iterable[str]) -> None:
        headers = {"Content-Type": "application/sparql-update; charset=utf-8"}
        with answer_from(self.url, headers, " ;\n".join(operations).encode()) as answer:
            answer.read()

    def clear(self, graphs: list[str]) -> None:
        self._update(f"DROP SILENT GRAPH {NamedNode(graph)}" for graph in graphs)

    def load(self, quads: Iterable[Quad]) -> None:
        self.apply(QuadChange(True, quad) for quad in quads)

    def apply(self, changes: Iterable[QuadChange]) -> None:
        for batch in batches(changes, _IN_ONE_REQUEST):
            runs = groupby(batch, key=lambda change: change.is_added)
            self._update(
                f"{'INSERT' if is_added else 'DELETE'} DATA {{\n{_in_graphs([change.quad for change in run])}}}"
                for is_added, run in runs
            )


def _in_graphs(quads: list[Quad]) -> str:
    """Return the quads as the GRAPH blocks of a SPARQL update."""
    by_graph = groupby(sorted(quads, key=lambda quad: str(quad.graph_name)), key=lambda quad: quad.graph_name)
    blocks = (
        f"GRAPH {graph} {{\n" + "".join(f"{quad.triple} .\n" for quad in graph_quads) + "}\n"
        for graph, graph_quads in by_graph
    )
    # Some stores decode \u0022 before they parse, also where its backslash is itself escaped text.
    return re.sub(
        r"\\\\([uU]?)",
        lambda match: "\\\\" + "".join(f"\\u{ord(letter):04X}" for letter in match[1]),
        "".join(blocks),
    )
