"""These helpers do to a running installation what an editor, a reader and an operator do."""

import json
import os
import shutil
import signal
import socket
import subprocess
import threading
from contextlib import contextmanager, suppress
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import ProxyHandler, Request, build_opener

import pytest
import redis

from tests.system.installation import COMMAND, wait_until

# Every approval of these tests adds a genus with this many species.
SPECIES = 5
TOKEN = "f" * 40
EDITOR = f"""
from ledger.models import User
from rest_framework.authtoken.models import Token
from taxonomy.models import Classification
Classification.objects.update(allows_self_approval=True)
Token.objects.create(key="{TOKEN}", user=User.objects.create_superuser("edda"))
"""
UPLOAD = """
from django.core.files.base import ContentFile
from curation.intake.uploading import content_of, queue_upload, start_upload
from curation.readers.opening import OpenedFile
from ledger.models import User
from taxonomy.models import Classification
file = ContentFile(b"operation,after,rank\\ncreate,Uploadia,genus", "list.csv")
upload = start_upload(file, Classification.objects.get(), User.objects.get(username="edda"))
queue_upload(upload, OpenedFile(content_of(upload)))
"""
RELEASE = "from ledger.releases import request_release; request_release(None)"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def ask(url, body=None, **headers):
    """Send a request with the editor's token, and return the status and the text. The status is 0 if nothing answers."""
    headers |= {"Authorization": f"Token {TOKEN}", "Content-Type": "application/json"}
    request = Request(url, None if body is None else json.dumps(body).encode(), headers)
    try:
        with build_opener(ProxyHandler({})).open(request, timeout=60) as response:
            return response.status, response.read().decode(errors="replace")
    except HTTPError as error:
        return error.code, error.read().decode()
    except (OSError, HTTPException):
        return 0, ""


def submit(url, *operations):
    status, text = ask(
        f"{url}/api/v1/proposals/", {"title": "T", "events": [{"date": "2020", "operations": operations}]}
    )
    assert status == 201, text
    pk = json.loads(text)["id"]
    status, text = ask(f"{url}/api/v1/proposals/{pk}/submit/", {})
    assert status == 200, text
    return pk


def submit_genus(url, genus):
    names = [genus, *(f"{genus} al{letter}us" for letter in "bcdfg"[:SPECIES])]
    return submit(url, *({"operation": "create", "after": [name]} for name in names))


def approve(url, pk):
    return ask(f"{url}/api/v1/proposals/{pk}/approve/", {})[0]


def species_in_sparql(url):
    query = quote("SELECT (COUNT(*) AS ?n) { ?s a skos:Concept; dwc:taxonRank 'species' }")
    status, text = ask(f"{url}/sparql?query={query}&format=csv")
    return int(text.split()[1]) if status == 200 else None


def species_in_the_api(url):
    status, text = ask(f"{url}/api/v1/taxa/?rank=species&page_size=1")
    return json.loads(text)["count"] if status == 200 else None


def wait_for_genera(url, count):
    wait_until(lambda: species_in_sparql(url) == count * SPECIES)
    assert species_in_the_api(url) == count * SPECIES


@contextmanager
def only_whole_revisions(url):
    """Keep counting the species while the block runs, and assert that no count shows a part of a revision."""
    seen, is_over = set(), threading.Event()

    def read():
        while not is_over.wait(0.4):
            seen.update((species_in_sparql(url), species_in_the_api(url)))

    reader = threading.Thread(target=read)
    reader.start()
    try:
        yield
    finally:
        is_over.set()
        reader.join()
    assert {count % SPECIES for count in seen - {None}} == {0}


def lay_tripwires(installation):
    """Return a context manager that arms a tripwire, and waits at its end until the wire has been tripped."""
    (folder := installation.folder / "tripwires").mkdir()
    search_path = filter(
        None, [str(Path(__file__).with_name("tripwire")), installation.env.get("PYTHONPATH")]
    )
    installation.env |= {"TRIPWIRES": str(folder), "PYTHONPATH": os.pathsep.join(search_path)}

    @contextmanager
    def armed(point, fault):
        (folder / "arming").write_text(fault)
        (folder / "arming").rename(folder / point)
        yield
        wait_until(lambda: not (folder / point).exists())

    return armed


@contextmanager
def running(installation, *arguments):
    with (installation.folder / f"{arguments[0]}.log").open("a") as log:
        options = {"env": installation.env, "stdout": log, "stderr": log, "start_new_session": True}
        process = subprocess.Popen([*COMMAND, *map(str, arguments)], **options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextmanager
def own_redis(port, folder, *options):
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not on PATH")
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", folder]
    with (
        subprocess.Popen([*command, *map(str, options)], stdout=subprocess.DEVNULL) as server,
        redis.Redis("127.0.0.1", port) as client,
    ):

        def is_up():
            with suppress(redis.ConnectionError):
                return client.ping()

        try:
            wait_until(is_up)
            yield client
        finally:
            server.kill()
