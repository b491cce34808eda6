"""Searches the releases. One that holds the text is withdrawn, and issued again under its number."""

import gzip
import json
import tempfile
from collections.abc import Iterator
from typing import IO

from django.utils import timezone
from pyoxigraph import Quad, RdfFormat, parse

from exports.publication.patches import patch_of
from exports.rdf.syntaxes import write_gzipped
from exports.releases.building import DESCRIBING_FILES, describing_files
from exports.releases.manifests import MANIFEST, File, Manifest, Withdrawal, checksum, file_of, manifests
from ledger.masking import Masker
from ledger.models import Redaction
from ledger.storage.shared_files import SharedFile, files_under, scratch_folder
from secundum.redaction.contents import masked_content
from secundum.redaction.quads import QuadMasker
from secundum.redaction.search import Place, Search
from secundum.redaction.values import masked_value

_RDF_ENDINGS = {".nq.gz": ("nquads", RdfFormat.N_QUADS), ".ttl.gz": ("turtle", RdfFormat.TURTLE)}


def search_releases(search: Search, masker: QuadMasker, redaction: Redaction | None = None) -> None:
    """Find the releases that hold the text. With `redaction`, issue them again; the caller then holds their lock."""
    for manifest in manifests():
        number, masked = manifest["release"], masked_value(manifest, search)
        holding = [MANIFEST] * (masked != manifest)
        for listed, renamed in zip(manifest["files"], masked["files"], strict=True):
            stored, target = file_of(number, listed["name"]), file_of(number, renamed["name"])
            if listed["name"] in DESCRIBING_FILES or not stored.exists():
                continue
            if _masked_copy(stored, target if redaction else None, search, masker):
                holding.append(renamed["name"])
            elif redaction and target != stored:
                target.write(stored.read())
        if holding:
            label = f"release {number}: {', '.join(holding)}"
            search.found(Place("releases", label, path=f"/dumps/releases/{number}/"))
            search.caution(
                "Each release that holds the text is withdrawn, and issued again with new checksums."
            )
        # The mark in a file shows that an interrupted run has rewritten it, and not yet the manifest.
        if redaction and (holding or any(_was_rewritten(number, file, search) for file in masked["files"])):
            _issue_again(manifest, masked, redaction)


def _masked_copy(stored: SharedFile, target: SharedFile | None, search: Search, masker: QuadMasker) -> bool:
    """Tell whether a release's file holds the text. If so, write it to `target` with the mark, if there is a target."""
    ending = next((ending for ending in _RDF_ENDINGS if stored.name.endswith(ending)), "")
    if not ending:
        content = masked_content(stored.read(), stored.name, search)
        if content and target:
            target.write(content)
        return bool(content)
    syntax, rdf_format = _RDF_ENDINGS[ending]
    with stored.open() as packed, gzip.open(packed, "rt", encoding="utf-8") as text:
        if not any(map(masker.may_occur_in, iter(lambda: text.read(2**20) + text.readline(), ""))):
            return False
    with stored.open() as packed:
        if all(
            masker.masked(quad) == quad
            for quad in _quads(packed, rdf_format)
            if masker.may_occur_in(str(quad))
        ):
            return False
    if target:
        with stored.open() as packed, tempfile.TemporaryFile(dir=scratch_folder()) as output:
            write_gzipped(_masked_quads(_quads(packed, rdf_format), masker), syntax, output)
            output.seek(0)
            target.write(output)
    return True


def _quads(packed: IO[bytes], rdf_format: RdfFormat) -> Iterator[Quad]:
    return parse(gzip.open(packed), rdf_format)  # type: ignore[arg-type]


def _masked_quads(quads: Iterator[Quad], masker: QuadMasker) -> Iterator[Quad]:
    marked: set[Quad] = set()
    for quad in quads:
        if not masker.may_occur_in(str(quad)):
            yield quad
        elif (masked := masker.masked(quad)) not in marked:
            marked.update([masked] * masker.is_marked(masked))
            yield masked


def _was_rewritten(number: int, listed: File, search: Search) -> bool:
    stored = file_of(number, listed["name"])
    if not stored.exists() or checksum(stored.open()) == listed["sha256"]:
        return False
    return masked_content(stored.read(), stored.name, Search(Masker(search.masker.mark, "-"))) is not None


def _issue_again(withdrawn: Manifest, manifest: Manifest, redaction: Redaction) -> None:
    number = manifest["release"]
    withdrawal = Withdrawal(
        redaction=redaction.pk,
        withdrawn=timezone.now().replace(microsecond=0).isoformat(),
        sha256=[file["sha256"] for file in withdrawn["files"]],
    )
    manifest["withdrawals"] = [*manifest.get("withdrawals", ()), withdrawal]
    manifest["files"] = [file for file in manifest["files"] if file["name"] not in DESCRIBING_FILES]
    for file in manifest["files"]:
        if (stored := file_of(number, file["name"])).exists():
            file["sha256"], file["bytes"] = checksum(stored.open()), stored.size()
    with file_of(number, "all.nq.gz").open() as packed, gzip.open(packed) as lines:
        manifest["triples"] = sum(1 for _ in lines)
    for name, content in describing_files(manifest):
        file_of(number, name).write(content)
    names = {MANIFEST, *(file["name"] for file in manifest["files"])}
    for stored in files_under(f"releases/{number}"):
        if stored.name.rpartition("/")[2] not in names:
            stored.delete()


def follow_new_patch_ids() -> None:
    """Let each release name the new id of its revision's patch, so that followers can still start from it."""
    for manifest in manifests():
        if (patch := patch_of(manifest["revision"])) and manifest["patch"] in patch.withdrawn_ids:
            content = json.dumps(manifest | {"patch": patch.id}, indent=1, ensure_ascii=False)
            file_of(manifest["release"], MANIFEST).write(content.encode())
