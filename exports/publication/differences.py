"""Works out a patch's lines, which are the quads that the store must gain and lose."""

import tempfile
from collections.abc import Generator, Iterator

import pyoxigraph
from django.conf import settings
from django.db import models
from pyoxigraph import NamedNode, RdfFormat, Store

from exports.publication.loading import loading_into
from exports.publication.preimages import described_after
from exports.rdf import records
from exports.rdf.concepts import PLACEMENT_FRAGMENT
from exports.rdf.syntaxes import parsed
from exports.rdf.vocabulary import term, vocabulary_quads
from ledger.database.batches import batches
from ledger.models import kind_of
from ledger.queries import kinds_touched_by, touched_by
from ledger.storage.shared_files import scratch_folder
from taxonomy.models import Classification, Concept, Event, FactSet, Name, load_registry

_LINES_OF_AN_EVENT = 100_000


def of_revision(store: Store, revision: int) -> Iterator[str]:
    """Yield the lines of a revision's patch. `store` must hold the revision before it."""
    registry = load_registry()
    if revision == 1:
        yield from (f"A {' '.join(quad)} .\n" for quad in dict.fromkeys(vocabulary_quads()))
    has_facts, touched_kinds = FactSet.everything.exists(), kinds_touched_by(revision)
    for model in (model for model in records.DESCRIBERS if kind_of(model) in touched_kinds):
        follows_links = model is Classification or (has_facts and model in (Concept, Name))
        for ids in touched_by(revision, model):
            paths = records.paths_of(model, ids).values() if revision > 1 else ()
            held = {
                quad: None
                for path in paths
                for quad in _description(store, model, settings.BASE_URL + path, follows_links)
            }
            lines = described_after(revision, model, ids, registry)
            if not held:
                # An event has a line for each of its operations and facts, and those lines never repeat.
                for part in batches(lines, _LINES_OF_AN_EVENT) if model is Event else [lines]:
                    yield from [f"A {line} .\n" for line in dict.fromkeys(part)]
                continue
            quads = dict.fromkeys(
                pyoxigraph.parse("".join(f"{line} .\n" for line in lines), RdfFormat.N_QUADS)
            )
            yield from (f"A {quad} .\n" for quad in quads if quad not in held)
            yield from (f"D {quad} .\n" for quad in held if quad not in quads)


def _description(
    store: Store, model: type[models.Model], iri: str, follows_links: bool
) -> Iterator[pyoxigraph.Quad]:
    """Yield the quads that the store holds about a record and about the nodes that it owns.

    The nodes of facts and own fields have no fixed names, so they are found only with `follows_links`.
    """
    subjects = [NamedNode(iri + fragment) for fragment in ("", *records.OWNED_FRAGMENTS.get(model, ()))]
    from_region = NamedNode(term("openbiodiv:rcc5fromRegion")[1:-1])
    for quad in store.quads_for_pattern(None, from_region, subjects[0]) if model is Concept else ():
        if isinstance(quad.subject, NamedNode) and quad.subject.value.startswith(iri + PLACEMENT_FRAGMENT):
            subjects.append(quad.subject)
    owned = f"{iri}#"
    for subject in subjects:
        quads = list(store.quads_for_pattern(subject, None, None))
        yield from quads
        for node in (quad.object for quad in quads) if follows_links else ():
            if isinstance(node, NamedNode) and node.value.startswith(owned) and node not in subjects:
                subjects.append(node)


def of_everything(store: Store) -> Generator[str, None, None]:
    """Yield the patch lines that make the store hold exactly what the approved records give."""
    present = 0
    for quad in parsed(records.all_quads()):
        if quad in store:
            present += 1
        else:
            yield f"A {quad} .\n"
    if present != len(store):
        with tempfile.TemporaryDirectory(dir=scratch_folder()) as folder:
            wanted = Store(folder)
            with loading_into(wanted) as load:
                for quads in batches(records.all_quads()):
                    load("".join(f"{' '.join(quad)} .\n" for quad in quads).encode())
            yield from (f"D {quad} .\n" for quad in store if quad not in wanted)
            del wanted, load  # Closes it.
