"""Searches the patches, and writes those that hold the text again."""

import gzip
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from pyoxigraph import Quad

from exports.publication.patches import PATCHES, Patch, patch_of, rewrite_patch, save_description
from ledger.formats.change_sets import QuadChange, changes_in
from ledger.jobs.progress import track
from ledger.models import Redaction
from ledger.queries import newest_revision
from ledger.storage.shared_files import files_under
from secundum.redaction.quads import QuadMasker
from secundum.redaction.search import Place, Search, excerpt_of


def _patches() -> list[Patch]:
    return [patch for number in range(1, newest_revision() + 1) if (patch := patch_of(number))]


def deleted_by(revision: int) -> Iterator[Quad]:
    patch = patch_of(revision)
    return (changes_in([b"D " + line])[0].quad for line in (patch.deletions() if patch else ()))


def _lines(patch: Patch, masker: QuadMasker) -> Iterator[tuple[str, QuadChange | None]]:
    """Yield each line of a patch, with its change if that may hold the text or the mark."""
    for block in map(bytes.decode, patch.blocks()):
        is_suspect = masker.may_occur_in(block)
        for line in block.split("\n")[:-1]:
            yield (
                f"{line}\n",
                changes_in([line.encode()])[0] if is_suspect and masker.may_occur_in(line) else None,
            )


def _excerpt(patch: Patch, masker: QuadMasker) -> str:
    """Return the words around the first occurrence of the text in a patch, or '' if it has none."""
    if (reason := masker.masker.masked(patch.reason)) != patch.reason:
        return excerpt_of(patch.reason, reason)
    for _, change in _lines(patch, masker):
        if change and (masked := masker.masked(change.quad)) != change.quad:
            return excerpt_of(str(change.quad.triple), str(masked.triple))
    return ""


def search_patches(search: Search, masker: QuadMasker) -> list[int]:
    """Find the patches that hold the text, and return their revisions."""
    patches, revisions = _patches(), []
    for patch in track(patches, "Searching the patches", len(patches)):
        if excerpt := _excerpt(patch, masker):
            search.found(Place("patches", f"the patch of revision {patch.revision}", excerpt, patch.path))
            search.caution("Those who follow the portal are told to load their copy afresh.")
            revisions.append(patch.revision)
    return revisions


def rewrite_patches(redaction: Redaction, masker: QuadMasker, holding: list[int]) -> None:
    """Mask the patches that hold the text, and give them and all later ones new ids, which followers will notice.

    The caller holds the lock of the journal.
    """
    holders = Counter[Quad]()
    for patch in _patches():
        if redaction.first_patch is None or patch.revision < redaction.first_patch:
            continue
        lines = _masked_lines(patch, masker, holders)
        renewed = replace(patch, redactions=sorted({*patch.redactions, redaction.pk}))
        if patch.revision in holding:
            rewrite_patch(replace(renewed, reason=masker.masker.masked(patch.reason)), lines)
        else:
            for _ in lines if patch.rewritten_by == redaction.pk else ():
                pass  # An interrupted run has masked it, and its quads must still be counted.
            save_description(renewed)
    _delete_earlier_files(masker)


def _masked_lines(patch: Patch, masker: QuadMasker, holders: Counter[Quad]) -> Iterator[str]:
    """Yield a patch's lines with the mark in them.

    Several quads may become the same one, so `holders` counts them, and the masked quad stands while any of them does.
    """
    was_standing: dict[Quad, bool] = {}
    for line, change in _lines(patch, masker):
        if change and masker.is_marked(quad := masker.masked(change.quad)):
            was_standing.setdefault(quad, holders[quad] > 0)
            holders[quad] = max(0, holders[quad] + (1 if change.is_added else -1))
        else:
            yield line
    for quad, stood in was_standing.items():
        if stood != (holders[quad] > 0):
            yield QuadChange(not stood, quad).line


def _delete_earlier_files(masker: QuadMasker) -> None:
    """Delete the files that hold the text and that no patch of this database uses any more."""
    in_use = {file for patch in _patches() for file in patch.files}
    for file in files_under(PATCHES):
        if file in in_use:
            continue
        try:
            with (
                file.open() as stored,
                gzip.open(stored, "rt") if file.name.endswith(".gz") else stored as lines,
            ):
                is_clean = not any(masker.may_occur_in(str(line)) for line in lines)
        except (OSError, EOFError, ValueError):
            is_clean = False
        if not is_clean:
            file.delete()
