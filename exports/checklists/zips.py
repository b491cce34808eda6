"""Adds files to zip archives reproducibly."""

import zipfile
from typing import IO


def new_member(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    """Open a new file in the archive. Its time is fixed, so that the same checklist gives the same bytes."""
    entry = zipfile.ZipInfo(name)
    entry.compress_type, entry.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
    return archive.open(entry, "w")
