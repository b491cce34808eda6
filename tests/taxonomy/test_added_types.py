"""These tests add types of operation to an installation, and use them."""

import pytest

from curation.actions.deciding import approve_proposal
from curation.models import Proposal
from ledger.actions import operator_account
from ledger.errors import Refusal
from ledger.models import User
from publishing.models import Agent
from taxonomy.actions import add_operation_type
from taxonomy.models import AddedOperationType, Operation, Statement
from taxonomy.planning.part import nouns
from tests.support import Rdf, approve, exported, faults, row

ADD = "/admin/taxonomy/addedoperationtype/add/"


@pytest.fixture
def add_type(birds, client):
    client.force_login(User.objects.create_superuser("ada"))
    Rdf()

    def add(word, pattern, predicate="https://terms.example/ns#custom"):
        details = {"word": word, "label": word.title(), "explanation": "An example.", "pattern": pattern}
        return client.post(ADD, details | {"predicate": predicate})

    return add


def test_a_new_property_gets_a_form_a_sheet_word_and_rdf(add_type, client):
    assert add_type("wingspan", "set").status_code == 302
    assert "An example." in client.get("/propose/wingspan/").text
    approve(row("2010", "wingspan", taxon="Bubo scandiacus", after="150 cm"))
    rdf = Rdf()
    assert rdf.values("species:Bubo_scandiacus_1999", "https://terms.example/ns#custom") == {"150 cm"}
    assert rdf.has("/operation-type/wingspan rdfs:subClassOf cka:RelationshipEvolution")
    assert rdf.ask("[] a <https://names.example/operation-type/wingspan> ; cka:objectAfter '150 cm'")
    assert faults() == []


@pytest.mark.parametrize(
    ("pattern", "before", "after", "link"),
    [
        ("link", "Bubo", "Columba", "genus:Bubo_1999 {} genus:Columba_2003"),
        ("merge", "Columba | Oenoenas", "Columba", "genus:Oenoenas_2003 {} genus:Columba_2010"),
    ],
)
def test_a_new_linking_property(add_type, pattern, before, after, link):
    add_type("custom", pattern)
    approve(row("2010", "custom", before, after))
    assert Rdf().has(link.format("https://terms.example/ns#custom"))
    assert faults() == []


@pytest.mark.parametrize(
    ("word", "predicate", "cause"),
    [
        ("merge", "https://terms.example/a", "already has this name"),
        ("fine", "https://a.example/> <b", "Give an address"),
    ],
)
def test_a_clashing_word_or_bad_property_is_refused(add_type, word, predicate, cause):
    assert cause in add_type(word, "set", predicate).text
    assert not AddedOperationType.objects.exists()


OWNED_WORDS = [*nouns()]


@pytest.mark.parametrize("word", OWNED_WORDS)
def test_a_word_that_a_part_owns_is_refused(add_type, word):
    assert {"relate", "not-covered", "retract", "correct-name", "article", "merge-people"} < set(OWNED_WORDS)
    assert "already has this name" in add_type(word, "link").text
    added = AddedOperationType(
        word=word, label="X", explanation="X", pattern="link", predicate="https://a.example/x"
    )
    with pytest.raises(Refusal, match="already has this name"):
        add_operation_type(added, operator_account())
    assert not AddedOperationType.objects.exists()


def test_a_type_that_took_such_a_word_earlier_can_be_used(add_type, client):
    add_type("custom", "link")
    AddedOperationType.objects.update(word="relate")
    cells = {"date": "2010", "before": "Bubo", "after": "Columba", "submit": "1"}
    proposal = Proposal.objects.get(pk=client.post("/propose/relate/", cells).url.split("/")[2])
    assert proposal.counts == {"relate": 1}
    approve_proposal(proposal, operator_account())
    assert Operation.objects.filter(type="relate").count() == 1
    assert ",/operation-type/relate," in exported("changes")
    approve(row("2011", "/operation-type/relate", "Bubo", "Icterus"))
    assert Operation.objects.filter(type="relate").count() == 2
    approve(row("2011", "relate", "Bubo", "Icterus", property="excludes", source="Lee 2011"))
    assert Statement.objects.count() == 1
    assert "/operation-type/relate" in [
        kind["word"] for kind in client.get("/api/v1/operation-types/").json()["results"]
    ]


def test_a_type_keeps_its_rows_when_a_part_comes_to_own_its_word(add_type):
    add_type("custom", "link")
    AddedOperationType.objects.update(word="merge-people")
    approve(row("2011", "merge-people", "Bubo", "Icterus", performed_by="Ann Lee | A. Lee"))
    assert Operation.objects.filter(type="merge-people").count() == 1
    approve(
        row(
            "", "Merge people", " | ".join(agent.path for agent in Agent.objects.filter(name__endswith="Lee"))
        )
    )
    assert Agent.objects.exclude(same_as=None).count() == 1


def test_a_type_cannot_be_changed_once_it_may_be_in_use(add_type, client):
    add_type("wingspan", "set")
    pk = AddedOperationType.objects.get().pk
    for action in ("change", "delete"):
        assert (
            client.post(f"/admin/taxonomy/addedoperationtype/{pk}/{action}/", {"post": "yes"}).status_code
            == 403
        )
