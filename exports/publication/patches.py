"""Keeps patches in the shared storage. They cannot be made again exactly, so they lie apart from the RDF store."""

import gzip
import io
import json
import shutil
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field, replace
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


def replaced_in_addresses(line: str, old: str, new: str) -> str:
    """Replace `old` with `new` in an N-Quads line, but not in its literal, which may quote an address."""
    start, end = line.find('"'), line.rfind('"')
    if start < 0:
        return line.replace(old, new)
    return line[:start].replace(old, new) + line[start:end] + line[end:].replace(old, new)


def _identifier(token: str, redaction: int = 0) -> str:
    """Return a patch's public id. Under another base address, or after a redaction, the same token gives another id."""
    name = f"{settings.BASE_URL} {redaction}" if redaction else settings.BASE_URL
    return f"uuid:{uuid.uuid5(uuid.UUID(token), name)}" if token else ""


@dataclass(frozen=True, slots=True)
class Patch:
    """A patch holds the quads that one revision deletes from and adds to the published RDF."""

    revision: int
    revision_stamp: str
    token: str
    # The token of the patch on which this one builds, or '' for the first patch.
    previous_token: str
    # How many changes there are of each kind.
    counts: dict[str, int]
    written: str
    # The reason as it read when the patch was written. An event's date, say, may have been corrected since.
    reason: str = ""
    # Whether it was made afterwards from the records as they then stood, and so may hold later revisions' changes.
    is_reconstructed: bool = False
    # The redactions that changed it or an earlier patch, and the last that changed its own lines.
    redactions: list[int] = field(default_factory=list)
    rewritten_by: int = 0

    @property
    def id(self) -> str:
        return _identifier(self.token, max(self.redactions, default=0))

    @property
    def withdrawn_ids(self) -> list[str]:
        """Return the ids that it had before redactions."""
        return [_identifier(self.token, redaction) for redaction in [0, *self.redactions][:-1]]

    @property
    def previous_id(self) -> str:
        previous = patch_of(self.revision - 1)
        return (
            previous.id
            if previous and previous.token == self.previous_token
            else _identifier(self.previous_token)
        )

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
        """Return the file of the patch's lines and the file of its description, in the order in which they are written."""
        issue = f"_{self.rewritten_by}" if self.rewritten_by else ""
        return _file(self.revision, f"{self.token}{issue}.gz"), _file(self.revision, "json")

    def blocks(self) -> Iterator[bytes]:
        """Yield the patch's deletions and then its additions, many whole lines at a time."""
        base = _base()
        with self.files[0].open() as packed, gzip.open(packed) as file:
            while block := file.read(2**20):
                yield (block + file.readline()).replace(_BASE, base)

    def lines(self) -> Iterator[bytes]:
        return (line for block in self.blocks() for line in io.BytesIO(block).readlines())

    def additions(self) -> Iterator[bytes]:
        """Yield the added quads as N-Quads, many whole lines at a time."""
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
    """Tell whether a patch has been written for this database's revision of that number."""
    patch = patch_of(revision)
    return patch is not None and patch.revision_stamp == revision_stamp(revision)


def discard(patch: Patch) -> None:
    _file(patch.revision, "json").delete()


def write_patch(
    revision: int,
    stamp: str,
    previous: Patch | None,
    lines: Iterable[str],
    on_additions: Callable[[bytes], None] | None = None,
    **details: Any,
) -> Patch:
    """Store a revision's patch and return it. A patch exists once its description does, so that is written last.

    `on_additions` is given the added quads as N-Quads, many whole lines at a time, while they are being written.
    """
    patch = Patch(revision, stamp, uuid.uuid4().hex, previous.token if previous else "", {}, "", **details)
    counts = _write_lines(patch.files[0], lines, on_additions)
    return save_description(replace(patch, counts=counts, written=timezone.now().isoformat()))


def rewrite_patch(patch: Patch, lines: Iterable[str]) -> None:
    """Give a patch other lines, for its last redaction. It keeps its token, so the later patches still build on it."""
    rewritten = replace(patch, rewritten_by=patch.redactions[-1])
    save_description(replace(rewritten, counts=_write_lines(rewritten.files[0], lines)))


def save_description(patch: Patch) -> Patch:
    patch.files[1].write(json.dumps(asdict(patch)).encode())
    return patch


def _write_lines(
    file: SharedFile, lines: Iterable[str], on_additions: Callable[[bytes], None] | None = None
) -> dict[str, int]:
    """Store a patch's lines in the order of their kinds, and return how many there are of each."""
    counts, base = dict.fromkeys(KINDS, 0), _base().decode()

    def without_base(lines: list[str], block: bytes) -> bytes:
        # Nearly always, no literal quotes an address.
        if b'"' in block and base in "".join([line[line.find('"') : line.rfind('"') + 1] for line in lines]):
            return "".join(replaced_in_addresses(line, base, _BASE.decode()) for line in lines).encode()
        return block.replace(_base(), _BASE)

    with ExitStack() as stack:
        spools = {
            kind: stack.enter_context(tempfile.SpooledTemporaryFile(2**22, dir=str(scratch_folder())))
            for kind in KINDS
        }
        for batch in batches(lines, 5000):
            by_kind: dict[str, list[str]] = {kind: [] for kind in KINDS}
            for line in batch:
                by_kind[kind_of(line)].append(line)
            for kind, kind_lines in by_kind.items():
                counts[kind] += len(kind_lines)
                if block := "".join(kind_lines).encode():
                    # Members of a gzip file can be joined as they are.
                    spools[kind].write(gzip.compress(without_base(kind_lines, block), 3))
                    if on_additions and kind.endswith("Add"):
                        on_additions(block[2:].replace(b"\nA ", b"\n"))
        whole, *later_spools = spools.values()
        for spool in later_spools:
            spool.seek(0)
            shutil.copyfileobj(spool, whole)
        whole.seek(0)
        file.write(whole)
    return counts
