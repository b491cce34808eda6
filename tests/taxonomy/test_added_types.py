import pytest

from ledger.models import User
from taxonomy.models import AddedOperationType
from tests.support import Rdf, approve, faults, row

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


def test_a_type_cannot_be_changed_once_it_may_be_in_use(add_type, client):
    add_type("wingspan", "set")
    pk = AddedOperationType.objects.get().pk
    for action in ("change", "delete"):
        assert (
            client.post(f"/admin/taxonomy/addedoperationtype/{pk}/{action}/", {"post": "yes"}).status_code
            == 403
        )
