"""After any fault and at most a restart, every acknowledged approval is published, and nothing is half done."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.system.installation import wait_until
from tests.system.operating import (
    RELEASE,
    UPLOAD,
    approve,
    ask,
    free_port,
    lay_tripwires,
    only_whole_revisions,
    own_redis,
    running,
    species_in_the_api,
    submit,
    submit_genus,
    wait_for_genera,
)

JOBS = "from ledger.models import Job; print(*Job.objects.filter(kind='{}').values_list('state', 'attempts'))"


def served(portal):
    return portal.serving("--port", str(portal.port))


def proposals(portal):
    return [
        proposal["state"] for proposal in json.loads(ask(f"{portal.url}/api/v1/proposals/")[1])["results"]
    ]


@pytest.mark.slow
def test_the_web_process_is_killed_in_an_import_and_in_an_approval(portal):
    armed, url = lay_tripwires(portal), portal.url
    with only_whole_revisions(url):
        with served(portal), armed("store_rows", "kill after"):
            assert (
                ask(
                    f"{url}/api/v1/proposals/",
                    {"title": "T", "events": [{"operations": [{"operation": "end"}]}]},
                )[0]
                == 0
            )
        with served(portal):
            assert proposals(portal) == []
            assert approve(url, submit_genus(url, "Aus")) == 200
            second = submit_genus(url, "Bus")
            with armed("refresh", "kill after"):
                assert approve(url, second) == 0
        with served(portal):
            wait_for_genera(url, 1)
            assert approve(url, second) == 200
            wait_for_genera(url, 2)
    assert "Revision 2 is sound" in portal.run("verify").stdout


@pytest.mark.slow
def test_the_worker_is_killed_in_an_import_a_publication_and_a_release(portal):
    armed, url = lay_tripwires(portal), portal.url
    with served(portal), only_whole_revisions(url):
        with armed("store_rows", "kill after"):
            portal.shell(UPLOAD)
        assert wait_until(lambda: proposals(portal)) == ["submitted"]
        for count, (genus, *fault) in enumerate(
            (("Aus", "write_patch", "kill after"), ("Bus", "make_checkpoint", "kill before")), 1
        ):
            with armed(*fault):
                assert approve(url, submit_genus(url, genus)) == 200
            wait_for_genera(url, count)
        with armed("write_dump", "kill after"):
            portal.shell(RELEASE)
        assert ask(f"{url}/dumps/releases/1/all.nq.gz")[0] == 404
        wait_until(lambda: ask(f"{url}/dumps/releases/1/all.nq.gz")[0] == 200)
    assert "Revision 2 is sound" in portal.run("verify").stdout


@pytest.mark.slow
def test_the_disk_fills_during_a_dump_and_the_store_is_deleted(portal):
    armed, url = lay_tripwires(portal), portal.url
    with served(portal):
        assert approve(url, submit_genus(url, "Aus")) == 200
        wait_for_genera(url, 1)
        with armed("write_dump", "no room"):
            assert ask(f"{url}/dumps/latest.nq") == (
                503,
                "The dump could not be written: File too large. Try again later.\n",
            )
        whole = ask(f"{url}/dumps/latest.nq")
        with armed("write_dump", "no room"):
            portal.shell(RELEASE)
        wait_until(lambda: json.loads(ask(f"{url}/health")[1])["jobs"]["failed"] == 1)
        assert ask(f"{url}/dumps/releases/1/")[0] == 404
        shutil.rmtree((portal.folder / "home" / "rdf").rename(portal.folder / "gone"))
        wait_for_genera(url, 1)
        assert ask(f"{url}/dumps/latest.nq") == whole
    assert (
        "No space left"
        in portal.run("export", "--format", "nquads", "--output", "/dev/full", status=1).stderr
    )
    with served(portal):
        wait_until(lambda: ask(f"{url}/dumps/releases/1/")[0] == 200)
    assert "Revision 1 is sound" in portal.run("verify").stdout


@pytest.mark.slow
def test_redis_is_down_at_an_approval_or_loses_its_queue(portal):
    port, url = free_port(), portal.url
    portal.env["CELERY_BROKER_URL"] = f"redis://127.0.0.1:{port}/0"
    with running(portal, "web", "--bind", f"127.0.0.1:{portal.port}", "--processes", 1):
        wait_until(lambda: species_in_the_api(url) == 0)
        assert approve(url, submit_genus(url, "Aus")) == 200
        status, text = ask(f"{url}/health")
        assert (
            status,
            [part for part, health in json.loads(text).items() if part != "ok" and not health["ok"]],
        ) == (503, ["broker", "worker", "scheduler"])
        with own_redis(port, portal.folder) as broker:
            assert approve(url, submit_genus(url, "Bus")) == 200
            assert broker.llen(portal.name) == 1
            broker.flushall()
            with running(portal, "worker"):
                wait_for_genera(url, 2)
                wait_until(lambda: ask(f"{url}/health")[0] == 200)
    assert "Revision 2 is sound" in portal.run("verify").stdout


@pytest.mark.slow
def test_several_workers_and_editors_with_conflicts_and_doubled_tasks(portal):
    url = portal.url
    with served(portal), running(portal, "worker", "--no-scheduler"), only_whole_revisions(url):
        portal.shell(
            f"{UPLOAD}\nfrom ledger.jobs import queue\n"
            "for _ in range(4): queue._send(queue.Job.objects.get(kind='read-upload').pk)"
        )
        families = [{"operation": "create", "after": [name], "rank": ["unranked"]} for name in ("Xia", "Yia")]
        assert approve(url, submit(url, *families)) == 200
        moves = [
            submit(url, {"operation": "move", "taxon": child, "after": [parent]})
            for child, parent in (("Xia", "Yia"), ("Yia", "Xia"))
        ]
        genera = [submit_genus(url, genus) for genus in ("Aus", "Aus", "Bus", "Cus", "Cus", "Dus")]
        with ThreadPoolExecutor(8) as editors:
            outcomes = list(editors.map(lambda pk: approve(url, pk), [*moves, *genera, genera[-1]]))
        assert sorted(outcomes) == [200] * 5 + [409] * 4
        wait_for_genera(url, 4)
        revisions = json.loads(ask(f"{url}/api/v1/revisions/")[1])["results"]
        assert [revision["number"] for revision in revisions] == [6, 5, 4, 3, 2, 1]
        assert len(proposals(portal)) == 10
    assert portal.shell(JOBS.format("read-upload")).endswith("('done', 1)\n")
    assert "Revision 6 is sound" in portal.run("verify").stdout
