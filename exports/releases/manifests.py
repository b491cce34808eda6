"""Reads and checks what a release holds, as its own `manifest.json` says."""

import hashlib
import json
from collections.abc import Iterator
from typing import IO, NotRequired, TypedDict

from ledger.models import Release
from ledger.storage.shared_files import SharedFile

MANIFEST = "manifest.json"


class File(TypedDict):
    name: str
    title: str
    # For a gzipped file, this is the type of its content.
    media_type: str
    bytes: int
    sha256: str
    # The address of the licence, or ''.
    licence: str


class ReleasedClassification(TypedDict):
    """Says how to cite one classification of a release, and under which licence it stands."""

    classification: str
    title: str
    citation: str
    licence: str


class Withdrawal(TypedDict):
    """Says that an earlier issue of a release held a text that has been redacted."""

    redaction: int
    withdrawn: str
    # The checksums of its files, by which a holder can tell that theirs is the withdrawn issue.
    sha256: list[str]


class Manifest(TypedDict):
    release: int
    revision: int
    # The id of that revision's patch, on which the next builds.
    patch: str
    base_url: str
    issued: str
    title: str
    citation: str
    licence: str
    note: str
    changes: list[str]
    triples: int
    classifications: list[ReleasedClassification]
    files: list[File]
    withdrawals: NotRequired[list[Withdrawal]]


def file_of(number: int, name: str) -> SharedFile:
    return SharedFile(f"releases/{number}/{name}")


def manifest_of(number: int) -> Manifest | None:
    try:
        manifest: Manifest = json.loads(file_of(number, MANIFEST).read())
    except ValueError:
        return None
    return manifest


def manifests() -> list[Manifest]:
    """Return the manifests of the finished releases, the newest first."""
    numbers = Release.objects.exclude(revision=None).order_by("-number").values_list("number", flat=True)
    return [manifest for number in numbers if (manifest := manifest_of(number))]


def checksum(file: IO[bytes]) -> str:
    """Return the file's SHA-256 in hexadecimal, and close the file."""
    digest = hashlib.sha256()
    with file:
        while block := file.read(2**20):
            digest.update(block)
    return digest.hexdigest()


def release_faults() -> Iterator[str]:
    """Report each file of a finished release that is missing or damaged."""
    for release in Release.objects.exclude(revision=None).order_by("number"):
        manifest = manifest_of(release.number)
        if manifest is None:
            yield f"{release} has lost its files. Only a backup can bring them back."
        for file in manifest["files"] if manifest else ():
            stored = file_of(release.number, file["name"])
            if not stored.exists() or checksum(stored.open()) != file["sha256"]:
                yield f"{file['name']} of {str(release).lower()} is missing or damaged. Only a backup can bring it back."
