"""Reads the file that a command is given."""

import sys
from pathlib import Path

from curation.readers import limits
from ledger.errors import Refusal


def content_at(path: Path, output: Path | None = None) -> bytes:
    """Return the content of a file, or of standard input for “-”. Refuse a file that `output` would overwrite."""
    if str(path) == "-":
        return sys.stdin.buffer.read(limits.MAX_FILE_BYTES + 1)
    if not path.exists():
        raise Refusal(f"{path} does not exist.")
    if output and output.exists() and output.samefile(path):
        raise Refusal("--output would overwrite the file that is read.")
    limits.check_file_size(path.stat().st_size)
    return path.read_bytes()
