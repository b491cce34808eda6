"""Publication: bringing the RDF store up to the newest revision."""

import hashlib
import logging
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import pyoxigraph
from django.conf import settings
from pyoxigraph import NamedNode, Store

from exports.checkpoints import Edition, make_checkpoint, newest_checkpoint, rdf_folder
from exports.rdf import records
from exports.rdf.concepts import LABEL_PART, PLACEMENT_PART
from exports.rdf.events import INTERVAL_PART
from exports.rdf.syntaxes import parsed
from exports.rdf.terms import Quad
from exports.rdf.vocabulary import term, vocabulary_quads
from ledger.database import batches, consistent_read
from ledger.files import file_lock
from ledger.jobs import PUBLISH, finish_jobs
from ledger.queries import newest_revision, revision_stamp

logger = logging.getLogger(__name__)


def publish(*, from_scratch: bool = False) -> int:
    """Returns the revision that readers now see."""
    with published(from_scratch=from_scratch) as revision:
        return revision


@contextmanager
def published(*, from_scratch: bool = False) -> Iterator[int]:
    """Publishes, and for the length of the block keeps the database view and the store at that revision."""
    with file_lock(rdf_folder() / "publish.lock"), consistent_read():
        revision = newest_revision()
        wanted = Edition(revision, revision_stamp(revision), _fingerprint())
        if from_scratch or not _is_published(wanted):
            store = (None if from_scratch else _caught_up(wanted)) or _rebuilt()
            store.flush()
            wanted.save(rdf_folder() / "store.json")
            make_checkpoint(store, wanted)
            del store  # Closes it.
        yield revision
    finish_jobs(PUBLISH, revision, f"Published with revision {revision}.")


def _fingerprint() -> str:
    return hashlib.sha256(repr((records.MAPPING_VERSION, list(vocabulary_quads()))).encode()).hexdigest()


def _is_published(wanted: Edition) -> bool:
    checkpoint = newest_checkpoint()
    if checkpoint is None or checkpoint.edition != wanted:
        return False
    try:
        checkpoint.open()
    except (OSError, RuntimeError):
        return False
    return True


def _caught_up(wanted: Edition) -> Store | None:
    """None where the store cannot be built on.

    Each touched record is described afresh, so work that a crash interrupted is simply done again.
    """
    held = Edition.load(rdf_folder() / "store.json")
    if not held or not held.revision or not (rdf_folder() / "store" / "CURRENT").exists():
        return None
    if (held.fingerprint, held.revision_stamp) != (wanted.fingerprint, revision_stamp(held.revision)):
        return None
    try:
        store = Store(rdf_folder() / "store")
    except (OSError, RuntimeError) as error:
        logger.warning("The RDF store is damaged, and is being rebuilt: %s", error)
        return None
    for paths, quads in records.changed_records(held.revision):
        _replace(store, paths, quads)
    return store


def _replace(store: Store, paths: list[str], quads: Iterable[Quad]) -> None:
    stale = {quad for path in paths for quad in _description(store, settings.BASE_URL + path)}
    for batch in batches(parsed(quads), 50_000):
        store.extend(quad for quad in batch if quad not in stale)
        stale.difference_update(batch)
    for quad in stale:
        store.remove(quad)


def _description(store: Store, iri: str) -> Iterator[pyoxigraph.Quad]:
    """What the store says of a record and of the parts that it owns."""
    subjects = [NamedNode(iri + part) for part in ("", LABEL_PART, INTERVAL_PART)]
    from_region = NamedNode(term("openbiodiv:rcc5fromRegion")[1:-1])
    for quad in store.quads_for_pattern(None, from_region, subjects[0]):
        if isinstance(quad.subject, NamedNode) and quad.subject.value.startswith(iri + PLACEMENT_PART):
            subjects.append(quad.subject)
    for subject in subjects:
        yield from store.quads_for_pattern(subject, None, None)


def _rebuilt() -> Store:
    (rdf_folder() / "store.json").unlink(missing_ok=True)
    shutil.rmtree(rdf_folder() / "store", ignore_errors=True)  # Readers have their checkpoint.
    store = Store(rdf_folder() / "store")
    store.bulk_extend(parsed(records.all_quads()))
    return store
