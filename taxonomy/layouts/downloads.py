"""Remembers each downloaded sheet, so that its edits can be told from what has changed on record since.

`exports` writes sheets and `curation` takes them back. Neither imports the other, so they meet here.
"""

import base64
import gzip
import hashlib
import json
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import NamedTuple

from django.utils.crypto import salted_hmac

from ledger.queries import revision_stamp
from ledger.storage.shared_files import UPLOADS, SharedFile, files_under
from taxonomy.layouts.layout import Column

DOWNLOADS = "downloads"
_ANONYMOUS, _KNOWN = f"{DOWNLOADS}/anonymous", f"{DOWNLOADS}/known"
_ENDING = ".json.gz"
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

    @property
    def is_unplaced(self) -> bool:
        """Tell whether it is that of an unplaced name, which is kept as a synonym of no taxon."""
        return self.is_synonym and not self.holder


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
    # The cells with a value that is still to be checked, each as the index of its line and of its column.
    unchecked: list[tuple[int, int]] = field(default_factory=list)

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
    folder, packed = _ANONYMOUS if is_anonymous else _KNOWN, gzip.compress(content, 3)
    # A file's name has its time and size, so that one listing tells which must go, even in an object store.
    SharedFile(f"{folder}/{time.time_ns():020}.{len(packed)}.{name}{_ENDING}", UPLOADS).write(packed)
    _make_room(folder)
    return name


def recall(name: str) -> Sheet | None:
    # An equal download may take the file's place between the listing and the reading, so that is tried twice.
    files = (file for _ in range(2) for file in remembered_files() if file.name.endswith(f".{name}{_ENDING}"))
    if not (content := next(filter(None, map(SharedFile.read, files)), b"")):
        return None
    sheet = Sheet(**(stored := json.loads(gzip.decompress(content))))
    sheet.columns = [Column(**column) for column in stored["columns"]]
    sheet.lines = [SheetLine(*line) for line in stored["lines"]]
    return sheet


def remembered_files(folder: str = DOWNLOADS) -> list[SharedFile]:
    return [file for file in files_under(folder, UPLOADS) if file.name.endswith(_ENDING)]


def _letters(digest: bytes, count: int) -> str:
    return base64.b32encode(digest).decode().lower()[:count]


def _make_room(folder: str) -> None:
    """Delete the earlier copies of each download, and the oldest downloads that are past the folder's limits."""
    (most_files, bytes_left), kept = LIMITS[folder], set[str]()
    for file in reversed(remembered_files(folder)):
        size, name = file.name.removesuffix(_ENDING).split(".")[-2:]
        bytes_left -= 0 if name in kept else int(size)
        if name in kept or (kept and (len(kept) >= most_files or bytes_left < 0)):
            file.delete()
        else:
            kept.add(name)


# Gives all of a classification on a day, in the layout of an earlier download of it.
Refresher = Callable[[Sheet, date], Sheet]
_refreshers: list[Refresher] = []


def register_refresher(refresher: Refresher) -> None:
    _refreshers[:] = [refresher]


def refreshed(sheet: Sheet, day: date) -> Sheet:
    return _refreshers[0](sheet, day)
