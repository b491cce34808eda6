"""Checks that all that is derived equals what the approved records give."""

import zlib
from collections.abc import Iterator

from exports.publication.checkpoints import Checkpoint
from exports.publication.dumps import standing_lines
from exports.publication.patches import Patch, patch_of
from exports.rdf.records import all_quads
from exports.rdf.syntaxes import parsed
from exports.releases.manifests import release_faults
from ledger.models import Redaction
from taxonomy.history import derivation, invariants
from taxonomy.history.fact_derivation import stale_fact_subjects
from taxonomy.queries.duplicates import duplicate_faults
from taxonomy.queries.unplaced import unplaced_faults


def history_faults() -> Iterator[str]:
    """Report each concept whose derived state is stale or that breaks an invariant."""
    for concepts in derivation.all_concepts():
        for concept in derivation.stale_concepts(concepts):
            yield f"The derived state of {concept.path} differs from what its operations give."
        for concept in concepts:
            yield from (f"{concept.path}: {breach.message}" for breach in invariants.breaches(concept))
    for subject in stale_fact_subjects():
        yield f"The derived facts of {subject.path} differ from what its events give."
    yield from unplaced_faults()
    yield from duplicate_faults()


def store_faults(checkpoint: Checkpoint) -> Iterator[str]:
    """Report where the RDF store, the patches, the dump or a release is not as it should be."""
    store = checkpoint.open()
    present = 0
    for quad in parsed(all_quads()):
        if quad in store:
            present += 1
        else:
            yield f"The RDF store lacks {quad.triple}."
    if surplus := len(store) - present:
        yield f"The RDF store holds {surplus:,} triples that the approved records do not give."
    damage = list(_journal_faults(checkpoint.edition.revision, present + surplus))
    yield from damage or _dump_faults(checkpoint, present + surplus)
    yield from release_faults()
    for redaction in Redaction.objects.filter(finished=None):
        yield f"{redaction} is not finished. A worker goes on with it, and so does `redact` when it is run again."


def _journal_faults(revision: int, triples: int) -> Iterator[str]:
    token, total = "", 0
    for number in range(1, revision + 1):
        patch = patch_of(number)
        if patch is None or patch.previous_token != token or not _is_whole(patch):
            yield f"The patch of revision {number} is missing or damaged."
            return
        token, total = patch.token, total + patch.added - patch.deleted
    if revision and total != triples:
        yield f"The patches add up to {total:,} triples, but the RDF store holds {triples:,}."


def _dump_faults(checkpoint: Checkpoint, triples: int) -> Iterator[str]:
    blocks = standing_lines(checkpoint)
    if blocks and (count := sum(block.count(b"\n") for block in blocks)) != triples:
        yield f"The dump has {count:,} triples, but the RDF store holds {triples:,}."


def _is_whole(patch: Patch) -> bool:
    try:
        return sum(block.count(b"\n") for block in patch.blocks()) == patch.added + patch.deleted
    except (OSError, EOFError, zlib.error):
        return False
