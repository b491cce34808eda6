"""Remembers each downloaded sheet, so that its edits can be told from what has changed on record since.

`exports` writes sheets and `curation` takes them back. Neither imports the other, so they meet here.
"""

import base64
import gzip
import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import NamedTuple

from django.core.files.storage import storages
from django.utils.crypto import salted_hmac

from ledger.queries import revision_stamp
from ledger.storage.shared_files import UPLOADS, SharedFile, files_under
from taxonomy.layouts.layout import Column

DOWNLOADS = "downloads"
_ANONYMOUS, _KNOWN = f"{DOWNLOADS}/anonymous", f"{DOWNLOADS}/known"
# The most files and bytes in each folder. Visitors without an account cannot push out anyone else's downloads.
LIMITS = {_ANONYMOUS: (500, 100 * 2**20), _KNOWN: (5000, 2 * 2**30)}


class SheetLine(NamedTuple):
    """A sheet's line is one row, with the record that it shows."""

    # That of the concept, or of a synonym's name.
    path: str
    # The path of the parent, or of a synonym's taxon.
    holder: str
    is_synonym: bool
    label: str
    key: str
    rank: str
    cells: list[str]


@dataclass(slots=True)
class Sheet:
    """A sheet holds the cells of a download. It is stored, so fields may be added, with defaults, but not renamed."""

    classification: str
    # The event whose layout it has, or 0 for the standard checklist, of whose columns only the headings are known.
    layout_event: int
    columns: list[Column]
    has_header: bool = True
    with_private: bool = False
    lines: list[SheetLine] = field(default_factory=list)

    @property
    def headings(self) -> list[str]:
        """Return the headings as a workbook shows them, which has some even if the keeper's table had none."""
        return [column.heading if self.has_header else column.role for column in self.columns]


def origin_of(slug: str) -> str:
    """Return the letters that tell a classification from others, here or elsewhere. A restored backup keeps them."""
    return _letters(hashlib.sha256(f"{slug} {revision_stamp(1)}".encode()).digest(), 4)


def remember(sheet: Sheet, *, is_anonymous: bool) -> str:
    """Store a sheet and return its name. Equal sheets share one file, and the oldest make room for new ones."""
    stored = {name: getattr(sheet, name) for name in sheet.__slots__}
    content = json.dumps(stored | {"columns": list(map(asdict, sheet.columns))}, sort_keys=True).encode()
    # Without the secret key, nobody can test a guess at a private value against the name.
    name = _letters(salted_hmac(__name__, content, algorithm="sha256").digest(), 12)
    folder = _ANONYMOUS if is_anonymous else _KNOWN
    (file := _file(folder, name)).write(gzip.compress(content, 3))
    _make_room(folder, file)
    return name


def recall(name: str) -> Sheet | None:
    content = _file(_KNOWN, name).read() or _file(_ANONYMOUS, name).read()
    if not content:
        return None
    sheet = Sheet(**(stored := json.loads(gzip.decompress(content))))
    sheet.columns = [Column(**column) for column in stored["columns"]]
    sheet.lines = [SheetLine(*line) for line in stored["lines"]]
    return sheet


def remembered_files(folder: str = DOWNLOADS) -> list[SharedFile]:
    return [file for file in files_under(folder, UPLOADS) if file.name.endswith(".json.gz")]


def _file(folder: str, name: str) -> SharedFile:
    return SharedFile(f"{folder}/{name}.json.gz", UPLOADS)


def _letters(digest: bytes, count: int) -> str:
    return base64.b32encode(digest).decode().lower()[:count]


def _make_room(folder: str, newest: SharedFile) -> None:
    storage, (most_files, bytes_left), others = storages[UPLOADS], LIMITS[folder], []
    for file in remembered_files(folder):
        with suppress(FileNotFoundError):  # Another request may be making room too.
            if file != newest:
                others.append((storage.get_modified_time(file.name), storage.size(file.name), file.name))
    for count, (_, size, name) in enumerate(sorted(others, reverse=True), 2):
        bytes_left -= size
        if count > most_files or bytes_left < 0:
            storage.delete(name)


# Gives all of a classification on a day, in the layout of an earlier download of it.
Refresher = Callable[[Sheet, date], Sheet]
_refreshers: list[Refresher] = []


def register_refresher(refresher: Refresher) -> None:
    _refreshers[:] = [refresher]


def refreshed(sheet: Sheet, day: date) -> Sheet:
    return _refreshers[0](sheet, day)
