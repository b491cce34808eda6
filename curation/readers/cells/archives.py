"""Reads the files inside a zip, tar or gzip archive. Nothing is ever unpacked onto the disk."""

import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from stat import S_ISLNK
from typing import IO

from curation.readers import limits
from ledger.errors import UnreadableFile
from ledger.text import clean_line

_CHUNK = 2**24


@dataclass(frozen=True, slots=True)
class InputFile:
    """A member is a file that is opened on demand. It may lie in an archive or stand alone."""

    # Its path in the archive; '' for a file that is in none.
    name: str
    size: int
    opener: Callable[[], IO[bytes] | None]

    @classmethod
    def of(cls, content: bytes, name: str = "") -> "InputFile":
        """Wrap bytes that are already in memory."""
        return cls(name, len(content), partial(io.BytesIO, content))

    @property
    def path(self) -> PurePosixPath:
        return PurePosixPath(self.name)

    def read(self, most: int | None = None) -> bytes:
        """Return the first `most` bytes, or else as many as the archive states."""
        with _damage_explained(), self.opener() or io.BytesIO() as stream:
            # Never “all of it”: an entry may unpack to far more than the size that it states.
            return stream.read(self.size if most is None else most)

    def chunks(self) -> Iterator[bytes]:
        with _damage_explained(), self.opener() or io.BytesIO() as stream:
            while chunk := stream.read(_CHUNK):
                yield chunk


# An archive's entry: the member, whether it is a file, and whether it is a link.
_Entry = tuple[InputFile, bool, bool]


@contextmanager
def _damage_explained() -> Iterator[None]:
    """Turn the archive libraries' errors into a message for the user."""
    try:
        yield
    except (
        *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
        *(OSError, EOFError, ValueError, NotImplementedError),
    ) as error:
        raise UnreadableFile(f"The archive is damaged or incomplete: {error}.") from None


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_gzip(content: bytes) -> bool:
    return content.startswith(b"\x1f\x8b")


def is_tar(content: bytes) -> bool:
    return content[257:263] in (b"ustar\x00", b"ustar ")


def gunzipped(content: bytes) -> bytes:
    """Unpack a gzip file. It does not state its size, so the limit is checked as it unpacks."""
    unpacked = io.BytesIO()
    for chunk in InputFile("", 0, partial(gzip.open, io.BytesIO(content))).chunks():  # type: ignore[arg-type]
        unpacked.write(chunk)
        limits.check_unpacked_size(unpacked.tell(), len(content))
    return unpacked.getvalue()


def members_of(content: bytes, *, with_empty: bool = False, with_hidden: bool = False) -> list[InputFile]:
    """List the files of a zip or an uncompressed tar, without the hidden ones that operating systems leave.
    An archive that is too large, holds a link or points outside its folder is refused.
    """
    members, size = [], 0
    with _damage_explained():
        for count, (member, is_file, is_link) in enumerate(
            _in_zip(content) if is_zip(content) else _in_tar(content), 1
        ):
            if is_link or ".." in member.path.parts or re.match(r"/|[A-Za-z]:", member.name):
                raise UnreadableFile(
                    f"The archive's entry “{member.name}” is a link, or lies outside its folder."
                )
            if count > limits.MAX_MEMBERS:
                raise UnreadableFile(f"An archive may hold {limits.MAX_MEMBERS:,} files.")
            size += member.size
            limits.check_unpacked_size(size, len(content))
            is_hidden = any(part.startswith((".", "__MACOSX", "~$")) for part in member.path.parts)
            if (member.size or (is_file and with_empty)) and (with_hidden or not is_hidden):
                members.append(member)
    return members


def _tidy(name: str) -> str:
    return str(PurePosixPath(clean_line(name).replace("\\", "/")))


def _in_zip(content: bytes) -> Iterator[_Entry]:
    archive = zipfile.ZipFile(io.BytesIO(content))
    for entry in archive.infolist():
        if entry.flag_bits & 1:
            raise UnreadableFile("The archive is protected by a password.")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # The other methods unpack a whole block at once, whatever size the entry states.
            raise UnreadableFile("The archive is packed by an unusual method. Make it an ordinary zip.")
        opener = partial(archive.open, entry)
        yield (
            InputFile(_tidy(entry.filename), entry.file_size, opener),
            not entry.is_dir(),
            S_ISLNK(entry.external_attr >> 16),
        )


def _in_tar(content: bytes) -> Iterator[_Entry]:
    archive = tarfile.open(fileobj=io.BytesIO(content), mode="r:")  # noqa: SIM115 (it is in memory)
    for entry in archive:
        member = InputFile(
            _tidy(entry.name), entry.size * entry.isfile(), partial(archive.extractfile, entry)
        )
        yield member, entry.isfile(), entry.issym() or entry.islnk()
