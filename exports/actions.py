"""Publishes revisions: writes each new revision's patch, and brings the RDF store up to the newest."""

import gc
import gzip
import hashlib
import logging
import shutil
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cache

from django.conf import settings
from django.db.models import Max
from pyoxigraph import RdfFormat, Store, parse

from exports.publication import differences
from exports.publication.checkpoints import (
    Checkpoint,
    Edition,
    leased_checkpoint,
    make_checkpoint,
    newest_checkpoint,
    rdf_folder,
)
from exports.publication.loading import loading_into
from exports.publication.patches import CHECKED, Patch, discard, is_journalled, patch_of, write_patch
from exports.publication.preimages import forget_preimages
from exports.publication.revisions import reason_of
from exports.rdf import records
from exports.rdf.syntaxes import parsed
from exports.rdf.vocabulary import vocabulary_quads
from ledger.actions import EVERYTHING, open_revision, operator_account
from ledger.database.batches import batches
from ledger.database.transactions import consistent_read, ledger_lock
from ledger.jobs.queue import PUBLISH, finish_jobs, queue_job
from ledger.models import Job, Redaction, Touch
from ledger.queries import newest_revision, revision_stamp
from ledger.storage.local_files import file_lock
from ledger.storage.locks import installation_lock
from taxonomy.queries.history import recent_revisions

logger = logging.getLogger(__name__)


class _Damaged(Exception):
    """A patch could not be read, and has been discarded."""


def publish(*, from_scratch: bool = False) -> int:
    """Publish every approved revision, and return the number of the one that readers now see."""
    with published(from_scratch=from_scratch) as checkpoint:
        return checkpoint.edition.revision


@contextmanager
def published(*, from_scratch: bool = False) -> Iterator[Checkpoint]:
    """Publish, and yield the checkpoint. Within the block, the database is read at the checkpoint's revision."""
    with ExitStack() as view:
        with file_lock(rdf_folder() / "publish.lock"):
            view.enter_context(consistent_read())
            while not _is_brought_up_to_date(from_scratch=from_scratch):
                view.close()
                _open_revision_for_the_rest()
                view.enter_context(consistent_read())
                from_scratch = False
            checkpoint = view.enter_context(leased_checkpoint())
        yield checkpoint
    revision = checkpoint.edition.revision
    forget_preimages(revision)
    finish_jobs(PUBLISH, revision, f"Published with revision {revision}.")


def publish_if_outdated() -> None:
    """Queue a publication if the patches no longer match this installation and none is waiting.

    That happens after an upgrade, or when a command has run with another base address than the portal's.
    """
    revision = newest_revision()
    is_waiting = Job.objects.filter(
        kind=PUBLISH, state__in=[state for state in Job.State if state != Job.State.DONE]
    )
    if (_is_doubted() or (revision and not is_journalled(revision))) and not is_waiting.exists():
        queue_job(PUBLISH)


def follow_patches() -> None:
    """Bring this machine's store up to the newest patch, whichever machine wrote it."""
    if _patch_to_follow() is None:
        return
    with suppress(BlockingIOError), file_lock(rdf_folder() / "publish.lock", wait=False), consistent_read():
        if (revision := _patch_to_follow()) is not None:
            store = _flushed(revision, from_scratch=False)
            make_checkpoint(store, _edition(revision))
            del store  # Closes it, before another process may open it.


def _patch_to_follow() -> int | None:
    checkpoint, newest = newest_checkpoint(), newest_revision()
    held_revision = checkpoint.edition.revision if checkpoint else None
    revision = next((number for number in range(newest, 0, -1) if is_journalled(number)), 0)
    is_ahead = held_revision is not None and revision < held_revision <= newest
    return None if is_ahead or (checkpoint and checkpoint.edition == _edition(revision)) else revision


def _is_doubted() -> bool:
    """Tell whether the patches were last checked under another fingerprint than today's."""
    return CHECKED.read().decode() not in ("", _store_fingerprint())


def fingerprint() -> str:
    """Return a hash of the base address, the mapping's version and the vocabularies."""
    return _fingerprint(settings.BASE_URL, records.MAPPING_VERSION)


@cache
def _fingerprint(base_url: str, mapping_version: int) -> str:
    return hashlib.sha256(repr((mapping_version, list(vocabulary_quads()))).encode()).hexdigest()


def _store_fingerprint() -> str:
    """Return the fingerprint together with the last redaction that rewrote patches, after which no store may be kept."""
    redaction = Redaction.objects.filter(text="", first_patch__isnull=False).aggregate(last=Max("pk"))["last"]
    return f"{fingerprint()} {redaction}" if redaction else fingerprint()


def _edition(revision: int) -> Edition:
    patch = patch_of(revision)
    return Edition(revision, revision_stamp(revision), _store_fingerprint(), patch.token if patch else "")


def _is_brought_up_to_date(*, from_scratch: bool) -> bool:
    """Bring the store and its checkpoint up to the newest revision, and tell whether that succeeded.

    It fails where the patches lead to other triples than the records now give, as after an upgrade.
    """
    revision, is_doubted = newest_revision(), from_scratch or _is_doubted()
    if not is_doubted and _is_published(_edition(revision)):
        return True
    store = _flushed(revision, from_scratch=from_scratch)
    if is_doubted:
        with closing(differences.of_everything(store)) as rest:
            if any(rest):
                return False
    if CHECKED.read().decode() != _store_fingerprint():
        CHECKED.write(_store_fingerprint().encode())
    make_checkpoint(store, _edition(revision))
    return True


def _flushed(revision: int, *, from_scratch: bool) -> Store:
    store = _caught_up(revision, from_scratch=from_scratch)
    store.flush()
    _edition(revision).save(rdf_folder() / "store.json")
    return store


def _open_revision_for_the_rest() -> None:
    """Open a revision for the triples that the patches lack or hold in excess, so that followers get the change too."""
    with ledger_lock():
        revision = open_revision(operator_account(), "The RDF was made afresh from the approved records")
        Touch.objects.create(revision=revision, kind=EVERYTHING, record_id=0)


def _is_published(wanted: Edition) -> bool:
    checkpoint = newest_checkpoint()
    if checkpoint is None or checkpoint.edition != wanted:
        return False
    try:
        checkpoint.open()
    except (OSError, RuntimeError):
        return False
    return True


def _caught_up(revision: int, *, from_scratch: bool) -> Store:
    """Return the store with every patch up to `revision` applied, writing those that are missing.

    A patch is on disk before it is applied to a store that is kept, and applying it twice does no harm.
    So a crash needs no repair.
    """
    while True:
        store, held_revision = (None if from_scratch else _kept_store()) or (_empty_store(), 0)
        if not revision:
            store.bulk_extend(parsed(vocabulary_quads()))
        previous = patch_of(held_revision)
        try:
            for number in range(held_revision + 1, revision + 1):
                previous = _advance(store, previous, number)
        except _Damaged:
            del store  # Closes it.
            from_scratch = True
        else:
            return store


def _kept_store() -> tuple[Store, int] | None:
    """Return the store on disk with the revision that it holds, or None if it cannot be built upon."""
    edition = Edition.load(rdf_folder() / "store.json")
    if (
        not edition
        or not edition.patch
        or edition != _edition(edition.revision)
        or not (rdf_folder() / "store" / "CURRENT").exists()
    ):
        return None
    # The store may be part of the way through a later patch, which must then still be there to be applied again.
    started = Edition.load(rdf_folder() / "started.json")
    if started and started != _edition(started.revision):
        return None
    try:
        return Store(rdf_folder() / "store"), edition.revision
    except (OSError, RuntimeError) as error:
        logger.warning("The RDF store is damaged, and is being rebuilt: %s", error)
        return None


def _empty_store() -> Store:
    if (rdf_folder() / "store").exists():
        gc.collect()  # A store is closed only by being dropped, and a failure's traceback may still hold one.
    (rdf_folder() / "store.json").unlink(missing_ok=True)
    (rdf_folder() / "started.json").unlink(missing_ok=True)
    shutil.rmtree(rdf_folder() / "store", ignore_errors=True)  # Readers have their checkpoint.
    return Store(rdf_folder() / "store")


def _advance(store: Store, previous: Patch | None, revision: int) -> Patch:
    """Apply and return the revision's patch that builds on `previous`, writing it if there is none."""

    def written() -> Patch | None:
        patch, wanted = patch_of(revision), (revision_stamp(revision), previous.token if previous else "")
        return patch if patch and (patch.revision_stamp, patch.previous_token) == wanted else None

    if (patch := written()) is None:
        with installation_lock("journal"):  # Another machine may be writing it.
            patch = written()
            if patch is None and revision == 1 and not _is_about_everything(revision):
                # The first patch needs nothing from the store, and a crash leaves a store that is not kept.
                with loading_into(store) as load:
                    return _new_patch(previous, revision, store, load)
            patch = patch or _new_patch(previous, revision, store)
    _apply(patch, store)
    return patch


def _is_about_everything(revision: int) -> bool:
    return Touch.objects.filter(revision=revision, kind=EVERYTHING).exists()


def _new_patch(
    previous: Patch | None, revision: int, store: Store, on_additions: Callable[[bytes], None] | None = None
) -> Patch:
    is_whole = _is_about_everything(revision)
    lines = differences.of_everything(store) if is_whole else differences.of_revision(store, revision)
    # If the revision was published before, later revisions have kept no preimages for it.
    was_published = Job.objects.filter(kind=PUBLISH, revision=revision, state=Job.State.DONE).exists()
    is_reconstructed = was_published and revision < newest_revision()
    reason = reason_of(recent_revisions().get(number=revision))
    return write_patch(
        revision,
        revision_stamp(revision),
        previous,
        lines,
        on_additions,
        reason=reason,
        is_reconstructed=is_reconstructed,
    )


def _apply(patch: Patch, store: Store) -> None:
    _edition(patch.revision).save(rdf_folder() / "started.json")
    try:
        for lines in batches(patch.deletions()):
            for quad in parse(b"".join(lines), RdfFormat.N_QUADS):
                store.remove(quad)
        with loading_into(store) as load:
            for block in patch.additions():
                load(block)
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        logger.warning(
            "The patch of revision %s is damaged, and is being made again: %s", patch.revision, str(error)
        )
        discard(patch)
        raise _Damaged from None
