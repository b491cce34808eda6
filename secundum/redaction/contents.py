"""Masks the content of a file of any kind, and keeps it a file of that kind wherever it can."""

import gzip
import io
import json
import tarfile
import zipfile
from collections.abc import Iterable

from curation.readers.cells import archives
from curation.readers.cells.decoding import candidates_for, is_text, likeliest_encoding
from curation.readers.cells.workbooks import is_old_workbook, sheets_of
from ledger.errors import UnreadableFile
from ledger.formats.spreadsheets import new_workbook, write_text
from secundum.redaction.search import Search
from secundum.redaction.values import masked_value, parsed_json

_DEEPEST_ARCHIVE = 4
# Fewer letters than this turn up by chance among the bytes of a picture.
_LETTERS_SOUGHT_IN_BYTES = 6
_GZIP_HEADER = 512


def masked_content(content: bytes, label: str, search: Search, depth: int = 0) -> bytes | None:
    """Return a file's content with the mark in place of the text, or None if it does not hold the text."""
    try:
        if archives.is_gzip(content) or archives.is_zip(content) or archives.is_tar(content):
            return _masked_archive(content, label, search, depth + 1)
        if is_old_workbook(content):
            return _masked_old_workbook(content, label, search)
        if is_text(content):
            return _masked_text_file(content, search)
    except UnreadableFile as error:
        search.caution(f"Only the plain bytes of {label} could be searched. {error}")
    if content.startswith(b"%PDF"):
        search.caution(f"Only the plain bytes of {label} could be searched, since it is a PDF.")
    if not _is_among_bytes(content, search):
        return None
    search.caution(f"The content of {label} cannot be rewritten, so all of it is removed.")
    return f"{search.masker.mark}\n".encode()


def _is_among_bytes(content: bytes, search: Search) -> bool:
    masker = search.masker
    readings = ((content, "utf-8"), (content, "latin-1"), (content, "utf-16-le"), (content[1:], "utf-16-le"))
    texts = (part.decode(encoding, "replace") for part, encoding in readings)
    return masker.letter_count >= _LETTERS_SOUGHT_IN_BYTES and any(
        masker.masked(text) != text for text in texts
    )


def _masked_archive(content: bytes, label: str, search: Search, depth: int) -> bytes | None:
    if depth > _DEEPEST_ARCHIVE:
        raise UnreadableFile("Its archives lie too deep inside each other.")
    if archives.is_gzip(content):
        unpacked = archives.gunzipped(content)
        masked = masked_content(unpacked, label, search, depth)
        if masked is None and not _is_among_bytes(
            content[:_GZIP_HEADER], search
        ):  # The header may name the file.
            return None
        return gzip.compress(masked or unpacked, 6, mtime=0)
    members = archives.members_of(content, with_empty=True, with_hidden=True)
    names = [search.masker.masked(member.name) for member in members]
    contents = [
        masked_content(member.read(), f"{name} in {label}", search, depth)
        for member, name in zip(members, names, strict=True)
    ]
    if not any(contents) and names == [member.name for member in members]:
        return None
    files = (
        (name, masked or member.read()) for member, name, masked in zip(members, names, contents, strict=True)
    )
    return _zipped(files) if archives.is_zip(content) else _tarred(files)


def _zipped(files: Iterable[tuple[str, bytes]]) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, content in files:
            # OpenDocument wants the file that names its type unpacked.
            archive.writestr(
                name, content, zipfile.ZIP_STORED if name == "mimetype" else zipfile.ZIP_DEFLATED
            )
    return output.getvalue()


def _tarred(files: Iterable[tuple[str, bytes]]) -> bytes:
    output = io.BytesIO()
    with tarfile.open(fileobj=output, mode="w") as archive:
        for name, content in files:
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return output.getvalue()


def _masked_text_file(content: bytes, search: Search) -> bytes | None:
    """Try each encoding that gives another reading, since the file's own was never stated."""
    for encoding in candidates_for(content) or [likeliest_encoding(content)[0]]:
        text = content.decode(encoding, "surrogateescape")
        if (masked := _masked_document(text, search)) != text:
            return masked.encode(encoding, "surrogateescape")
        if encoding == "utf-8" and content.decode(encoding, "replace") == text:
            break
    return None


def _masked_document(text: str, search: Search) -> str:
    start = text[:200].lstrip("\ufeff \t\r\n")[:1]
    if start in ("{", "[") and (content := parsed_json(text)) is not None:
        masked = masked_value(content, search)
        return text if masked == content else json.dumps(masked)
    is_xml = start == "<" and "</" in text
    return search.masker.masked_markup(text) if is_xml else search.masker.masked(text)


def _masked_old_workbook(content: bytes, label: str, search: Search) -> bytes | None:
    sheets = {sheet.name: list(sheet.open()[1]) for sheet in sheets_of(content, [])}
    masked = {
        search.masker.masked(name): [search.masker.masked_together(cells) if cells else [] for cells in rows]
        for name, rows in sheets.items()
    }
    if masked == sheets and not _is_among_bytes(content, search):
        return None
    search.caution(
        f"The XLS workbook {label} becomes an XLSX workbook of its cells, without their formatting."
    )
    output = io.BytesIO()
    with new_workbook(output) as book:
        for name, rows in masked.items():
            sheet = book.add_worksheet(name[-31:].replace("/", " "))
            for row, cells in enumerate(rows):
                for column, text in enumerate(cells):
                    write_text(sheet, row, column, text)
    return output.getvalue()
