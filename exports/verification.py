"""Checks that all that is derived equals what the approved records give."""

from collections.abc import Iterator

from exports.checkpoints import leased_checkpoint
from exports.rdf.records import all_quads
from exports.rdf.syntaxes import parsed
from taxonomy.history import derivation, invariants


def history_faults() -> Iterator[str]:
    for taxa in derivation.all_taxa():
        for taxon in derivation.stale_concepts(taxa):
            yield f"The derived state of {taxon.path} differs from what its operations give."
        for taxon in taxa:
            yield from (f"{taxon.path}: {breach.message}" for breach in invariants.breaches(taxon))


def store_faults() -> Iterator[str]:
    with leased_checkpoint() as checkpoint:
        store = checkpoint.open()
        found = 0
        for quad in parsed(all_quads()):
            if quad in store:
                found += 1
            else:
                yield f"The RDF store lacks {quad.triple}."
        if surplus := len(store) - found:
            yield f"The RDF store holds {surplus:,} triples that the approved records do not give."
