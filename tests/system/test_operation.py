"""These tests cover backups, upgrades and the production set-up."""

import json
import os
import stat
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from tests.support import BIRDS
from tests.system.installation import wait_until
from tests.system.operating import (
    EDITOR,
    RELEASE,
    UPLOAD,
    approve,
    ask,
    free_port,
    lay_tripwires,
    running,
    species_in_the_api,
    submit_genus,
    wait_for_genera,
)

GRANT = """
from curation.actions.access import set_role
from curation.access.grants import Role
from taxonomy.models import Concept
tamsin = User.objects.create_user("tamsin", password="x")
set_role(tamsin, Role.EDITOR, Concept.objects.first(), User.objects.get(username="edda"))
"""
CONTENTS = """
import hashlib, json
from django.apps import apps
from ledger.storage.shared_files import files_under
for model in apps.get_models(include_auto_created=True):
    if model._meta.model_name not in ("job", "session"):
        print(model, json.dumps(list(model._base_manager.order_by("pk").values()), default=str, sort_keys=True))
for file in (*files_under("uploads", "default"), *files_under("patches"), *files_under("releases")):
    print(file, hashlib.sha256(file.read()).hexdigest())
"""
# This is the oldest schema that held proposals.
FIRST_MIGRATIONS = {
    "exports": "zero",
    "curation": "0001",
    "taxonomy": "0002",
    "publishing": "0001",
    "ledger": "0001",
}


@pytest.mark.slow
def test_a_backup_of_sqlite_comes_back_whole_on_this_runs_database(make_installation, tmp_path):
    """When DATABASE_URL is set, this is a move from SQLite to PostgreSQL."""
    old, new, backup = make_installation("old"), make_installation("new"), tmp_path / "backup.zip"
    old.env = {name: value for name, value in old.env.items() if name != "DATABASE_URL"}
    old.run(
        "import", BIRDS, old.write("odd.csv", 'operation,after,note\ncreate,Ödön,"a\\\\N\tb\nc"'), "--approve"
    )
    old.run("release")
    old.run("import", old.write("pending.csv", "operation,before\nend,Oenoenas"))
    old.shell(EDITOR + GRANT + UPLOAD)
    sheet = old.write("sheet.csv", old.run("export", "--format", "sheet", "--date", "1970").stdout)
    old.run("backup", backup)
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600

    (tmp_path / "cut.zip").write_bytes(backup.read_bytes()[:-200])
    assert "is damaged" in new.run("restore", tmp_path / "cut.zip", status=1).stderr
    with lay_tripwires(new)("read_table", "kill after"):
        new.run("restore", backup, status=-9)
    assert "Revision 2 is restored" in new.run("restore", backup).stdout
    assert new.shell(CONTENTS) == old.shell(CONTENTS)
    assert "nothing to change" in new.run("import", old.folder / sheet).stdout
    assert "is in use" in new.run("restore", backup, status=1).stderr
    new.run("import", new.write("more.csv", "operation,after\ncreate,Strix"), "--approve")
    assert "Revision 3 is sound" in new.run("verify").stdout


@pytest.mark.slow
def test_a_backup_is_consistent_while_approvals_go_on(secundum, make_installation, tmp_path):
    secundum.shell(EDITOR)
    with secundum.serving() as server, ThreadPoolExecutor(1) as operator:
        assert approve(server.url, submit_genus(server.url, "Aus")) == 200
        backup, count = operator.submit(secundum.run, "backup", tmp_path / "backup.zip"), 1
        while not backup.done():
            count += 1
            assert (
                approve(server.url, submit_genus(server.url, f"Ba{'b' * (count % 9)}{'l' * (count // 9)}us"))
                == 200
            )
        backup.result()
    revision = json.loads(zipfile.ZipFile(tmp_path / "backup.zip").read("secundum-backup.json"))["revision"]
    (new := make_installation("new")).run("restore", tmp_path / "backup.zip")
    assert f"Revision {revision} is sound" in new.run("verify").stdout
    assert new.run("export", "--format", "csv").stdout.count(",species,") == 5 * revision


@pytest.mark.slow
def test_data_and_backups_of_earlier_migrations_are_upgraded(secundum, make_installation, tmp_path):
    secundum.run("import", BIRDS, "--approve")
    secundum.run("import", BIRDS.parent / "owls.ttl", "--classification", "owls")
    checklist = secundum.run("export", "--format", "csv").stdout
    older = f"""
from unittest.mock import patch
from django.core.management import call_command
from django.db import connection
from django.db.migrations.graph import MigrationGraph
from django.db.migrations.loader import MigrationLoader
from secundum.backups.saving import write_backup
from curation.queries import stored_uploads
patch("secundum.backups.saving.stored_uploads", return_value=stored_uploads()).start()  # It reads today's columns.
call_command("migrate", "taxonomy", "0005", verbosity=0)
with patch.object(MigrationGraph, "leaf_nodes", return_value=list(MigrationLoader(connection).applied_migrations)):
    write_backup(open("{tmp_path}/older.zip", "wb"))
for app, name in {FIRST_MIGRATIONS}.items():
    call_command("migrate", app, name, verbosity=0)
"""
    secundum.shell(older)
    (new := make_installation("new")).run("restore", tmp_path / "older.zip")
    for installation in (secundum, new):
        assert "is sound" in installation.run("verify").stdout
        assert installation.run("export", "--format", "csv").stdout == checklist


@pytest.mark.postgresql
def test_two_web_nodes_and_two_workers_share_only_the_storage(secundum, make_installation, tmp_path):
    shared = {name: secundum.env[name] for name in ("DATABASE_URL", "SECUNDUM_QUEUE")}
    shared |= {
        "SECUNDUM_STORAGE_URL": (tmp_path / "storage").as_uri(),
        "SECUNDUM_SECRET_KEY_FILE": str(tmp_path / "key"),
    }
    nodes, ports = (
        [make_installation(name) for name in ("web1", "web2", "worker1", "worker2")],
        [free_port(), free_port()],
    )
    for node in (secundum, *nodes):
        node.env |= shared
    secundum.shell(EDITOR)
    first, second = urls = [f"http://127.0.0.1:{port}" for port in ports]
    with ExitStack() as stack:
        for node, port in zip(nodes, ports, strict=False):
            stack.enter_context(running(node, "web", "--bind", f"127.0.0.1:{port}", "--processes", 1))
        workers = [stack.enter_context(running(node, "worker", "--no-scheduler")) for node in nodes[2:]]
        stack.enter_context(running(secundum, "scheduler"))
        wait_until(lambda: all(ask(f"{url}/health")[0] == 200 for url in urls))
        for url, genus in zip(urls * 2, ("Aus", "Bus", "Cus", "Dus"), strict=True):
            assert approve(url, submit_genus(url, genus)) == 200
        nodes[0].shell(UPLOAD + RELEASE)
        for url in urls:
            wait_for_genera(url, 4)
            wait_until(lambda url=url: ask(f"{url}/dumps/releases/1/all.nq.gz")[0] == 200)
        assert ask(f"{first}/dumps/latest.nq") == ask(f"{second}/dumps/latest.nq")
        wait_until(lambda: "list.csv" in ask(f"{second}/api/v1/proposals/")[1])
        workers[0].kill()
        assert approve(first, submit_genus(first, "Eus")) == 200
        wait_for_genera(second, 5)
        wait_until(lambda: (nodes[3].folder / "home/rdf/newest").read_text().startswith("5-"))
    for node in nodes:
        assert {"rdf", "published", "files"} & {path.name for path in (node.folder / "home").iterdir()} == {
            "rdf"
        }
    assert "Revision 5 is sound" in nodes[1].run("verify").stdout


@pytest.mark.slow
def test_behind_a_proxy(secundum):
    secundum.env |= {"SECUNDUM_BEHIND_PROXY": "1", "SECUNDUM_BASE_URL": "https://names.example"}
    assert "no issues (0 silenced)" in secundum.run("check", "--deploy").stdout
    assert stat.S_IMODE((secundum.folder / "home" / "secret-key").stat().st_mode) == 0o600
    url = f"http://127.0.0.1:{(port := free_port())}"
    with running(secundum, "web", "--bind", f"127.0.0.1:{port}", "--processes", 1) as web:
        wait_until(lambda: ask(f"{url}/health?only=database")[0] == 200)
        assert ask(f"{url}/static/secundum.css", **{"X-Forwarded-Proto": "https"})[0] == 200
        status, text = ask(f"{url}/nowhere", **{"X-Forwarded-Proto": "https", "Host": "names.example"})
        assert (status, "URLconf" in text) == (404, False)
        web.terminate()
        assert web.wait(30) == 0
    assert species_in_the_api(url) is None


@pytest.mark.slow
def test_only_what_is_old_and_unclaimed_is_tidied_away(secundum):
    secundum.run("import", BIRDS, "--approve")
    secundum.run("publish")
    home = secundum.folder / "home"
    litter = [
        "rdf/checkpoints/0-old/store/x",
        "rdf/.a.partial",
        "scratch/tmp1",
        "published/patches/0/1.abc.gz",
        "files/uploads/.b.partial",
    ]
    for name in (*litter, "scratch/fresh"):
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).touch()
    for path in (path for path in home.rglob("*") if path.name != "fresh"):
        os.utime(path, (time.time() - 10**6,) * 2)
    secundum.run("tidy")
    assert [name for name in (*litter, "scratch/fresh") if (home / name).exists()] == ["scratch/fresh"]
    assert len(list(home.glob("files/uploads/*"))) == 1
    assert "is sound" in secundum.run("verify").stdout


def test_where_there_is_no_installation_nothing_is_verified_and_no_backup_is_overwritten(
    make_installation, secundum
):
    mistyped = make_installation("mistyped")
    (last_good := mistyped.folder / "backup.zip").write_text("good")
    for command in (["backup", last_good], ["verify"]):
        assert "There is no installation" in mistyped.run(*command, status=1).stderr
    assert not (mistyped.folder / "home/secundum.sqlite3").exists()
    assert "is empty, so" in secundum.run("backup", last_good, status=1).stderr
    assert last_good.read_text() == "good"
