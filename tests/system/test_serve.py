"""These tests run `serve` with its worker as real processes."""

import os
import signal
import subprocess

import pytest

from tests.support import BIRDS
from tests.system.installation import fetch, process_group_is_gone, wait_until
from tests.system.operating import ask


def wait_for_publication(server, revision):
    wait_until(lambda: f"It holds revision {revision}." in fetch(f"{server.url}/dumps/"))


@pytest.mark.parametrize(
    ("send", "stop"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM), (os.kill, signal.SIGKILL)]
)
@pytest.mark.slow
def test_the_worker_publishes_and_stops_with_the_server(secundum, send, stop):
    with secundum.serving() as server:
        assert "secundum adduser" in server.log.read_text()
        wait_until(lambda: ask(f"{server.url}/health")[0] == 200)
        secundum.run("import", BIRDS, "--approve")
        wait_for_publication(server, 1)
        assert "Bubo_scandiacus_1999" in fetch(f"{server.url}/dumps/latest.ttl")
        send(server.pid, stop)
        assert server.wait(30) == (-stop if stop is signal.SIGKILL else 0)
        wait_until(lambda: process_group_is_gone(server.pid), seconds=20)


@pytest.mark.slow
def test_a_job_whose_message_was_lost_runs_when_the_worker_has_been_started_again(secundum):
    with secundum.serving() as server:
        secundum.run("import", BIRDS, "--approve", SECUNDUM_QUEUE="unheard", CELERY_BROKER_URL="memory://")
        subprocess.run(["pkill", "-KILL", "-P", str(server.pid)], check=True)
        wait_for_publication(server, 1)
        assert "Bubo_scandiacus_1999" in fetch(f"{server.url}/dumps/latest.ttl")


@pytest.mark.slow
def test_the_demo(secundum):
    with secundum.serving("--demo") as server:
        assert "taxonomist or editor, with the password demo" in server.log.read_text()
        assert "Dickhoarea" in fetch(server.url)
        assert "--pico-" in fetch(f"{server.url}/static/secundum.css")
        assert "Saturnia_jonasii_2008" in fetch(f"{server.url}/dumps/latest.nt")


@pytest.mark.slow
def test_a_command_without_the_base_address_uses_the_portals(secundum):
    secundum.run("import", BIRDS, "--approve")
    with secundum.serving():
        query = "SELECT ?one { ?one skos:prefLabel 'Nyctea' }"
        assert "https://names.example/taxon/" in secundum.run("query", query, SECUNDUM_BASE_URL="").stdout
