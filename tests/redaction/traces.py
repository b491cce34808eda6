"""These helpers look for words in stored files and in responses, without any of the code that redacts."""

import base64
import gzip
import io
import re
import tarfile
import zipfile
import zlib
from contextlib import suppress

from secundum.backups.saving import write_backup


def layers(content):
    """Yield the bytes, and everything that is packed inside them."""
    yield content
    if content.startswith(b"\x1f\x8b"):
        yield from layers(gzip.decompress(content))
    elif content.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for name in archive.namelist():
                yield from layers(archive.read(name))
    elif content[257:262] == b"ustar":
        with tarfile.open(fileobj=io.BytesIO(content)) as archive:
            for member in archive:
                yield from layers(archive.extractfile(member).read())
    else:
        for packed in re.findall(rb'"(e[A-Za-z0-9+/]{20,}=*)"', content):
            with suppress(zlib.error, ValueError):
                yield zlib.decompress(base64.b64decode(packed))


def traces(content, *words):
    """Return the bytes around each of the words, in any case, as UTF-8 or UTF-16."""
    pattern = b"|".join(re.escape(word.encode(code)) for word in words for code in ("utf-8", "utf-16-le"))
    return [
        layer[max(0, found.start() - 60) : found.end() + 30]
        for layer in layers(content)
        for found in re.finditer(pattern, layer, re.IGNORECASE)
    ][:3]


def traces_in_folder(folder, *words):
    found = {
        str(path.relative_to(folder)): traces(bytes(path.relative_to(folder)) + b" ", *words)
        or traces(path.read_bytes(), *words)
        for path in folder.rglob("*")
        if path.is_file()
    }
    return {name: seen for name, seen in found.items() if seen}


def traces_in_backup(*words):
    write_backup(backup := io.BytesIO())
    with zipfile.ZipFile(backup) as archive:
        found = {name: traces(archive.read(name), *words) for name in archive.namelist()}
    return {name: seen for name, seen in found.items() if seen}
