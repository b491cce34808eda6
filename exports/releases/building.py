"""Makes a release's files."""

import hashlib
import io
import json
import tempfile
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import IO

from django.conf import settings
from django.utils import timezone
from pyoxigraph import RdfFormat

from exports.actions import published
from exports.checklists.entries import ChecklistEdition
from exports.publication.checkpoints import Checkpoint
from exports.publication.dumps import write_dump
from exports.publication.patches import patch_of
from exports.publication.revisions import reason_of
from exports.rdf.about import node
from exports.rdf.syntaxes import SYNTAXES, serialize, write_gzipped
from exports.rdf.terms import GRAPHS
from exports.releases.descriptions import release_description, release_note
from exports.releases.manifests import (
    MANIFEST,
    File,
    Manifest,
    ReleasedClassification,
    checksum,
    file_of,
    manifest_of,
)
from exports.writers import CHECKLIST_WRITERS
from ledger.errors import Refusal
from ledger.models import Job, Release
from ledger.storage.local_files import written_whole
from ledger.storage.locks import installation_lock
from ledger.storage.shared_files import scratch_folder
from taxonomy.queries.classifications import public_classifications
from taxonomy.queries.history import recent_revisions

Writer = Callable[[IO[bytes]], object]
_ARCHIVES = {"dwca": "Darwin Core Archive", "coldp": "ColDP"}
_REVISIONS_NAMED = 500
# The title and the media type of each.
DESCRIBING_FILES = {
    "release-note.txt": ("Citation, licence and what changed.", "text/plain"),
    "void.ttl": ("Its description in VoID and DCAT.", "text/turtle"),
    "SHA256SUMS": ("For `sha256sum -c`.", "text/plain"),
}


def build_release(job: Job) -> str:
    """Write the files of the job's release unless they exist, and say which revision it holds."""
    release = Release.objects.get(job=job)
    with installation_lock("release"):
        if not file_of(release.number, MANIFEST).exists():
            with tempfile.TemporaryDirectory(dir=scratch_folder()) as folder:
                with published() as checkpoint:
                    _write_files(release, checkpoint, Path(folder))
                # The manifest goes last: without it, the files are no release.
                for path in sorted(Path(folder).iterdir(), key=lambda path: path.name == MANIFEST):
                    with path.open("rb") as file:
                        file_of(release.number, path.name).write(file)
        manifest = manifest_of(release.number)
        if manifest is None or datetime.fromisoformat(manifest["issued"]) < release.requested.replace(
            microsecond=0
        ):
            raise Refusal(
                f"published/releases/{release.number} is not of this database's {str(release).lower()}. Move it away."
            )
        Release.objects.filter(pk=release.pk, revision=None).update(
            revision=manifest["revision"], base_url=manifest["base_url"]
        )
    return f"{release} holds revision {manifest['revision']}."


def _write_files(release: Release, checkpoint: Checkpoint, folder: Path) -> None:
    issued, store, revision = (
        timezone.now().replace(microsecond=0),
        checkpoint.open(),
        checkpoint.edition.revision,
    )
    day, address = timezone.localdate(issued), settings.BASE_URL + release.path
    editions = [
        ChecklistEdition(classification, day)
        for classification in public_classifications()
        if classification.events.exists()
    ]
    classifications = [_released(edition) for edition in editions]
    licences = {released["licence"] for released in classifications}
    title = f"{'; '.join(released['title'] for released in classifications) or 'Secundum'}: release {release.number}"
    patch = patch_of(revision)
    manifest = Manifest(
        release=release.number,
        revision=revision,
        patch=patch.id if patch else "",
        base_url=settings.BASE_URL,
        issued=issued.isoformat(),
        title=title,
        citation=f"{title} ({day}). {address}",
        licence=licences.pop() if len(licences) == 1 else "",
        note=release.note,
        changes=list(_changes_since_the_last(release)),
        triples=len(store),
        classifications=classifications,
        files=[],
    )

    def add(
        name: str, title: str, media_type: str, write: Writer, licence: str = manifest["licence"]
    ) -> None:
        with written_whole(folder / name) as output:
            write(output)
        size, digest = (folder / name).stat().st_size, checksum((folder / name).open("rb"))
        manifest["files"].append(
            File(name=name, title=title, media_type=media_type, bytes=size, sha256=digest, licence=licence)
        )

    for syntax in ("nquads", "turtle"):
        form = SYNTAXES[syntax]
        add(
            f"all.{form.file_extension}.gz",
            f"Everything, as {form.name}.",
            form.media_type,
            partial(write_dump, checkpoint, syntax, packed=True),
        )
    for name, explanation in GRAPHS.items():
        quads = store.quads_for_pattern(None, None, None, node(f"/graph/{name}"))
        add(f"{name}.ttl.gz", explanation, "text/turtle", partial(write_gzipped, quads, "turtle"))
    for edition, released in zip(editions, classifications, strict=True):
        for kind, label in _ARCHIVES.items():
            write = partial(CHECKLIST_WRITERS[kind], edition)
            add(
                f"{released['classification']}.{kind}.zip",
                f"{edition.title}, as {label}.",
                "application/zip",
                write,
                released["licence"],
            )
    for name, content in describing_files(manifest):
        (folder / name).write_bytes(content)


def describing_files(manifest: Manifest) -> Iterator[tuple[str, bytes]]:
    """Yield the files that describe a release's other files, adding each to the manifest, and last the manifest itself."""

    def added(name: str, content: bytes) -> tuple[str, bytes]:
        title, media_type = DESCRIBING_FILES[name]
        digest, licence = hashlib.sha256(content).hexdigest(), manifest["licence"]
        manifest["files"].append(
            File(
                name=name,
                title=title,
                media_type=media_type,
                bytes=len(content),
                sha256=digest,
                licence=licence,
            )
        )
        return name, content

    yield added("release-note.txt", release_note(manifest).encode())
    serialize(release_description(manifest), RdfFormat.TURTLE, description := io.BytesIO())
    yield added("void.ttl", description.getvalue())
    yield added(
        "SHA256SUMS", "".join(f"{file['sha256']}  {file['name']}\n" for file in manifest["files"]).encode()
    )
    yield MANIFEST, json.dumps(manifest, indent=1, ensure_ascii=False).encode()


def _released(edition: ChecklistEdition) -> ReleasedClassification:
    licence = edition.licence.address if edition.licence else ""
    return ReleasedClassification(
        classification=edition.classification.slug,
        title=edition.title,
        citation=edition.citation,
        licence=licence,
    )


def _changes_since_the_last(release: Release) -> Iterator[str]:
    last = Release.objects.filter(number=release.number - 1).first()
    revisions = recent_revisions().filter(number__gt=(last.revision_id if last else 0) or 0)
    yield from (f"Revision {revision.pk}: {reason_of(revision)}" for revision in revisions[:_REVISIONS_NAMED])
    if (rest := revisions.count() - _REVISIONS_NAMED) > 0:
        yield f"And {rest:,} earlier revisions."
