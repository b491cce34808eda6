"""Administrators add, rename, order, retype, publish and retire a classification's own fields."""

import pytest

from curation.actions.own_fields import add_own_field, change_own_field, move_own_field
from ledger.errors import NotAllowed
from ledger.models import Revision, Touch, kind_of
from taxonomy.models import Concept, FactKey, Name, OwnField
from taxonomy.queries.classifications import existing
from tests.facts import fact, facts_of
from tests.support import approve, create, errors, exported, faults, look_at, row, taxon, words


@pytest.fixture
def press(client, person):
    """Give two snails and a synonym a field, and return a function that presses a button on the page of fields."""
    client.force_login(person("ada", "administrator"))

    def press(action, field="Site", **typed):
        chosen = OwnField.objects.filter(label=field).values_list("pk", flat=True)
        return client.post("/fields/", {"action": action, "field": list(chosen), **typed}, follow=True)

    press("add", label="Site", type="text")
    approve(
        create("1900", "Aus", "Aus albus", "Aus niger"), row("1900", "add-synonym", taxon="Aus", after="Cus")
    )
    approve(fact("1910", "Aus albus", "Site", "1.50"), fact("1910", "Aus niger", "Site", "Hidden cave"))
    approve(fact("1910", "Cus", "Site", "Pond"))
    return press


def site_of(name):
    return facts_of(name, with_private=True).get("field:site")


def touched(model):
    touches = Touch.objects.filter(revision=Revision.objects.latest("pk"), kind=kind_of(model))
    return set(model.objects.filter(pk__in=touches.values("record_id")))


def test_a_field_is_private_until_it_is_published_and_again_once_it_is_hidden(press):
    approve(row("1920", "replace", "Aus niger", "Aus ater"))
    assert (facts_of("Aus ater"), faults()) == ({}, [])
    press("publish")
    assert {concept.name.canonical for concept in touched(Concept)} == {"Aus albus", "Aus niger", "Aus ater"}
    assert [name.canonical for name in touched(Name)] == ["Cus"]
    assert (facts_of("Aus ater"), faults()) == ({"field:site": ["Hidden cave"]}, [])
    assert "is now for editors only. What was published of it stays in old patches" in words(press("hide"))
    assert (facts_of("Aus ater"), faults()) == ({}, [])
    assert "Hidden cave" not in exported("ntriples")
    assert "Site" not in Revision.objects.latest("pk").summary


def test_a_field_with_letters_outside_ascii_is_published_and_hidden(press):
    press("add", label="Größe", type="text")
    approve(fact("1920", "Aus albus", "Größe", "Tiny"))
    for action in ("publish", "hide"):
        assert faults() == []
        press(action, "Größe")
        assert (touched(Concept), faults()) == ({taxon("Aus albus")}, [])
        assert ("Tiny" in exported("ntriples")) == (action == "publish")


def test_a_renamed_field_keeps_its_values(press):
    press("publish")
    assert faults() == []
    press("save", label="Locality", type="text")
    assert taxon("Aus albus") in touched(Concept)
    assert (OwnField.objects.get().label, site_of("Aus albus"), faults()) == ("Locality", ["1.50"], [])


def test_no_type_loses_a_value(press):
    press("publish")
    for field_type in (*OwnField.Type.values[1:], "text"):
        assert press("save", label="Site", type=field_type).status_code == 200
        assert (site_of("Aus niger"), faults()) == (["Hidden cave"], [])
        assert FactKey.objects.exists() == OwnField.objects.get().as_kind().is_filter
    assert site_of("Aus albus") == ["1.50"]


def test_a_list_that_a_merger_has_joined_does_not_become_a_single_value(press):
    press("publish")
    approve(create("1900", "Aus ruber"), row("1920", "merge", "Aus ruber | Aus niger", "Aus ruber"))
    assert (site_of("Aus ruber"), faults()) == (None, [])
    press("save", label="Site", type="list")
    assert taxon("Aus ruber") in touched(Concept)
    revisions = Revision.objects.count()
    refused = press("save", label="Site", type="text")
    assert (refused.status_code, "Aus ruber would lose “Hidden cave”" in refused.text) == (409, True)
    assert (OwnField.objects.get().type, Revision.objects.count()) == ("list", revisions)
    assert (site_of("Aus ruber"), faults()) == (["Hidden cave"], [])


def test_ordering_retiring_and_saving_what_is_so_make_no_revision(press):
    press("add", label="Mass", type="number")
    revisions = Revision.objects.count()
    for action, field, order in (
        ("up", "Mass", "Mass Site"),
        ("up", "Mass", "Mass Site"),
        ("down", "Mass", "Site Mass"),
    ):
        press(action, field)
        assert [field.label for field in OwnField.objects.all()] == order.split()
    press("save", label="Site", type="text")
    press("retire")
    moved = fact("1920", "Aus albus", "Site", "Hill")
    assert (site_of("Aus albus"), errors(look_at(moved))) == (["1.50"], [(2, "property", "invalid-value")])
    press("restore")
    assert (errors(look_at(moved)), Revision.objects.count()) == ([], revisions)


@pytest.mark.parametrize(
    ("label", "field_type"), [(" ", "text"), ("SITE", "text"), ("Extinct", "text"), ("Mass", "area")]
)
def test_a_name_or_a_type_that_cannot_be_used_is_refused(press, label, field_type):
    assert (press("add", label=label, type=field_type).status_code, OwnField.objects.count()) == (409, 1)


def test_only_an_administrator_of_the_whole_classification_may(press, person):
    field = OwnField.objects.get()
    for actor in (person("edda", "editor"), person("alma", "administrator", "Aus")):
        with pytest.raises(NotAllowed):
            add_own_field(existing("main"), "Mass", "number", actor)
        with pytest.raises(NotAllowed):
            change_own_field(field, actor, is_public=True)
        with pytest.raises(NotAllowed):
            move_own_field(field, actor, steps=1)
