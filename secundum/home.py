"""Finds the folder that holds an installation's data, and keeps its secret key and its address there."""

import os
import secrets
import tempfile
from pathlib import Path

from platformdirs import user_data_path

from ledger.storage.local_files import written_whole

_ADDRESS_FILE = "served-address"


def home_folder() -> Path:
    chosen = os.environ.get("SECUNDUM_HOME")
    return Path(chosen).expanduser().resolve() if chosen else user_data_path("secundum")


def demo_folder() -> Path:
    return user_data_path("secundum-demo")


def secret_key(path: Path) -> str:
    """Return the installation's secret key. It is made on first use, in a file that only its owner can read."""
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as fresh:
            fresh.write(secrets.token_urlsafe(50))
            fresh.flush()
            os.fsync(fresh.fileno())
            try:
                os.link(fresh.name, path)
            except FileExistsError:
                return path.read_text()  # Another process was first; both must use its key.
    return path.read_text()


def served_address(home: Path) -> str:
    """Return the base address under which the portal last ran, or '' if none was noted."""
    try:
        return (home / _ADDRESS_FILE).read_text()
    except OSError:
        return ""


def note_served_address(home: Path, address: str) -> None:
    with written_whole(home / _ADDRESS_FILE) as file:
        file.write(address.encode())
