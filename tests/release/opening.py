"""These helpers open what the release stored, and read what an installation holds."""

import hashlib
import json
import lzma
import sqlite3
import tarfile
import zipfile
from contextlib import closing
from functools import cache
from pathlib import Path

import psycopg2

from tests.system.installation import Installation

FIXTURE = Path(__file__).parent / "format-1"
INPUTS = FIXTURE / "inputs"
FOLDER, BACKUP = "folder", "backup"
_KEYS = ("id", "concept_id")


@cache
def facts():
    """Return the fixture's tokens, the numbers of its proposals, uploads and jobs, and an address for each route."""
    return json.loads((FIXTURE / "facts.json").read_text())


def released_outputs():
    return json.loads(lzma.decompress((FIXTURE / "expected.json.xz").read_bytes()))


def checksum(content):
    return hashlib.sha256(content).hexdigest()


def new_installation(folder):
    """Return an installation with the default settings, as the stored one had, but for looking up DOIs."""
    installation = Installation(folder)
    for variable in [name for name in installation.env if name.startswith("SECUNDUM_")]:
        if variable not in ("SECUNDUM_HOME", "SECUNDUM_QUEUE"):
            del installation.env[variable]
    installation.env["SECUNDUM_DOI_RESOLVER"] = ""
    return installation


def open_stored(installation, source):
    """Unpack the release's folder, or restore its backup."""
    if source == BACKUP:
        installation.run("restore", FIXTURE / "backup.zip")
        return
    # The folder has its own database and queue.
    for variable in ("DATABASE_URL", "CELERY_BROKER_URL", "SECUNDUM_QUEUE"):
        installation.env.pop(variable, None)
    with tarfile.open(FIXTURE / "home.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(installation.folder / "home")


def select(installation, statement):
    url = installation.env.get("DATABASE_URL")
    file = installation.folder / "home" / "secundum.sqlite3"
    with closing(psycopg2.connect(url) if url else sqlite3.connect(file, timeout=60)) as connection:
        cursor = connection.cursor()
        cursor.execute(statement)
        return cursor.fetchall()


def backup_contents(path):
    """Return each table's rows by their key, and each stored file's checksum."""
    with zipfile.ZipFile(path) as archive:
        contents = {
            name: checksum(archive.read(name)) for name in archive.namelist() if name.startswith("storage/")
        }
        for name, table in json.loads(archive.read("secundum-backup.json"))["tables"].items():
            rows = map(json.loads, archive.read(f"tables/{name}.jsonl").splitlines())
            records = [dict(zip(table["columns"], row, strict=True)) for row in rows]
            key = next((column for column in _KEYS if column in table["columns"]), table["columns"][0])
            contents[name] = {str(record[key]): record for record in records}
            assert len(contents[name]) == len(records)
    return contents
