"""Fetches the patches for a copy, from this installation or from another over HTTP."""

import gzip
import hashlib
import json
import shutil
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple, Protocol, cast

from django.conf import settings
from pyoxigraph import Quad, RdfFormat, parse

from exports.publication.checkpoints import leased_checkpoint, newest_checkpoint
from exports.publication.patches import patch_of
from exports.rdf.terms import GRAPHS
from ledger.database.batches import batches
from ledger.errors import Refusal
from ledger.formats.change_sets import PATCH_TYPE, changes_in
from ledger.http.client import NotFound, answer_from, without_password


class Position(NamedTuple):
    """A position says which revision a copy holds."""

    revision: int = 0
    # The id of that revision's patch.
    patch: str = ""


class Gap(Refusal):
    """The source's patches do not continue the copy."""


class Redacted(Gap):
    """The copy holds a text that the source has redacted since."""


class IncomingPatch(NamedTuple):
    """Holds one patch as a source hands it to a copy, with the position that it leads to."""

    position: Position
    previous_patch: str
    lines: Iterable[bytes]


class Source(Protocol):
    """A source gives the names of its graphs, the quads to start from, and the patches after a position."""

    def graphs(self) -> list[str]: ...

    def start(self) -> AbstractContextManager[tuple[Position, Iterable[Quad]]]: ...

    def patches_after(self, position: Position) -> Iterator[IncomingPatch]: ...


class OwnSource:
    """Reads the checkpoint and the patches of this installation."""

    def graphs(self) -> list[str]:
        return [f"{settings.BASE_URL}/graph/{name}" for name in GRAPHS]

    @contextmanager
    def start(self) -> Iterator[tuple[Position, Iterable[Quad]]]:
        with leased_checkpoint() as checkpoint:
            patch = patch_of(checkpoint.edition.revision)
            yield (Position(patch.revision, patch.id), checkpoint.open()) if patch else (Position(), ())

    def patches_after(self, position: Position) -> Iterator[IncomingPatch]:
        last_sent, newest = patch_of(position.revision), newest_checkpoint()
        if (last_sent.id if last_sent else "") != position.patch:
            raise Gap(f"Revision {position.revision} is no longer the one that was sent.")
        for number in range(position.revision + 1, newest.edition.revision + 1 if newest else 0):
            if (patch := patch_of(number)) is None:
                raise Gap(f"The patch of revision {number} is missing.")
            yield IncomingPatch(Position(number, patch.id), patch.previous_id, patch.lines())


class RemoteSource:
    """Reads the releases and the patches of another portal.

    Only paths are taken from the portal's answers, so it is asked at the address given and nowhere else.
    """

    def __init__(self, url: str, scratch: Path) -> None:
        self.url, self.scratch = portal_address(url), scratch
        self.name = without_password(self.url)

    def _index(self, path: str, *keys: str) -> dict[str, Any]:
        try:
            with answer_from(self.url + path, {"Accept": "application/json"}) as answer:
                index = json.load(answer)
        except (NotFound, ValueError):
            index = None
        if not isinstance(index, dict) or not index.keys() >= {*keys}:
            raise Refusal(f"{self.name} is not the address of a Secundum portal: {path} is not as expected.")
        return index

    def graphs(self) -> list[str]:
        return list(self._index("/dumps/", "graphs")["graphs"])

    @contextmanager
    def _downloaded(self, path: str, accept: str) -> Iterator[IO[bytes]]:
        """Download a file whole, before any of it is used, and yield it."""
        with tempfile.TemporaryFile(dir=self.scratch) as file:
            with answer_from(self.url + path, {"Accept": accept, "Accept-Encoding": "gzip"}) as answer:
                shutil.copyfileobj(answer, file)
                is_packed = answer.headers.get("Content-Encoding") == "gzip"
            file.seek(0)
            try:
                yield cast(IO[bytes], gzip.GzipFile(fileobj=file, mode="rb")) if is_packed else file
            except (SyntaxError, EOFError, zlib.error, gzip.BadGzipFile) as error:
                raise Refusal(f"{self.name}{path} is damaged or cut short: {error}") from None

    @contextmanager
    def start(self) -> Iterator[tuple[Position, Iterable[Quad]]]:
        """Yield the position and quads of the newest release that the patches continue, or an empty start without one."""
        release = next(
            (
                manifest
                for manifest in self._index("/dumps/", "releases")["releases"]
                if manifest["is_continued"]
            ),
            None,
        )
        if release is None:
            yield Position(), ()
            return
        expected = next(file["sha256"] for file in release["files"] if file["name"] == "all.nq.gz")
        with self._downloaded(f"/dumps/releases/{int(release['release'])}/all.nq.gz", "*/*") as file:
            if hashlib.file_digest(file, "sha256").hexdigest() != expected:  # type: ignore[call-overload]
                raise Refusal(f"Release {release['release']} of {self.name} does not match its checksum.")
            file.seek(0)
            unpacked = cast(IO[bytes], gzip.GzipFile(fileobj=file, mode="rb"))
            yield Position(release["revision"], release["patch"]), parse(unpacked, RdfFormat.N_QUADS)

    def patches_after(self, position: Position) -> Iterator[IncomingPatch]:
        while True:
            index = self._index(f"/changes/?since={position.revision}", "revision", "since_patch", "changes")
            if position.patch in index.get("withdrawn_patches", ()):
                raise Redacted(
                    f"{self.name} has redacted a text that this copy held; see /redactions/ there."
                )
            if index["revision"] < position.revision or index["since_patch"] != position.patch:
                raise Gap(
                    f"{self.name} no longer has the revision {position.revision} of this copy, or has moved."
                )
            if index["revision"] == position.revision:
                return
            if not index["changes"]:
                raise Gap(f"{self.name} lacks the patch of revision {position.revision + 1}.")
            for entry in index["changes"]:
                position = Position(int(entry["revision"]), entry["id"])
                yield from self._fetch_patch(position)

    def _fetch_patch(self, position: Position) -> Iterator[IncomingPatch]:
        try:
            with self._downloaded(f"/changes/{position.revision}.rdfp", PATCH_TYPE) as file:
                headers, last = {}, b""
                for last in file:
                    if last.startswith(b"H "):
                        _, key, value, *_ = last.decode(errors="replace").split()
                        headers[key] = value.strip("<>")
                if last.strip() != b"TC ." or headers.get("id") != position.patch:
                    raise EOFError("it is not the whole patch that was announced.")
                file.seek(0)
                for batch in batches(_changes(file)):  # Parse it first, so a damaged patch changes nothing.
                    changes_in(batch)
                file.seek(0)
                yield IncomingPatch(position, headers.get("prev", ""), _changes(file))
        except NotFound:
            raise Gap(f"{self.name} lacks the patch of revision {position.revision}.") from None


def _changes(file: IO[bytes]) -> Iterator[bytes]:
    return (line for line in file if not line.startswith((b"H ", b"TX ", b"TC ")))


def portal_address(url: str) -> str:
    """Return a portal's base address, given that or the address of its changes or its downloads."""
    return url.rstrip("/").removesuffix("/changes").removesuffix("/dumps")
