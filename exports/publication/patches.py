"""Patches in the shared storage. They cannot be made again exactly, so they lie apart from the RDF store."""

import gzip
import io
import json
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from datetime import datetime
from itertools import islice
from typing import Any

from django.conf import settings
from django.utils import timezone

from ledger.database.batches import batches
from ledger.formats.change_sets import KINDS, kind_of
from ledger.queries import revision_stamp
from ledger.storage.shared_files import SharedFile, scratch_folder

# Stands for the base address, so that an installation can move. No text holds this character.
_BASE = b"<\0/"
PATCHES = "patches"
# The fingerprint of the mapping with which the patches were last found to agree.
CHECKED = SharedFile("checked")


def _file(revision: int, suffix: str) -> SharedFile:
    return SharedFile(f"{PATCHES}/{revision // 1000}/{revision}.{suffix}")


def _base() -> bytes:
    return f"<{settings.BASE_URL}/".encode()


def replaced_in_addresses(statement: str, old: str, new: str) -> str:
    """Not in a literal, which may quote an address."""
    start, end = statement.find('"'), statement.rfind('"')
    if start < 0:
        return statement.replace(old, new)
    return statement[:start].replace(old, new) + statement[start:end] + statement[end:].replace(old, new)


def _identifier(token: str) -> str:
    """Under another base address it is another patch."""
    return f"uuid:{uuid.uuid5(uuid.UUID(token), settings.BASE_URL)}" if token else ""


@dataclass(frozen=True, slots=True)
class Patch:
    revision: int
    revision_stamp: str
    token: str
    # That of the patch on which it builds; '' for the first.
    previous_token: str
    # How many changes there are of each kind.
    counts: dict[str, int]
    written: str
    # As it read then. An event's date, for one, may have been corrected since.
    reason: str = ""
    # Made afterwards from the records as they then stood, so it may hold later revisions' changes.
    is_reconstructed: bool = False

    @property
    def id(self) -> str:
        return _identifier(self.token)

    @property
    def previous_id(self) -> str:
        return _identifier(self.previous_token)

    @property
    def path(self) -> str:
        return f"/changes/{self.revision}"

    @property
    def added(self) -> int:
        return sum(count for kind, count in self.counts.items() if kind.endswith("Add"))

    @property
    def deleted(self) -> int:
        return sum(self.counts.values()) - self.added

    @property
    def time(self) -> datetime:
        return datetime.fromisoformat(self.written)

    @property
    def files(self) -> tuple[SharedFile, SharedFile]:
        """In the order in which they are written."""
        return _file(self.revision, f"{self.token}.gz"), _file(self.revision, "json")

    def blocks(self) -> Iterator[bytes]:
        """Its deletions, then its additions, many whole lines at a time."""
        base = _base()
        with self.files[0].open() as packed, gzip.open(packed) as file:
            while block := file.read(2**20):
                yield (block + file.readline()).replace(_BASE, base)

    def lines(self) -> Iterator[bytes]:
        return (line for block in self.blocks() for line in io.BytesIO(block).readlines())

    def additions(self) -> Iterator[bytes]:
        """As N-Quads, many whole lines at a time."""
        for block in self.blocks():
            if (start := 0 if block.startswith(b"A") else block.find(b"\nA ") + 1 or None) is not None:
                yield block[start + 2 :].replace(b"\nA ", b"\n")

    def deletions(self) -> Iterator[bytes]:
        return (line[2:] for line in islice(self.lines(), self.deleted))

    def as_rdf_patch(self) -> Iterator[bytes]:
        previous = f"H prev <{self.previous_id}> .\n" if self.previous_token else ""
        yield f"H id <{self.id}> .\n{previous}TX .\n".encode()
        yield from self.blocks()
        yield b"TC .\n"


def patch_of(revision: int) -> Patch | None:
    try:
        patch = Patch(**json.loads(_file(revision, "json").read()))
    except (ValueError, TypeError):
        return None
    return patch if patch.files[0].exists() else None


def is_journalled(revision: int) -> bool:
    patch = patch_of(revision)
    return patch is not None and patch.revision_stamp == revision_stamp(revision)


def discard(patch: Patch) -> None:
    _file(patch.revision, "json").delete()


def write_patch(
    revision: int, stamp: str, previous: Patch | None, lines: Iterable[str], **said: Any
) -> Patch:
    """It exists once its description does, which is written last."""
    token, counts = uuid.uuid4().hex, dict.fromkeys(KINDS, 0)
    base = _base().decode()

    def without_base(lines: list[str]) -> bytes:
        # Nearly always, no literal quotes an address.
        if any(base in line[line.find('"') : line.rfind('"')] for line in lines if '"' in line):
            return "".join(replaced_in_addresses(line, base, _BASE.decode()) for line in lines).encode()
        return "".join(lines).encode().replace(_base(), _BASE)

    with ExitStack() as stack:
        spools = {
            kind: stack.enter_context(tempfile.SpooledTemporaryFile(2**22, dir=str(scratch_folder())))
            for kind in KINDS
        }
        for batch in batches(lines, 20_000):
            by_kind: dict[str, list[str]] = {kind: [] for kind in KINDS}
            for line in batch:
                by_kind[kind_of(line)].append(line)
            for kind, own in by_kind.items():
                counts[kind] += len(own)
                if own:  # Members of a gzip file can be joined as they are.
                    spools[kind].write(gzip.compress(without_base(own), 3))
        whole, *others = spools.values()
        for spool in others:
            spool.seek(0)
            shutil.copyfileobj(spool, whole)
        whole.seek(0)
        _file(revision, f"{token}.gz").write(whole)
    patch = Patch(
        revision, stamp, token, previous.token if previous else "", counts, timezone.now().isoformat(), **said
    )
    _file(revision, "json").write(json.dumps(asdict(patch)).encode())
    return patch
