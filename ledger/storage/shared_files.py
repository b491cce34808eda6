"""Keeps the files that all of an installation's machines share, through Django's storage API."""

import os
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage, Storage, storages

from ledger.storage.local_files import written_whole

UPLOADS, PUBLISHED = "default", "published"


class FolderStorage(FileSystemStorage):
    """Stores files in a folder as an object store would: each appears whole, and replaces any of the same name."""

    def __init__(self, name: str, root: str = "") -> None:
        super().__init__()
        self._name, self._root = name, root

    @property
    def location(self) -> str:
        return str(Path(self._root or settings.HOME) / self._name)

    def get_available_name(self, name: Any, max_length: int | None = None) -> str:
        return str(name)

    def _save(self, name: str, content: File) -> str:
        path = Path(self.path(name))
        path.parent.mkdir(parents=True, exist_ok=True)
        with written_whole(path) as output:
            output.writelines(content.chunks())
        # A row will point at it, so its name must outlast a power cut too.
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
        return name


@dataclass(frozen=True, slots=True)
class SharedFile:
    """A shared file lies in the storage that every machine reaches, among the uploads or the published files."""

    name: str
    area: str = PUBLISHED

    @property
    def _storage(self) -> Storage:
        return storages[self.area]

    def exists(self) -> bool:
        return self._storage.exists(self.name)

    def size(self) -> int:
        return self._storage.size(self.name)

    def open(self) -> IO[bytes]:
        return self._storage.open(self.name, "rb")

    def read(self) -> bytes:
        """Return the file's content, which is empty if the file does not exist."""
        try:
            with self.open() as file:
                return file.read()
        except FileNotFoundError:
            return b""

    def write(self, content: bytes | IO[bytes]) -> None:
        self._storage.save(self.name, ContentFile(content) if isinstance(content, bytes) else File(content))

    def copy_to(self, output: IO[bytes]) -> None:
        with self.open() as file:
            shutil.copyfileobj(file, output)

    def delete(self) -> None:
        self._storage.delete(self.name)


def files_under(folder: str, area: str = PUBLISHED) -> list[SharedFile]:
    try:
        folders, names = storages[area].listdir(folder)
    except FileNotFoundError:
        return []
    prefix = f"{folder}/" if folder else ""
    return [SharedFile(prefix + name, area) for name in sorted(names)] + [
        file for name in sorted(folders) for file in files_under(prefix + name, area)
    ]


def scratch_folder() -> Path:
    """Return this machine's folder for temporary files that may be too large for the system's own."""
    folder: Path = settings.HOME / "scratch"
    folder.mkdir(exist_ok=True)
    return folder
