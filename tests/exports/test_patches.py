"""These tests read each revision as a patch and as a change set, and follow the feeds."""

import random
import shutil
from xml.etree import ElementTree

import django.conf
import pytest
import rdflib
from django.core.management import call_command
from rdflib.namespace import FOAF, RDF, SKOS

from curation.actions.deciding import approve_proposal
from exports.actions import publish
from exports.models import Preimage
from exports.publication.checkpoints import published_revision, rdf_folder
from exports.rdf import names, records
from exports.rdf.terms import graph as graph_name
from exports.rdf.terms import local
from exports.views import changes
from ledger.jobs.queue import run_job, run_routines
from ledger.models import Job, Revision
from publishing.models import Reference
from taxonomy.models import Event, Name
from tests.exports.consuming import AWKWARD, CH, graph_of, latest, operations_of, patched, quads, released
from tests.seeds import seeds
from tests.support import Rdf, approve, create, faults, look_at, propose, row, tree
from tests.taxonomy.naive import History

pytestmark = pytest.mark.usefixtures("home")

MERGER = row("2010", "merge", "Icterus galbula | Icterus bullockii", "Icterus galbula", event="A new lump")
JSON = {"Accept": "application/json"}


def amendment(history, dice):
    events = list(Event.objects.order_by("pk"))
    name, reference = dice.choice(sorted(tree())), Reference.objects.order_by("pk").last()
    return dice.choice(
        [
            row("", "retract", events[-1].path, note="A slip"),
            row("", "retract", dice.choice(events).path, note="A slip"),
            row("", "correct-date", dice.choice(events).path, dice.choice(history.days())),
            row("", "correct-name", name, f"{name}x"),
            row("", "correct-reference", reference.path, f"{reference.citation}b"),
        ]
    )


def revisions_of(seed):
    """Approve a random history with amendments, and yield after each revision."""
    history, dice = History(seed, length=45), random.Random(seed)
    rows = [
        cells | {"source": f"Lee {1700 + place // 9}"} for place, (_, cells, _) in enumerate(history.events)
    ]
    approve(*rows[:25])
    yield dice
    for cells in rows[25:]:
        for change in (cells, amendment(history, dice)):
            examination = look_at(change)
            if not examination.is_refused and not examination.changes_nothing:
                approve(change)
                yield dice


@seeds(600, 3)
@pytest.mark.slow
def test_a_release_and_the_later_patches_give_the_latest_dump(client, seed):
    for number, dice in enumerate(revisions_of(seed)):
        if number % 7 == 1:
            call_command("release")
        elif dice.random() < 0.4:
            publish()
    publish()
    releases, dump = client.get("/dumps/", headers=JSON).json()["releases"], latest(client)
    assert len(releases) > 1
    assert Revision.objects.exclude(amendments=None).count() > 3
    for release in releases:
        assert patched(client, quads(released(client, release["release"])), release["revision"]) == dump
    assert patched(client, (), 0) == dump
    assert faults() == []


@seeds(610, 2)
@pytest.mark.slow
def test_revisions_that_piled_up_each_get_their_own_patch(client, seed):
    states = [
        quads("".join(f"{' '.join(terms)} .\n" for terms in records.all_quads())) for _ in revisions_of(seed)
    ]
    assert Preimage.objects.exists()
    publish()
    for number, (before, after) in enumerate(zip([set(), *states], states, strict=False), 1):
        lines = client.get(f"/changes/{number}.rdfp").getvalue().decode().split("\n")
        deleted_and_added = [
            quads("\n".join(line[2:] for line in lines if line[:2] == sign)) for sign in ("D ", "A ")
        ]
        assert deleted_and_added == [before - after, after - before], number
    assert not Preimage.objects.exists()


@pytest.mark.usefixtures("birds")
class TestAfterTrouble:
    def test_patches_outlast_the_store(self, client):
        approve(MERGER)
        publish()
        before = client.get("/changes/", headers=JSON).json()
        shutil.rmtree(rdf_folder())
        publish()
        assert client.get("/changes/", headers=JSON).json() == before
        assert faults() == []

    @pytest.mark.parametrize("damage", [lambda file: file.unlink(), lambda file: file.write_bytes(b"x")])
    def test_a_lost_patch_is_made_again_under_another_id(self, client, damage):
        approve(MERGER)
        call_command("release")
        damage(next(django.conf.settings.HOME.glob("published/patches/0/1.*.gz")))
        assert faults() == ["The patch of revision 1 is missing or damaged."]
        call_command("rebuild")
        assert faults() == []
        assert patched(client, (), 0) == latest(client)
        assert not client.get("/dumps/", headers=JSON).json()["releases"][0]["is_continued"]

    def test_a_change_of_the_mapping_becomes_a_revision(self, client, monkeypatch):
        publish()
        before = latest(client)

        def describe(ids, registry):
            yield from (quad for quad in names.describe_names(ids, registry) if "taxonRank" not in quad[1])
            for path in records.paths_of(Name, ids).values():
                yield local(path), "<urn:new>", '"term"', graph_name("snapshot")

        monkeypatch.setitem(records.DESCRIBERS, Name, describe)
        monkeypatch.setattr(records, "MAPPING_VERSION", 0)
        assert publish() == publish() == 2
        assert before - latest(client)
        assert patched(client, before, 1) == latest(client)
        assert faults() == []

    def test_a_change_of_address_is_no_revision_and_allows_a_new_release(self, client, settings):
        approve(MERGER | {"note": "See <https://names.example/name/Bubo>"})
        call_command("release")
        settings.BASE_URL = "https://real.example"
        run_routines()
        run_job(Job.objects.get(kind="publish", state="pending").pk)
        assert published_revision() == 2
        assert [
            str(quad).count("names.example") for quad in latest(client) if "names.example" in str(quad)
        ] == [1]
        assert "do not continue this release" in client.get("/dumps/releases/1/").text
        call_command("release")
        assert quads(released(client, 2)) == latest(client)

    def test_an_installation_without_patches_gets_them(self, client):
        """An installation of the first release has neither patches nor preimages."""
        approve(MERGER)
        approve(row("", "retract", Event.objects.latest("pk").path, note="A slip"))
        approve(row("", "correct-name", "Bubo scandiacus", "Bubo scandiaca"))
        Preimage.objects.all().delete()
        Job.objects.update(state="done")
        assert publish() == 4
        listed = client.get("/changes/", headers=JSON).json()["changes"]
        assert [entry["reconstructed"] for entry in listed] == [True, True, True, False]
        assert "Made afterwards" in client.get("/changes/3").text
        assert patched(client, (), 0) == latest(client)
        assert faults() == []


class TestChangeSets:
    @pytest.fixture(autouse=True)
    def lumped(self, birds, taxonomist, editor):
        approve_proposal(propose(MERGER | {"note": AWKWARD}, author=taxonomist), editor)
        publish()

    def test_its_operator_reason_and_times(self, client):
        approve(row("", "correct-date", Event.objects.latest("pk").path, "2009"))
        graph = graph_of(client.get("/changes/2", headers={"Accept": "text/turtle"}))
        subject = rdflib.URIRef("https://names.example/changes/2")
        assert str(graph.value(subject, CH.hasReason)) == "A new lump (2010)"
        assert str(graph.value(graph.value(subject, CH.operator), FOAF.name)) == "edda"
        begin, end = (
            graph.value(subject, predicate).value
            for predicate in (CH.hasChangeBeginTime, CH.hasChangeEndTime)
        )
        assert Revision.objects.get(pk=2).created.replace(microsecond=0) == begin <= end

    @pytest.mark.parametrize("size", [10_000, 40])
    def test_its_ordered_operations_turn_one_revision_into_the_next(self, client, monkeypatch, size):
        monkeypatch.setattr(changes, "OPERATIONS_A_PAGE", size)
        approve(row("", "retract", Event.objects.latest("pk").path, note="A slip"))
        copy = set(graph_of(client.get("/dumps/latest.nt")))
        publish()
        graph, query = rdflib.Graph(), ""
        while query is not None:
            response = client.get(f"/changes/3.nt{query}")
            graph += graph_of(response)
            query = response["Link"][1:].partition(">")[0] if "Link" in response else None
        operations = operations_of(graph)
        kinds = list(dict.fromkeys(kind for kind, *_ in operations))
        assert kinds == ["RelationDelete", "AttributeDelete", "ConceptDelete", "RelationAdd"]
        for kind, subject, relation, target in operations:
            assert kind.startswith("Attribute") == isinstance(target, rdflib.Literal)
            triple = (subject, RDF.type, SKOS.Concept) if relation is None else (subject, relation, target)
            (copy.add if kind.endswith("Add") else copy.remove)(triple)
        assert copy == set(Rdf().graph)

    def test_paging_from_any_revision(self, client, monkeypatch):
        monkeypatch.setattr(changes, "PAGE_SIZE", 2)
        for name in ("Aus", "Bus", "Cus"):
            approve(create("2020", name))
        assert client.get("/changes/3").status_code == 503
        publish()
        first = client.get("/changes/?since=1", headers=JSON).json()
        second = client.get(first["next"], headers=JSON).json()
        assert [[entry["revision"] for entry in page["changes"]] for page in (first, second)] == [
            [2, 3],
            [4, 5],
        ]
        assert second["next"] is None
        listed = graph_of(client.get("/changes/?since=3", headers={"Accept": "text/turtle"}))
        assert {change_set[-1] for change_set in listed.subjects(RDF.type, CH.ChangeSet)} == {"4", "5"}

    @pytest.mark.parametrize(
        ("address", "status"),
        [("?since=x", 400), ("?since=-1", 400), ("0", 404), ("9", 404), ("2.exe", 404), ("2.nt?page=2", 404)],
    )
    def test_bad_requests(self, client, address, status):
        assert client.get(f"/changes/{address}").status_code == status

    def test_an_account_named_by_its_address_is_not_published(self, client, editor):
        type(editor).objects.filter(pk=editor.pk).update(username=editor.email)
        for address in (
            "/changes/",
            "/changes/2",
            "/changes/2.ttl",
            "/changes/feed.atom",
            "/event/10/nanopub",
        ):
            text = client.get(address).getvalue().decode()
            assert f"Account {editor.pk}" in text
            assert "mail.example" not in text

    def test_a_clades_feed_has_its_revisions_only(self, client):
        approve(create("2020", "Bubo novus", parent="Bubo", event=AWKWARD))
        approve(create("2020", "Strix"), slug="other")
        publish()

        def titles(query):
            feed = ElementTree.fromstring(client.get(f"/changes/feed.atom?{query}").content)
            return [title.text for title in feed.iterfind("{*}entry/{*}title")]

        def revisions(query):
            return [int(title.split()[1].rstrip(":")) for title in titles(query)]

        assert revisions("") == [4, 3, 2, 1]
        assert revisions("classification=other") == [4]
        assert revisions("taxon=genus:Icterus_1827") == [2, 1]
        assert (
            revisions("taxon=/taxon/genus/Bubo_1999") == revisions("taxon=/taxon/genus/Bubo_1805") == [3, 1]
        )
        assert titles("")[1] == f"Revision 3: {AWKWARD} (2020)"
        assert client.get("/changes/feed.atom?taxon=/taxon/genus/Nemo_1").status_code == 404
