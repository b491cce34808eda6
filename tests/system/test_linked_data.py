"""These tests use real linked data clients against a running portal."""

import gzip
import shutil
import socket
import subprocess
import sys
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request

import pytest
import rdflib
from SPARQLWrapper import JSON, POST, SPARQLWrapper

from tests.exports.consuming import AWKWARD, LINES, quads
from tests.support import BIRDS, create, row, sheet
from tests.system.browsing import serious_faults, sign_in
from tests.system.installation import fetch, wait_until


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@contextmanager
def oxigraph(port, folder):
    program = Path(sys.executable).with_name("oxigraph")
    arguments = [program, "serve", "--bind", f"127.0.0.1:{port}", "--location", folder]
    with subprocess.Popen(arguments, stderr=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: held_by(port) is not None)
            yield
        finally:
            process.terminate()


def held_by(port):
    with suppress(OSError):
        return quads(
            fetch(Request(f"http://127.0.0.1:{port}/store", headers={"Accept": "application/n-quads"}))
        )


def approve(secundum, *rows):
    secundum.run("import", secundum.write("change.csv", sheet(*rows)), "--approve")


def dump(server, revision):
    wait_until(lambda: f"It holds revision {revision}." in fetch(f"{server.url}/dumps/"))
    return quads(fetch(f"{server.url}/dumps/latest.nq"))


@pytest.mark.slow
def test_rdflib_and_a_sparql_client_and_runaway_queries(secundum):
    port = free_port()
    base = f"http://127.0.0.1:{port}"
    secundum.env |= {"SECUNDUM_BASE_URL": base, "SECUNDUM_SPARQL_SECONDS": "4"}
    secundum.run("import", BIRDS, "--approve")
    with secundum.serving("--port", str(port)) as server:
        dump(server, 1)
        old = rdflib.URIRef(f"{base}/taxon/species/Nyctea_scandiaca_1826")
        new = (
            rdflib.Graph().parse(old).value(old, rdflib.URIRef("http://rc.lodac.nii.ac.jp/ns/ltk#replacedTo"))
        )
        assert str(rdflib.Graph().parse(new).value(new, rdflib.SKOS.prefLabel)) == "Bubo scandiacus"

        client = SPARQLWrapper(f"{base}/sparql", returnFormat=JSON)
        client.setQuery(f"SELECT ?new {{ <{old}> ltk:replacedTo ?new }}")
        assert client.queryAndConvert()["results"]["bindings"] == [
            {"new": {"type": "uri", "value": str(new)}}
        ]
        client = SPARQLWrapper(f"{base}/sparql")
        client.setMethod(POST)
        client.setQuery(f"DESCRIBE <{old}>")
        assert (old, None, new) in client.queryAndConvert()

        def run_away(_):
            query = urlencode(
                {"query": "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }"}
            )
            with pytest.raises(HTTPError) as stopped:
                fetch(f"{base}/sparql?{query}")
            return stopped.value.read().decode()

        with ThreadPoolExecutor(2) as pool:
            running = [pool.submit(run_away, number) for number in range(2)]
            wait_until(lambda: queries_in(server) == 2)
            assert "Bubo scandiacus" in fetch(str(new))
        assert ["time limit of 4 seconds" in query.result() for query in running] == [True, True]
        assert queries_in(server) == 0


def queries_in(server):
    listing = ["pgrep", "-c", "-g", str(server.pid), "-f", "exports.sparql.confined"]
    return int(subprocess.run(listing, capture_output=True, text=True).stdout)


@pytest.mark.slow
def test_an_outside_store_is_kept_in_step_also_after_it_was_down(secundum):
    port, folder = free_port(), secundum.folder / "outside"
    secundum.run("import", BIRDS, "--approve")
    secundum.env["SECUNDUM_MIRROR_URL"] = f"http://ada:secret@127.0.0.1:{port}/update"
    with secundum.serving() as server:
        with oxigraph(port, folder):
            wait_until(lambda: held_by(port) == dump(server, 1))
            approve(secundum, create("2020", AWKWARD, note=LINES))
            wait_until(lambda: held_by(port) == dump(server, 2))
        approve(secundum, row("", "retract", "/event/10", note="A slip"))
        refusal = secundum.run("publish", status=1).stderr
        assert f"http://127.0.0.1:{port}/update cannot be reached" in refusal
        with oxigraph(port, folder):
            assert "The outside store holds revision 3" in secundum.run("publish").stdout
            assert held_by(port) == dump(server, 3)
        assert "secret" not in refusal + server.log.read_text()


@contextmanager
def relay(portal, tamper):
    """Stand between a follower and the portal, and let `tamper` change the answers. Yield the address and the paths
    asked for.
    """

    class Relay(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            request = Request(portal + self.path, headers={"Accept": self.headers["Accept"]})
            body = fetch(request, as_text=False)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(tamper(self.path, body))

        def log_message(self, *details):
            pass

    asked = []
    with ThreadingHTTPServer(("127.0.0.1", 0), Relay) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


@pytest.mark.slow
def test_follow_starts_from_a_release_resumes_and_notices_a_gap(secundum, tmp_path):
    def follow(url, *options, status=0):
        arguments = ("follow", url, "--folder", "copy", "--output", "copy.nq", *options)
        return secundum.run(*arguments, status=status, SECUNDUM_HOME=str(tmp_path / "consumer"))

    def copy():
        return quads((tmp_path / "copy.nq").read_bytes())

    secundum.run("import", BIRDS, "--approve")
    assert "Release 1 holds revision 1" in secundum.run("release").stdout
    approve(secundum, create("2020", AWKWARD, note=LINES))
    approve(secundum, row("", "correct-name", "Bubo scandiacus", "Bubo scandiaca"))
    with secundum.serving() as server:
        expected = dump(server, 3)
        with relay(server.url, lambda path, body: body[:-99] if "3.rdfp" in path else body) as (url, asked):
            assert "3.rdfp is damaged or cut short" in follow(url, status=1).stderr
            assert "/dumps/releases/1/all.nq.gz" in asked
        with relay(server.url, lambda path, body: body) as (url, asked):
            assert "holds revision 3" in follow(url).stdout
            assert [path for path in asked if "since" not in path] == ["/changes/3.rdfp"]
        assert copy() == expected

        port = free_port()
        with oxigraph(port, tmp_path / "outside"):
            arguments = ("--update-url", f"http://127.0.0.1:{port}/update", "--every", "0.2")
            follower = secundum.start("follow", server.url, *arguments)
            try:
                wait_until(lambda: held_by(port) == expected)
                approve(secundum, create("2021", "Strix"))
                wait_until(lambda: held_by(port) == dump(server, 4))
            finally:
                follower.kill()
                follower.communicate()

        # Patches that were lost are made again, and are not the ones that the copy was built from.
        shutil.rmtree(tmp_path / "home" / "published" / "patches")
        secundum.run("rebuild")
        assert "There is a gap" in follow(server.url, status=1).stderr
        assert copy() == expected
        follow(server.url, "--restart")
        assert copy() == dump(server, 4)
        assert "not the address of a Secundum portal" in follow(f"{server.url}/elsewhere", status=1).stderr


@pytest.mark.slow
def test_a_release_holds_one_revision_while_approvals_go_on(secundum):
    secundum.run("import", BIRDS, "--approve")
    script = """
from django.core.management import call_command
from exports.releases import building
import subprocess, sys
write = building.write_gzipped
def approve_meanwhile(*arguments):
    building.write_gzipped = write
    for command in (["import", "new.csv", "--approve"], ["publish"]):
        subprocess.run([sys.executable, "-P", "-m", "secundum", *command], check=True)
    write(*arguments)
building.write_gzipped = approve_meanwhile
call_command("release")
"""
    secundum.write("new.csv", sheet(create("2020", "Strix")))
    environment = secundum.env | {"DJANGO_SETTINGS_MODULE": "secundum.settings"}
    command = [sys.executable, "-P", "-c", f"import django; django.setup()\n{script}"]
    done = subprocess.run(
        command, env=environment, cwd=secundum.folder, capture_output=True, text=True, timeout=120
    )
    assert "Revision 2 is published" in done.stdout, done.stderr
    assert "Release 1 holds revision 1" in done.stdout
    for file in (secundum.folder / "home" / "published" / "releases" / "1").iterdir():
        content = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
        if file.suffix == ".zip":
            with zipfile.ZipFile(file) as archive:
                content = b"".join(map(archive.read, archive.namelist()))
            assert b"Bubo" in content
        assert b"Strix" not in content, file.name


@pytest.mark.slow
def test_an_editor_cuts_a_release_and_a_visitor_queries(secundum, page):
    page.set_viewport_size({"width": 360, "height": 800})
    with secundum.serving("--demo") as server:
        sign_in(page, server, "editor", "demo")
        page.goto(f"{server.url}/dumps/")
        page.get_by_label("Note for the next release").fill("For the spring meeting")
        page.get_by_role("button", name="Cut a release").click()
        wait_until(lambda: "/dumps/releases/1/" in fetch(f"{server.url}/dumps/"))
        page.goto(f"{server.url}/dumps/")
        faults = {"dumps": serious_faults(page)}
        page.get_by_role("link", name="Release 1").click()
        assert "For the spring meeting" in page.inner_text("main")
        faults["release"] = serious_faults(page)

        page.context.clear_cookies()
        page.goto(f"{server.url}/sparql")
        page.get_by_role("link", name="Splits, with their dates").click()
        assert "Patagioenas" in page.inner_text("#answer")
        page.get_by_role("textbox", name="Query").fill(
            "SELECT ?now { genus:Nyctea_1826 ltk:mergedInto ?now }"
        )
        page.get_by_role("button", name="Run it").click()
        faults["query"] = serious_faults(page)
        page.get_by_role("link", name="Bubo_1999").click()
        assert page.inner_text("h1").startswith("Bubo")
        for path in ("/changes/", "/changes/1", "/ns"):
            page.goto(server.url + path)
            faults[path] = serious_faults(page)
        assert {name: page_faults for name, page_faults in faults.items() if page_faults} == {}
