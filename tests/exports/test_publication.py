"""These tests publish revisions to the RDF store, and mend the store after interruptions and damage."""

import gzip
import shutil

import pytest
from django.core.management import CommandError, call_command
from pyoxigraph import Literal, NamedNode, Quad, Store

from exports.actions import publish
from exports.publication import loading
from exports.publication.checkpoints import Edition, leased_checkpoint, make_checkpoint, rdf_folder
from exports.publication.patches import Patch, patch_of
from exports.rdf import records
from ledger.database import batches
from ledger.models import Job, Revision
from taxonomy.models import Concept, Lifespan, Operation, Placement
from tests.support import Rdf, approve, create, exported, faults, row

pytestmark = pytest.mark.usefixtures("birds")

MERGER = row("2010", "merge", "Icterus galbula | Icterus bullockii", "Icterus galbula")


def test_a_revision_that_cites_more_than_a_thousand_sources():
    approve(
        [row("2010", "create", after=f"BOLD:AAA{number}", source=f"Paper {number}") for number in range(1050)]
    )
    assert publish() == 2
    assert '"Paper 1049"' in exported("nquads")


def test_only_the_records_that_a_revision_touched_are_described_again(monkeypatch):
    publish()
    approve(MERGER)
    described, describe = [], records.DESCRIBERS[Concept]
    monkeypatch.setitem(
        records.DESCRIBERS, Concept, lambda ids, kinds: described.extend(ids) or describe(ids, kinds)
    )
    publish()
    paths = records.paths_of(Concept, described).values()
    assert "/taxon/species/Icterus_bullockii_1827" in paths
    assert [path for path in paths if "Bubo" in path or "Columba" in path] == []
    assert Rdf().has("species:Icterus_bullockii_1827 cka:serialLinkTo species:Icterus_galbula_2010")


def test_a_reader_keeps_its_revision_while_later_ones_are_published():
    publish()
    with leased_checkpoint() as old:
        size = len(old.open())
        approve(MERGER)
        publish()
        assert len(old.open()) == size < len(Rdf().graph)
    approve(create("2020", "Strix"))
    publish()
    assert len(list((rdf_folder() / "checkpoints").iterdir())) == 1


def test_an_interrupted_publication_shows_nothing_and_is_done_again(monkeypatch):
    before = set(Rdf().graph)
    approve(MERGER)

    def fail_part_way(patch):
        raise OSError("No space left on device")  # Its deletions have been applied.

    with monkeypatch.context() as patch:
        patch.setattr(Patch, "additions", fail_part_way)
        with pytest.raises(OSError, match="No space"):
            publish()
    assert len(exported("ntriples").splitlines()) == len(before)
    assert faults() == []


def test_a_first_publication_in_portions_that_is_interrupted_is_begun_again(monkeypatch):
    monkeypatch.setattr(loading, "PORTION_BYTES", 50_000)
    monkeypatch.setattr(batches, "BATCH_SIZE", 20)

    def stray_quads(ids, registry):
        yield from ((f"<a:{number}>", "<a:is>", "<a:stray>", "<a:graph>") for number in range(6000))

    def fail(ids, registry):
        raise OSError("No space left on device")

    with monkeypatch.context() as patch:
        patch.setitem(records.DESCRIBERS, Concept, stray_quads)
        patch.setitem(records.DESCRIBERS, Operation, fail)
        with pytest.raises(OSError, match="No space"):
            publish()
    assert patch_of(1) is None
    assert faults() == []


def test_a_portion_that_cannot_be_loaded_is_reported(monkeypatch):
    monkeypatch.setattr(loading, "PORTION_BYTES", 1)
    with pytest.raises(SyntaxError), loading.loading_into(Store()) as load:
        load(b"<no address> <a:is> <a:wrong> .\n")


@pytest.mark.parametrize("lost", ["", "store", "checkpoints", "store.json", "newest"])
def test_whatever_is_deleted_of_the_store_is_remade(lost):
    publish()
    path = rdf_folder() / lost
    shutil.rmtree(path) if path.is_dir() else path.unlink()
    approve(MERGER)
    assert faults() == []


def test_a_new_base_address_is_republished(settings):
    publish()
    settings.BASE_URL = "https://real.example"
    publish()
    assert "names.example" not in exported("nquads")
    assert faults() == []


def test_a_store_of_another_database_is_not_built_on():
    publish()
    tamper_with_store()
    Revision.objects.update(created="2001-01-01T00:00Z")
    assert faults() == []


def test_publishing_closes_the_jobs_it_covers():
    approve(MERGER)
    assert list(Job.objects.values_list("state", flat=True)) == ["pending"] * 2
    assert publish() == 2
    assert list(Job.objects.values_list("state", flat=True)) == ["done"] * 2


def tamper_with_store(remove=False):
    store = Store(rdf_folder() / "store")
    if remove:
        store.remove(next(iter(store)))
    else:
        store.add(Quad(NamedNode("urn:a"), NamedNode("urn:b"), Literal("c")))
    make_checkpoint(store, Edition.load(rdf_folder() / "store.json"))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda: Placement.objects.filter(end=None).delete(), "derived state of /taxon/species/"),
        (lambda: Lifespan.objects.update(end=None), "derived state of /taxon/genus/Nyctea_1826"),
        (lambda: Lifespan.objects.all().delete(), "derived state of /taxon/genus/Bubo_1999"),
        (tamper_with_store, "1 triples that the approved records do not give"),
        (lambda: tamper_with_store(remove=True), "The RDF store lacks"),
    ],
)
@pytest.mark.slow
def test_verify_finds_damage_and_rebuild_mends_it(damage, cause, capsys):
    sound = set(Rdf().graph)
    damage()
    with pytest.raises(CommandError, match="Faults found"):
        call_command("verify")
    assert cause in capsys.readouterr().err
    call_command("rebuild")
    call_command("verify")
    assert set(Rdf().graph) == sound


class TestDownloads:
    def test_the_dump_is_the_published_revision(self, client):
        assert client.get("/dumps/latest.nt").status_code == 503
        publish()
        approve(MERGER)
        assert "Revision 2 is being published" in client.get("/dumps/").text
        assert b"Icterus_galbula_2010" not in client.get("/dumps/latest.nt").getvalue()
        publish()
        dump = client.get("/dumps/latest.nt")
        assert dump.getvalue().decode() == exported("ntriples")
        assert gzip.decompress(client.get("/dumps/latest.nt.gz").getvalue()).decode() == exported("ntriples")
        assert dump["Secundum-Revision"] == "2"
        assert client.get("/dumps/latest.nt", headers={"If-None-Match": dump["ETag"]}).status_code == 304

    def test_a_checklist_or_snapshot_of_a_date(self, client):
        assert client.get("/dumps/checklist.csv?date=1980").getvalue().decode() == exported("csv", "1980")
        assert b"genus:Nyctea_1826" in client.get("/dumps/checklist.ttl?date=1980").getvalue()

    @pytest.mark.parametrize(
        ("address", "status"),
        [("latest.exe", 404), ("checklist.csv?date=soon", 400), ("checklist.csv?classification=none", 404)],
    )
    def test_bad_requests(self, client, address, status):
        assert client.get(f"/dumps/{address}").status_code == status
