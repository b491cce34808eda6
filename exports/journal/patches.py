"""Patches on disk. They cannot be made again exactly, so they lie apart from the RDF store."""

import gzip
import json
import shutil
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils import timezone

from ledger.change_sets import KINDS, kind_of
from ledger.database import batches
from ledger.files import written_whole

# Stands for the base address, so that an installation can move. No text holds this character.
_BASE = b"<\0/"


def published_folder() -> Path:
    folder: Path = settings.HOME / "published"
    folder.mkdir(exist_ok=True)
    return folder


def _file(revision: int, suffix: str) -> Path:
    return published_folder() / "patches" / str(revision // 1000) / f"{revision}.{suffix}"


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

    def lines(self) -> Iterator[bytes]:
        """Its deletions, then its additions."""
        base = _base()
        with gzip.open(_file(self.revision, f"{self.token}.gz")) as file:
            while batch := file.readlines(2**20):
                yield from (line.replace(_BASE, base) for line in batch)

    def as_rdf_patch(self) -> Iterator[bytes]:
        previous = f"H prev <{self.previous_id}> .\n" if self.previous_token else ""
        yield f"H id <{self.id}> .\n{previous}TX .\n".encode()
        yield from map(b"".join, batches(self.lines()))
        yield b"TC .\n"


def patch_of(revision: int) -> Patch | None:
    try:
        patch = Patch(**json.loads(_file(revision, "json").read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return None
    return patch if _file(revision, f"{patch.token}.gz").exists() else None


def discard(patch: Patch) -> None:
    _file(patch.revision, "json").unlink(missing_ok=True)


def write_patch(
    revision: int, stamp: str, previous: Patch | None, lines: Iterable[str], **said: Any
) -> Patch:
    """It exists once its description does, which is written last."""
    token, counts = uuid.uuid4().hex, dict.fromkeys(KINDS, 0)
    base = _base().decode()

    def without_base(line: str) -> str:
        return replaced_in_addresses(line, base, _BASE.decode())

    path = _file(revision, f"{token}.gz")
    path.parent.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        spools = {
            kind: stack.enter_context(tempfile.SpooledTemporaryFile(2**22, dir=str(path.parent)))
            for kind in KINDS
        }
        for batch in batches(lines, 20_000):
            by_kind: dict[str, list[str]] = {kind: [] for kind in KINDS}
            for line in batch:
                by_kind[kind_of(line)].append(line)
            for kind, own in by_kind.items():
                counts[kind] += len(own)
                if own:  # Members of a gzip file can be joined as they are.
                    spools[kind].write(gzip.compress("".join(map(without_base, own)).encode(), 3))
        with written_whole(path) as output:
            for spool in spools.values():
                spool.seek(0)
                shutil.copyfileobj(spool, output)
    patch = Patch(
        revision, stamp, token, previous.token if previous else "", counts, timezone.now().isoformat(), **said
    )
    with written_whole(_file(revision, "json")) as output:
        output.write(json.dumps(asdict(patch)).encode())
    return patch
