"""These tests upload many articles at once, and harvest a feed that is served on loopback."""

import io
import threading
import zipfile
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.utils import timezone

from curation.models import Feed, Proposal
from ledger.jobs.queue import run_job, run_routines
from ledger.models import Job
from taxonomy.models import Classification
from tests.publishing.writing import goldengate, taxonx, taxpub
from tests.support import look_at, tree, words

FILES = {
    "a.xml": taxpub(year=2001),
    "b.xml": taxpub("<p>"),
    "in/c.xml": taxonx("cus"),
    "d.xml": "<other/>",
    "e.png": "x",
}


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return packed.getvalue()


def run_jobs():
    count = 0
    while job := Job.objects.filter(state="pending", kind__in=["harvest", "read-upload"]).first():
        run_job(job.pk)
        count += 1
    return count


@pytest.mark.parametrize("way", ["zip", "folder"])
def test_each_file_is_a_job_and_a_bad_one_stops_no_other(client, taxonomist, editor, way):
    client.force_login(taxonomist)
    if way == "zip":
        sent = client.post(
            "/upload/", {"classification": "main", "file": SimpleUploadedFile("all", zipped(FILES))}
        )
    else:
        files = [SimpleUploadedFile(name, text.encode()) for name, text in FILES.items()]
        sent = client.post("/upload/articles/", {"classification": "main", "folder": files})
    assert "3 being read" in words(client.get(sent.url))
    assert run_jobs() == 3
    page = words(client.get(sent.url))
    assert "Of 4 files: 2 proposed, 2 not proposed." in page
    assert "b.xml The XML is not well-formed at line 7" in page
    assert "d.xml This is not an article" in page
    client.force_login(editor)
    assert client.get(sent.url).status_code == 404


@pytest.mark.parametrize("way", ["zip", "folder"])
def test_the_command_takes_them_too(home, tmp_path, capsys, way):
    (folder := tmp_path / "given" / "in").mkdir(parents=True)
    for name, text in ({"in/all.zip": zipped(FILES)} if way == "zip" else FILES).items():
        (folder.parent / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    with pytest.raises(CommandError, match=r"Nothing was imported from b.xml, d.xml\."):
        call_command("import", folder / "all.zip" if way == "zip" else folder.parent, "--approve")
    assert Proposal.objects.filter(state="approved").count() == 2
    assert "b.xml: error: line 7: " in capsys.readouterr().err


@pytest.mark.parametrize("way", ["zip", "folder"])
def test_an_empty_file_among_articles_is_reported(client, taxonomist, tmp_path, way):
    files = {"a.xml": taxpub(), "empty.xml": "", "notes.txt": "Ask Lee."}
    packed = zipped(files | {"figures.xml/": ""})
    client.force_login(taxonomist)
    given = {"files_chosen": [SimpleUploadedFile("all.zip", packed)]}
    if way == "folder":
        given = {"folder": [SimpleUploadedFile(name, text.encode()) for name, text in files.items()]}
    sent = client.post("/upload/articles/", {"classification": "main", **given})
    run_jobs()
    page = words(client.get(sent.url))
    assert "Of 2 files: 1 proposed, 1 not proposed." in page
    assert "empty.xml This is not an article" in page
    assert "These files are no articles, and were not read: notes.txt." in page

    (folder := tmp_path / "given").mkdir()
    del files["notes.txt"]
    for name, text in ({"all.zip": packed} if way == "zip" else files).items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    with pytest.raises(CommandError, match=r"Nothing was imported from empty.xml\."):
        call_command("import", folder / "all.zip" if way == "zip" else folder)


def test_a_table_that_comes_with_its_article_is_still_a_checklist(home):
    assert look_at(zipped({"list.csv": "Name\nAus bus", "a.xml": taxpub()})).tally()["accepted"] == 1
    assert "holds 4 articles" in look_at(zipped(FILES)).findings[0].message
    assert tree() == {}


@pytest.fixture
def site(monkeypatch):
    """Serve the same pages at two addresses, and yield both addresses, the pages and the paths asked for.

    The test fills the pages: each path maps to a text, a status, or an address to redirect to.
    """
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    pages, asked = {}, []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            page = pages.get(self.path, 404)
            is_moved = str(page).startswith("http")
            self.send_response(page if isinstance(page, int) else 302 if is_moved else 200)
            self.send_header("Location", page if is_moved else "")
            self.end_headers()
            self.wfile.write(str(page).encode())

        def log_message(self, *details):
            pass

    with (
        ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server,
        ThreadingHTTPServer(("127.0.0.1", 0), Handler) as second_server,
    ):
        for listening in (server, second_server):
            threading.Thread(target=listening.serve_forever, args=[0.01], daemon=True).start()
        yield (
            *(f"http://127.0.0.1:{listening.server_port}" for listening in (server, second_server)),
            pages,
            asked,
        )
        server.shutdown()
        second_server.shutdown()


@pytest.mark.parametrize(
    ("frame", "entry"),
    [
        ("<rss><channel>{}</channel></rss>", "<item><link>{}</link></item>"),
        (
            '<feed xmlns="http://www.w3.org/2005/Atom">{}</feed>',
            '<entry><link href="/page"/><link type="application/xml" href="{}"/></entry>',
        ),
    ],
    ids=["rss", "atom"],
)
def test_a_feed_is_harvested_when_it_is_due_and_each_entry_once(home, site, frame, entry):
    address, elsewhere, pages, asked = site
    links = [f"{address}/a", "/busy", "/gone", "/moved", f"{elsewhere}/secret"]
    pages |= {"/feed": frame.format("".join(map(entry.format, links))), "/a": goldengate("bus"), "/busy": 503}
    pages["/moved"] = f"{elsewhere}/secret"
    feed = Feed.objects.create(address=f"{address}/feed", classification=Classification.objects.get())

    def harvested_after(hours):
        asked.clear()
        Job.objects.update(created=timezone.now() - timedelta(hours=hours))
        run_routines()
        run_jobs()
        return list(asked)

    assert harvested_after(0) == ["/feed", "/a", "/busy", "/gone", "/moved"]
    assert "answered 503" in Job.objects.get(kind="harvest").log
    assert harvested_after(23) == []
    pages["/busy"] = taxonx("cus")
    assert harvested_after(25) == ["/feed", "/busy"]
    assert list(Proposal.objects.values_list("state", flat=True)) == ["submitted"] * 2
    assert "on another host" in feed.entries.get(address=links[-1]).failure
