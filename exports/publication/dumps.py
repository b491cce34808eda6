"""Writes dumps of all that is published. Reading the patches is many times quicker than reading the store."""

import gzip
import io
import re
from collections.abc import Iterator
from typing import IO, cast

from exports.publication.checkpoints import Checkpoint
from exports.publication.patches import Patch, patch_of
from exports.rdf.syntaxes import write_rdf

# The deleted lines are held in memory, so their number is limited.
_MOST_DELETIONS = 400_000
# The store escapes some characters that an addition may have held unescaped, so such lines cannot be matched.
_ESCAPE = re.compile(rb"\\[ubfU]")
_GRAPH = re.compile(rb" <[^ <]*> \.\n")


def write_dump(checkpoint: Checkpoint, syntax: str, output: IO[bytes], *, packed: bool = False) -> None:
    """Write all that the checkpoint holds in an RDF syntax, gzipped if `packed`."""
    if packed:
        with gzip.GzipFile("", "wb", 6, output, mtime=0) as inner:
            write_dump(checkpoint, syntax, cast(IO[bytes], inner))
    elif syntax in ("nquads", "ntriples") and (blocks := standing_lines(checkpoint)):
        output.writelines(blocks if syntax == "nquads" else (_GRAPH.sub(b" .\n", block) for block in blocks))
    else:
        write_rdf(checkpoint.open(), syntax, output)


def standing_lines(checkpoint: Checkpoint) -> Iterator[bytes] | None:
    """Return the added lines that no later patch deletes, in blocks of many, or None if the patches cannot serve."""
    patches, token = [], checkpoint.edition.patch
    for revision in range(checkpoint.edition.revision, 0, -1):
        if (patch := patch_of(revision)) is None or patch.token != token:
            return None
        patches.append(patch)
        token = patch.previous_token
    if not patches or sum(patch.deleted for patch in patches) > _MOST_DELETIONS:
        return None
    patches.reverse()
    last_deleted = {line: patch.revision for patch in patches if patch.deleted for line in patch.deletions()}
    return None if any(map(_ESCAPE.search, last_deleted)) else _surviving(patches, last_deleted)


def _surviving(patches: list[Patch], last_deleted: dict[bytes, int]) -> Iterator[bytes]:
    for patch in patches:
        for block in patch.additions():
            lines = io.BytesIO(block).readlines() if last_deleted else ()
            if not last_deleted.keys().isdisjoint(lines):
                block = b"".join(line for line in lines if last_deleted.get(line, 0) <= patch.revision)
            yield block
