"""Make format-1/ by running the released code: python -m tests.release.make_fixture [--expected-only] [FOLDER]"""

import argparse
import gzip
import io
import json
import lzma
import os
import re
import socket
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

from tests.release import surface
from tests.release.opening import FIXTURE, FOLDER, new_installation
from tests.release.steps import Steps

RELEASE = "a964475"
REPOSITORY = Path(__file__).parents[2]


def unpack_release(target):
    packed = subprocess.run(
        ["git", "archive", RELEASE], cwd=REPOSITORY, capture_output=True, check=True
    ).stdout
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(target)
    return target


def installation_of(release, folder):
    folder.mkdir()
    installation = new_installation(folder)
    del installation.env["SECUNDUM_QUEUE"]
    installation.env |= {"PYTHONPATH": str(release), "PYTHONDONTWRITEBYTECODE": "1"}
    where = [sys.executable, "-P", "-c", "import secundum; print(secundum.__file__)"]
    assert subprocess.check_output(where, env=installation.env, text=True).startswith(str(release))
    return installation


def store(installation):
    """Fill the installation, and save its backup and its folder as the fixture."""
    fill = [sys.executable, "-P", FIXTURE / "fill.py", FIXTURE / "facts.json"]
    subprocess.run(fill, env=installation.env, cwd=installation.folder, check=True)
    installation.run("backup", FIXTURE / "backup.zip")
    (FIXTURE / "backup.zip").chmod(0o644)
    with tarfile.open(FIXTURE / "home.tar.xz", "w:xz") as archive:
        for path in sorted((installation.folder / "home").iterdir()):
            archive.add(path, path.name, filter=_portable)


def _portable(member):
    """Leave out the RDF store, whose files name the machine. It is made again from the patches."""
    is_store = member.name.startswith("rdf/")
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return None if is_store else member


def write_expected(release, installation):
    """Take the steps with the released code, and save their outputs as the expected ones."""
    outputs = Steps(installation, FOLDER).take_all()
    del outputs["stored"]  # The backup says what is stored.
    assert set(outputs["jobs"].values()) == {"done"}, outputs["jobs"]
    for name, outcome in (outputs["approvals"] | outputs["uploads"]).items():
        assert outcome["approval"]["body"].get("state") == "approved", (name, outcome)
    unanswered = {
        address: route
        for address, route in outputs["routes"].items()
        if route["status"] not in (200, 403, 405)
    }
    assert not unanswered, unanswered
    outputs |= {
        "commands": surface.commands(installation),
        "finding codes": surface.finding_codes(release),
        "variables": surface.documented_variables(release),
        "migrations": surface.migrations(release),
    }
    (FIXTURE / "expected.json.xz").write_bytes(lzma.compress(json.dumps(outputs).encode()))


def unpacked(name, content):
    """Yield the name and content of a file, or of every file that is packed inside it."""
    if content.startswith((b"\x1f\x8b", b"\xfd7zXZ")):
        yield from unpacked(name, (gzip if content[0] == 0x1F else lzma).decompress(content))
    elif content.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for member in archive.namelist():
                yield from unpacked(f"{name}/{member}", archive.read(member))
    elif content[257:262] == b"ustar":
        with tarfile.open(fileobj=io.BytesIO(content)) as archive:
            for member in filter(tarfile.TarInfo.isfile, archive):
                yield from unpacked(f"{name}/{member.name}", archive.extractfile(member).read())
    else:
        yield name, content


def check_for_traces(*folders):
    """Assert that no file of the fixture names the machine that made it, or one of its folders."""
    words = [
        socket.gethostname(),
        *map(str, (*folders, REPOSITORY, Path.home(), sys.prefix, tempfile.gettempdir())),
    ]
    trace = re.compile(rf"(?<![\w+-])({'|'.join(map(re.escape, words))})(?![\w+-])".encode())
    for path in filter(Path.is_file, FIXTURE.iterdir()):
        for name, content in unpacked(path.name, path.read_bytes()):
            assert not (match := trace.search(name.encode() + b"\n" + content)), f"{name} holds {match[0]}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", nargs="?", type=Path, help=f"the released code; by default commit {RELEASE}"
    )
    parser.add_argument(
        "--expected-only", action="store_true", help="keep what is stored, as after adding a step"
    )
    options = parser.parse_args()
    for variable in [name for name in os.environ if name.startswith(("DATABASE_", "CELERY_"))]:
        del os.environ[variable]
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        release = options.folder.resolve() if options.folder else unpack_release(scratch / "release")
        if not options.expected_only:
            store(installation_of(release, scratch / "filled"))
        write_expected(release, installation_of(release, scratch / "opened"))
        check_for_traces(scratch, release)


if __name__ == "__main__":
    main()
