"""Tests reach the real files through this module. The files lie beside the checkout, as docs/real-files.md says."""

import re
from pathlib import Path, PurePosixPath

import pytest

CHECKOUT = Path(__file__).resolve().parent.parent
SHARED = CHECKOUT.parent / "shared"
CASES = SHARED / "cases"
MISSING = "needs a real file (see docs/real-files.md)"


def is_documented(relative):
    """Say whether a table's first column in docs/real-files.md has this path, a folder above it or a path below."""
    page = (CHECKOUT / "docs/real-files.md").read_text(encoding="utf-8")
    first_cells = " ".join(re.findall(r"^\|([^|]*)", page, re.MULTILINE))
    wanted, listed = PurePosixPath(relative), map(PurePosixPath, re.findall(r"`([^`]+)`", first_cells))
    return any(wanted.is_relative_to(path) or path.is_relative_to(wanted) for path in listed)


def shared_case(relative):
    """Return the path of a file in ../shared/cases, or skip the test if it is not there."""
    if not (path := CASES / relative).exists():
        pytest.skip(f"{MISSING}: cases/{relative}")
    return path


def real_data(relative):
    """Return the path of a file or folder in ../shared/data, or skip the test if it is not there."""
    if not is_documented(relative):
        pytest.fail(f"docs/real-files.md does not say where {relative} comes from.")
    path = SHARED / "data" / relative
    if not path.exists():
        pytest.skip(f"{MISSING}: {relative}")
    return path
