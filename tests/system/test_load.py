"""Real processes go on serving while visitors, long jobs or a silent Redis would hold them up."""

import json
import os
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from urllib.error import HTTPError

import pytest

from ledger.storage.local_files import file_lock
from tests.system.installation import fetch, wait_until
from tests.system.operating import (
    approve,
    ask,
    free_port,
    own_redis,
    running,
    species_in_the_api,
    submit_genus,
    wait_for_genera,
)

# With this in every process, a job of the kind `tidy` lasts until a file appears.
ENDLESS_JOB = """
import os, time
from django.db.backends.signals import connection_created

def last(job):
    open(os.environ["GATE"] + ".reached", "w").close()
    while not os.path.exists(os.environ["GATE"]):
        time.sleep(0.1)
    return "Done."

def register(**_):
    from ledger.jobs.queue import register_handler
    register_handler("tidy", last)

connection_created.connect(register)
"""


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def web(portal, processes=1):
    return running(portal, "web", "--bind", f"127.0.0.1:{portal.port}", "--processes", processes)


@pytest.mark.slow
def test_pages_and_publication_go_on_while_downloads_wait_and_a_long_job_runs(portal):
    syllables = [first + second for first in "bdgmnprt" for second in "aeiou"]
    names = [
        f"{genus.title()}{genus}rus {first}{genus}lis" for genus in syllables[:15] for first in syllables
    ]
    portal.run("import", portal.write("list.csv", "\n".join(["Name", *names])), "--approve", "--date", "2000")
    (portal.folder / "site").mkdir()
    (portal.folder / "site/sitecustomize.py").write_text(ENDLESS_JOB)
    search_path = os.pathsep.join(filter(None, [str(portal.folder / "site"), portal.env.get("PYTHONPATH")]))
    portal.env |= {"GATE": str(portal.folder / "gate"), "PYTHONPATH": search_path}
    (portal.folder / "home/locks").mkdir(exist_ok=True)
    with portal.serving("--port", str(portal.port)), ThreadPoolExecutor(16) as visitors:
        wait_until((portal.folder / "gate.reached").exists)
        with ExitStack() as all_turns:
            for number in range(os.cpu_count()):
                all_turns.enter_context(file_lock(portal.folder / f"home/locks/download-{number}"))
            addresses = [f"{portal.url}/dumps/checklist.csv?date={2000 + number % 2}" for number in range(16)]
            downloads = [visitors.submit(fetch, address) for address in addresses]
            assert approve(portal.url, submit_genus(portal.url, "Aus")) == 200
            wait_for_genera(portal.url, len(names) // 5 + 1)
            assert not any(download.done() for download in downloads)
        assert {download.result().count("lis,") >= len(names) for download in downloads} == {True}
        (portal.folder / "gate").touch()


@pytest.mark.slow
def test_throttles_count_across_processes_and_gunicorn_stops_with_a_killed_parent(portal):
    def is_served(_):
        try:
            return bool(fetch(f"{portal.url}/api/v1/classifications/"))
        except HTTPError as error:
            assert error.code == 429  # noqa: PT017
            return False

    with web(portal, 2) as server, ThreadPoolExecutor(4) as visitors:
        wait_until(lambda: species_in_the_api(portal.url) == 0)
        assert sum(visitors.map(is_served, range(340))) == 300
        server.kill()
        wait_until(lambda: not is_listening(portal.port), 45)


@pytest.mark.slow
def test_a_redis_that_has_stopped_answering_holds_up_nothing(portal):
    port = free_port()
    portal.env["CELERY_BROKER_URL"] = f"redis://127.0.0.1:{port}/0"
    with own_redis(port, portal.folder) as broker, web(portal):
        wait_until(lambda: species_in_the_api(portal.url) == 0)
        assert approve(portal.url, submit_genus(portal.url, "Aus")) == 200
        os.kill(broker.info()["process_id"], signal.SIGSTOP)
        assert approve(portal.url, submit_genus(portal.url, "Bus")) == 200
        status, text = ask(f"{portal.url}/health?only=broker")
        assert (status, json.loads(text)["broker"]) == (503, {"ok": False})


@pytest.mark.slow
def test_a_redis_over_tls_must_have_a_certificate_that_is_trusted_and_its_own(secundum):
    port, key, certificate = free_port(), secundum.folder / "key.pem", secundum.folder / "certificate.pem"
    subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
    making = [
        "openssl",
        "req",
        "-x509",
        "-newkey",
        "rsa:2048",
        "-nodes",
        "-keyout",
        key,
        "-out",
        certificate,
        *subject,
    ]
    subprocess.run(making, check=True, capture_output=True)
    tls = [
        "--tls-port",
        port,
        "--tls-cert-file",
        certificate,
        "--tls-key-file",
        key,
        "--tls-auth-clients",
        "no",
    ]

    def is_reached(address):
        secundum.env["CELERY_BROKER_URL"] = address
        return (
            secundum.shell("from secundum.health import _checked; print(_checked('broker')['ok'])")
            == "True\n"
        )

    with own_redis(free_port(), secundum.folder, *tls):
        assert is_reached(f"rediss://localhost:{port}/0?ssl_ca_certs={certificate}")
        assert not is_reached(f"rediss://localhost:{port}/0")
        assert not is_reached(f"rediss://127.0.0.1:{port}/0?ssl_ca_certs={certificate}")
