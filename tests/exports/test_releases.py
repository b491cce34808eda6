"""These tests check what a release of the data holds, when it is cut, and that it never changes."""

import gzip
import hashlib
import io
import zipfile
from datetime import timedelta

import pytest
import rdflib
from django.core.management import CommandError, call_command
from django.utils import timezone
from rdflib.namespace import DCAT, DCTERMS, VOID

from exports.releases import building
from exports.releases.manifests import file_of
from ledger.jobs.queue import run_job, run_routines
from ledger.models import Release, Revision
from ledger.releases import request_release
from ledger.storage.shared_files import files_under, scratch_folder
from taxonomy.models import Classification
from taxonomy.vocabulary.licences import LICENCES
from tests.exports.consuming import AWKWARD, graph_of, latest, quads, released
from tests.support import Rdf, accepted, approve, create, faults, words

pytestmark = pytest.mark.usefixtures("birds")


def files_of(client, number):
    manifest = client.get(f"/dumps/releases/{number}/manifest.json").getvalue()
    sums = client.get(f"/dumps/releases/{number}/SHA256SUMS").getvalue().decode().splitlines()
    files = {line[66:]: client.get(f"/dumps/releases/{number}/{line[66:]}").getvalue() for line in sums}
    assert [f"{hashlib.sha256(content).hexdigest()}  {name}" for name, content in files.items()] == sums
    return files | {"manifest.json": manifest}


def test_what_a_release_holds(client):
    key, licence = next(iter(LICENCES.items()))
    Classification.objects.update(licence=key, title="Birds")
    call_command("release", note=AWKWARD)
    files = files_of(client, 1)

    def triples(*names):
        return [
            triple
            for name in names
            for triple in rdflib.Graph().parse(data=released(client, 1, f"{name}.ttl.gz"))
        ]

    assert quads(gzip.decompress(files["all.nq.gz"])) == latest(client)
    parts = triples("events", "transitions", "snapshot", "literature", "rules", "ontology")
    assert sorted(parts) == sorted(triples("all")) == sorted(Rdf().graph)
    for kind in ("dwca", "coldp"):
        approve(files[f"main.{kind}.zip"], slug=kind, date="2020")
        assert accepted(slug=kind).keys() == accepted().keys()
    for expected in (AWKWARD, licence.address, "Birds: release 1", "owl merger (1999)"):
        assert expected in files["release-note.txt"].decode()
    assert AWKWARD in client.get("/dumps/releases/1/", headers={"Accept": "application/json"}).json()["note"]

    void, release = rdflib.Graph().parse(data=files["void.ttl"]), Rdf().node("/dumps/releases/1/")
    assert void.value(release, VOID.triples).value == len(parts)
    assert str(void.value(release, DCTERMS.license)) == licence.address
    sizes = {
        void.value(distribution, DCAT.downloadURL).removeprefix(release): void.value(
            distribution, DCAT.byteSize
        ).value
        for distribution in void.objects(release, DCAT.distribution)
    }
    assert sizes == {name: len(files[name]) for name in files.keys() - {"void.ttl", "manifest.json"}}
    dataset = graph_of(client.get("/.well-known/void"))
    assert (None, rdflib.URIRef(f"{DCAT}hasVersion"), release) in dataset
    for dump in dataset.objects(None, VOID.dataDump):
        assert client.get(dump.removeprefix("https://names.example")).status_code == 200


def test_a_release_never_changes(client):
    call_command("release")
    first = files_of(client, 1)
    with pytest.raises(CommandError, match="Nothing has been approved since release 1"):
        call_command("release")
    approve(create("2020", "Strix", event="Wood owls"))
    building.build_release(Release.objects.get().job)  # Delivered twice.
    call_command("release")
    call_command("rebuild")
    assert files_of(client, 1) == first
    assert (
        files_of(client, 2)["release-note.txt"].decode().endswith("first:\n- Revision 2: Wood owls (2020)\n")
    )
    file_of(1, "all.nq.gz").write(b"x")
    assert faults() == ["all.nq.gz of release 1 is missing or damaged. Only a backup can bring it back."]


def test_a_release_that_fails_shows_no_file_and_is_tried_again(client, editor, monkeypatch):
    client.force_login(editor)
    assert "Release 1 is being made" in words(client.post("/releases/cut", {"note": "Spring"}, follow=True))

    def fill_the_disk(edition, output):
        assert client.get("/dumps/releases/1/all.nq.gz").status_code == 404
        raise OSError("No space left on device")

    with monkeypatch.context() as patch:
        patch.setitem(building.CHECKLIST_WRITERS, "coldp", fill_the_disk)
        run_job(Release.objects.get().job_id)
    assert Release.objects.get().job.log == "No space left on device"
    assert "Release 1 could not be made yet" in words(client.get("/dumps/"))
    assert [*files_under("releases"), *scratch_folder().iterdir()] == []
    client.post("/releases/cut")
    run_job(Release.objects.get().job_id)
    assert "Spring" in words(client.get("/dumps/releases/1/"))
    assert zipfile.ZipFile(io.BytesIO(files_of(client, 1)["main.coldp.zip"])).testzip() is None


def test_the_schedule(settings):
    def releases_after(days):
        then = timezone.now() - timedelta(days=days)
        Release.objects.update(requested=then) or Revision.objects.update(created=then)
        for _ in range(2):
            run_routines()
        for release in Release.objects.all():
            run_job(release.job_id)
        return list(Release.objects.order_by("number").values_list("revision", flat=True))

    assert releases_after(100) == []
    settings.RELEASE_EVERY_DAYS = 30
    assert releases_after(29) == []
    assert releases_after(31) == [1]
    assert releases_after(31) == [1]
    approve(create("2020", "Strix"))
    assert releases_after(29) == [1]
    assert releases_after(31) == [1, 2]


@pytest.mark.parametrize(
    "address", ["2/", "1/secret-key", "1/..", "1/%2e%2e%2flock", "99999999999999999999/"]
)
def test_only_its_own_files_are_served(client, address):
    run_job(request_release(None).job_id)
    assert client.get(f"/dumps/releases/{address}").status_code == 404
