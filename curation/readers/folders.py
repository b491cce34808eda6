"""Finds what there is to import in a folder."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from curation.readers import limits
from curation.readers.alignments import is_alignment
from curation.readers.articles import is_article
from curation.readers.cells.archives import InputFile
from curation.readers.formats.acef import acef_in, empty_main_table, is_acef
from curation.readers.formats.relational.source import joined_tables
from curation.readers.formats.taxdump import dump_in
from curation.readers.formats.text_tree import is_text_tree
from curation.readers.mapping import Mapping
from curation.readers.opening import OpenedFile
from curation.readers.packages.coldp import DEFAULTS_FILES, ColdpPackage, entity_of, package_in
from curation.readers.packages.darwin_core import DarwinCoreArchive, descriptor_in
from curation.readers.packages.finding_tables import TABLE_SUFFIXES
from curation.readers.plain_tables import grids_among
from curation.readers.sources import RowSource
from ledger.errors import Refusal, UnreadableFile

_ARCHIVES = (".zip", ".gz", ".tgz", ".tar")


@dataclass(frozen=True, slots=True)
class Importable:
    """An importable is one file, or the files of a package, which are read and kept as one zip."""

    path: Path
    members: tuple[InputFile, ...] = ()
    # This is set if it is one of the articles in the folder at `path`.
    article: InputFile | None = None

    @property
    def name(self) -> str:
        if self.article:
            return self.article.name
        return f"{self.path.resolve().name}.zip" if self.members else self.path.name

    def content(self) -> bytes:
        if self.article:
            limits.check_file_size(self.article.size)
            return self.article.read()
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
    """Return the folder's package and each other readable file directly in it, and the names of the rest."""
    members = list(_members(folder, [*folder.glob("*"), *folder.glob("*/*")]))
    direct = [member for member in members if len(member.path.parts) == 1]
    packaged = _package_files(direct, members, mapping)
    loose = [member for member in direct if member not in packaged]
    readable = [
        member for member in loose if member.size > limits.MAX_FILE_BYTES or _has_rows(member.read(), mapping)
    ]
    importables = [Importable(folder, tuple(packaged))] if packaged else []
    importables += [Importable(folder / member.name) for member in readable]
    if not importables and (descriptor_in(members) or package_in(members) or _is_one_database(members)):
        return [Importable(folder, tuple(members))], []
    if not importables:
        raise Refusal(f"{folder} holds no checklist, change sheet, LTK history, article or alignment.")
    return importables, [member.name for member in loose if member not in readable]


def importables_at(path: Path, mapping: Mapping) -> tuple[list[Importable], list[str]]:
    """Return what there is to import at a file or a folder, and the names of the files passed over.
    Beyond what `importables_in` finds, a folder gives its alignments, and its articles at any depth.
    """
    if not path.is_dir():
        return [Importable(path)], []
    files = list(_members(path, path.rglob("*")))
    articles = [member for member in files if is_article(member)]
    standalone = [
        member.name
        for member in files
        if (member.path.suffix.lower() in _ARCHIVES and _has_articles(Importable(path / member.name)))
        or (len(member.path.parts) == 1 and is_alignment(member.read(2**16)))
    ]
    try:
        importables, passed_over = importables_in(path, mapping)
    except Refusal:
        if not articles and not standalone:
            raise
        importables, passed_over = [], [member.name for member in files]
    if articles and not any(file.members for file in importables):
        articles = [
            member
            for member in files
            if member in articles or (member.path.suffix.lower() == ".xml" and member.name in passed_over)
        ]
    taken = {*(member.name for member in articles), *standalone}
    importables = [file for file in importables if file.members or file.path.name not in taken]
    importables += [Importable(path, article=member) for member in articles]
    importables += [Importable(path / name) for name in standalone]
    return importables, [name for name in passed_over if name not in taken]


def _has_rows(content: bytes, mapping: Mapping) -> bool:
    try:
        source = OpenedFile(content).source(mapping)
    except UnreadableFile:
        return False
    return isinstance(source, RowSource) and not source.why_unreadable()


def _has_articles(file: Importable) -> bool:
    try:
        return bool(OpenedFile(file.content()).articles)
    except UnreadableFile:
        return False


def _members(folder: Path, paths: Iterable[Path]) -> Iterator[InputFile]:
    for path in sorted(paths):
        name = path.relative_to(folder)
        if path.is_file() and not any(part.startswith((".", "~$")) for part in name.parts):
            yield InputFile(name.as_posix(), path.stat().st_size, partial(_opened, path))


def _opened(path: Path) -> IO[bytes]:
    return path.open("rb")


def _package_files(direct: list[InputFile], members: list[InputFile], mapping: Mapping) -> list[InputFile]:
    """Return the files of the Darwin Core Archive or ColDP package that lies unpacked in the folder, if any."""
    if descriptor := descriptor_in(direct):
        named = DarwinCoreArchive(descriptor, members, mapping).named_files
        return [member for member in members if member.name in named]
    if not descriptor_in(members) and (tables := _joined_files(direct, mapping)):
        return tables
    if package_in(direct):
        return [member for member in direct if entity_of(member.name) or _describes_a_package(member)]
    if _is_one_database(direct):
        return [member for member in direct if member.path.suffix.lower() not in _ARCHIVES]
    beside = [member for member in direct if _describes_a_package(member)]
    trees = [member for member in direct if member not in beside and is_text_tree(member)] if beside else []
    return [*trees, *beside] if len(trees) == 1 else []


def _joined_files(direct: list[InputFile], mapping: Mapping) -> list[InputFile]:
    """Return the folder's tables if they join by their keys."""
    files = package_in(direct)
    tables = [
        member
        for member in direct
        if member.path.suffix.lower() in (*TABLE_SUFFIXES, ".xlsx", ".xls", ".ods")
    ]
    if len(tables) < 2 or dump_in(direct) or is_acef(acef_in(direct)):
        return []
    if sum(member.size for member in tables) > limits.MAX_FILE_BYTES:
        return []
    try:
        if files and ColdpPackage(files, direct, mapping).has_standard_keys:
            return []
        schema = joined_tables(grids_among(tables, mapping, {})[0], mapping)
    except UnreadableFile:
        return []
    used = {name.partition("/")[0] for name in schema.joiner.used} if schema else set()
    if not schema or len(used) < 2:
        return []
    # Where other lists lie in the folder, it is no one database, and only the tables that join are taken together.
    return [member for member in tables if member.name in used or not schema.apart]


def _describes_a_package(member: InputFile) -> bool:
    name = member.path.name.lower()
    return member.path.stem.lower() in ("metadata", "reference", "references") or name in DEFAULTS_FILES


def _is_one_database(members: list[InputFile]) -> bool:
    """Tell whether the files are the tables of one database, none of which is a checklist by itself."""
    return bool(dump_in(members)) or is_acef(acef_in(members)) or bool(empty_main_table(members))
