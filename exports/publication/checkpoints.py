"""Keeps checkpoints, which are read-only copies of the RDF store. Each publication makes one.

Oxigraph allows one writer and no reader beside it, so readers open the newest checkpoint instead.
"""

import json
import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from django.conf import settings
from pyoxigraph import Store

from ledger.errors import Refusal
from ledger.storage.local_files import file_lock, written_whole


@dataclass(frozen=True, slots=True)
class Edition:
    """Says which revision a store holds, and from which mapping and patch it was made."""

    revision: int
    revision_stamp: str
    # A hash of the base address, the mapping and the vocabularies, and the number of the last redaction.
    fingerprint: str
    # The token of its revision's patch.
    patch: str = ""

    def save(self, path: Path) -> None:
        with written_whole(path) as file:
            file.write(json.dumps(asdict(self)).encode())

    @classmethod
    def load(cls, path: Path) -> "Edition | None":
        try:
            return cls(**json.loads(path.read_bytes()))
        except (FileNotFoundError, ValueError, TypeError):
            return None


@dataclass(frozen=True, slots=True)
class Checkpoint:
    """A checkpoint is a read-only copy of the RDF store as it was at one publication."""

    folder: Path
    edition: Edition

    def open(self) -> Store:
        return Store.read_only(str(self.folder / "store"))


def rdf_folder() -> Path:
    folder: Path = settings.HOME / "rdf"
    (folder / "checkpoints").mkdir(parents=True, exist_ok=True)
    return folder


def newest_checkpoint() -> Checkpoint | None:
    """Return the newest checkpoint, to look at its edition only. To read its store, use `leased_checkpoint`."""
    try:
        folder = rdf_folder() / "checkpoints" / (rdf_folder() / "newest").read_text()
    except FileNotFoundError:
        return None
    edition = Edition.load(folder / "edition.json")
    return Checkpoint(folder, edition) if edition and (folder / "store").is_dir() else None


def published_revision() -> int:
    checkpoint = newest_checkpoint()
    return checkpoint.edition.revision if checkpoint else 0


@contextmanager
def leased_checkpoint() -> Iterator[Checkpoint]:
    """Yield the newest checkpoint, and keep it from being cleared away while it is in use."""
    with ExitStack() as lease:
        with file_lock(rdf_folder() / "checkpoints.lock", shared=True):
            checkpoint = newest_checkpoint()
            if checkpoint is None:
                raise Refusal("Nothing has been published yet.")
            lease.enter_context(file_lock(checkpoint.folder / "lease", shared=True))
        yield checkpoint


def make_checkpoint(store: Store, edition: Edition) -> None:
    folder = rdf_folder() / "checkpoints" / f"{edition.revision}-{secrets.token_hex(4)}"
    folder.mkdir()
    store.backup(folder / "store")
    edition.save(folder / "edition.json")
    with file_lock(rdf_folder() / "checkpoints.lock"), written_whole(rdf_folder() / "newest") as pointer:
        pointer.write(folder.name.encode())
    clear_old_checkpoints()


def clear_old_checkpoints() -> None:
    """Delete the checkpoints that are neither the newest nor in use.

    The caller holds the lock of publication, so none is being made.
    """
    with file_lock(rdf_folder() / "checkpoints.lock"):
        newest = newest_checkpoint()
        for older in (rdf_folder() / "checkpoints").iterdir():
            if newest is None or older != newest.folder:
                with suppress(BlockingIOError), file_lock(older / "lease", wait=False):
                    shutil.rmtree(older)
