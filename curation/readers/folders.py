"""What there is to import in a folder."""

import io
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from curation.readers import limits
from curation.readers.cells.archives import Member
from curation.readers.checklists.coldp import entity_of, package_in
from curation.readers.checklists.darwin_core import DarwinCoreArchive, descriptor_in
from curation.readers.files import is_of_known_kind
from curation.readers.mapping import Mapping
from ledger.errors import Refusal


@dataclass(frozen=True, slots=True)
class Importable:
    """A file, or the files of a package, which are read and kept as one zip."""

    path: Path
    members: tuple[Member, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.path.resolve().name}.zip" if self.members else self.path.name

    def content(self) -> bytes:
        if not self.members:
            limits.check_file_size(self.path.stat().st_size)
            return self.path.read_bytes()
        size = sum(member.size for member in self.members)
        limits.check_unpacked_size(size, size)
        packed = io.BytesIO()
        with zipfile.ZipFile(
            packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
        ) as archive:
            for member in self.members:
                archive.write(self.path / member.name, member.name)
        return packed.getvalue()


def importables_in(folder: Path, mapping: Mapping) -> tuple[list[Importable], list[str]]:
    """Its package and each other known file directly in it; and the names of the files that are neither."""
    members = list(_members(folder))
    direct = [member for member in members if len(member.path.parts) == 1]
    claimed = _package_files(direct, members, mapping)
    others = [member for member in direct if member not in claimed]
    known = [
        one for one in others if one.size > limits.MAX_FILE_BYTES or is_of_known_kind(one.read(), mapping)
    ]
    found = [Importable(folder, tuple(claimed))] if claimed else []
    found += [Importable(folder / member.name) for member in known]
    if not found and (descriptor_in(members) or package_in(members)):
        return [Importable(folder, tuple(members))], []
    if not found:
        raise Refusal(f"{folder} holds no checklist, change sheet or LTK history.")
    return found, [member.name for member in others if member not in known]


def _members(folder: Path) -> Iterator[Member]:
    for path in sorted([*folder.glob("*"), *folder.glob("*/*")]):
        name = path.relative_to(folder)
        if path.is_file() and not any(part.startswith((".", "~$")) for part in name.parts):
            yield Member(name.as_posix(), path.stat().st_size, partial(_opened, path))


def _opened(path: Path) -> IO[bytes]:
    return path.open("rb")


def _package_files(direct: list[Member], members: list[Member], mapping: Mapping) -> list[Member]:
    if descriptor := descriptor_in(direct):
        named = DarwinCoreArchive(descriptor, members, mapping).named_files
        return [member for member in members if member.name in named]
    if package_in(direct):
        return [
            one
            for one in direct
            if entity_of(one.name) or one.path.stem.lower() in ("metadata", "reference", "references")
        ]
    return []
