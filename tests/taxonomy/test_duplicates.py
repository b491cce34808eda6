"""These tests merge two records of one name, or of one reference, and take the merger back."""

import pytest
from django.apps import apps
from rest_framework.test import APIClient

from curation.access.grants import ROLES
from curation.actions.access import set_role
from curation.actions.deciding import approve_proposal
from curation.models import Proposal
from ledger.actions import operator_account
from ledger.models import User
from ledger.queries import newest_revision
from publishing.models import Reference
from taxonomy.models import BibliographyEntry, Concept, Event, Name, Statement
from taxonomy.queries.bibliography import bibliography, unlisted
from taxonomy.queries.classifications import existing
from taxonomy.queries.duplicates import POINTERS
from tests.curation.test_edited_sheets import Download
from tests.facts import fact, facts_of_name
from tests.publishing.writing import taxpub, treatment
from tests.support import (
    Rdf,
    accepted,
    approve,
    checklist,
    codes,
    create,
    errors,
    exported,
    faults,
    look_at,
    row,
    synonyms,
    words,
)
from tests.taxonomy.test_undoing import assert_same, everything, recorded, undo, undoing

pytestmark = pytest.mark.usefixtures("home")

WRONG, RIGHT = "Aus buus Lee, 1900", "Aus bus Lee, 1901"
LIST = 'Genus,Species,Authority\nAus,Aus buus,"Lee, 1900"\nAus,Aus cus,"Ito, 1910"\n'


def merging(duplicate=WRONG, survivor=RIGHT):
    return row("", "merge-names", duplicate, survivor, note="A slip of the pen")


def synonym(date, name, operation="add-synonym", taxon="Aus cus"):
    return row(date, operation, taxon=taxon) | {"after" if operation == "add-synonym" else "before": name}


@pytest.fixture
def twins():
    """Give `main` the duplicate, and `other` the name that stays."""
    approve(LIST, date="2000", source="Lee 2000")
    approve(create("2000", "Aus", RIGHT, source="Lee, 2000. Aus. doi:10.1000/aus"), slug="other")


def test_every_column_that_points_at_a_name_or_a_reference_is_moved_or_accounted_for():
    pointing = {
        f"{model._meta.model_name}.{field.name}"
        for model in apps.get_models(include_auto_created=True)
        for field in model._meta.concrete_fields
        if field.related_model in POINTERS
    }
    derived = {"synonymy.name", "factstate.name"}
    staying = {"amendment.name", "amendment.reference", "bibliographyentry.reference"}
    assert pointing - derived - staying == {pointer.word for found in POINTERS.values() for pointer in found}


def test_a_name_hands_over_all_its_uses_and_gets_them_back(twins, client):
    approve(
        row("2001", "add-synonym", after="Bus buus Lee, 1900", taxon="Aus cus", basionym=WRONG),
        fact("2001", "Aus buus", "type taxon", "Cus"),
        row("2002", "replace", "Aus buus", "Aus dus Orr, 2002", published_in="Orr 2002"),
    )
    approve(taxpub(treatment("Aus buus", "Lee, 1900"), treatment("Aus cus")))
    duplicate, before = Name.objects.get(canonical="Aus buus"), everything("2000", "2010")
    number = recorded(merging())
    assert accepted("2000")["Aus bus"]["scientificNameAuthorship"] == "Lee, 1901"
    assert ("Aus bus", "Aus dus") in synonyms()
    assert list(facts_of_name("Aus bus").values()) == [["Cus"]]
    rdf = Rdf()
    assert rdf.has("/name/Aus_buus owl:sameAs /name/Aus_bus")
    assert rdf.has("/name/Bus_buus sec:basionym /name/Aus_bus")
    assert not list(rdf.graph.subjects(None, rdf.node(duplicate.path)))
    assert faults() == []

    page = client.get(f"{duplicate.path}?date=2000", follow=True)
    assert page.redirect_chain == [("/name/Aus_bus?date=2000", 302)]
    assert f"“{WRONG}” was a duplicate, and was merged into “{RIGHT}”" in words(page)
    assert "duplicateOf" in client.get(duplicate.path, headers={"Accept": "text/turtle"}).text
    assert client.get(f"/api/v1/names/{duplicate.pk}/", follow=True).json()["canonical"] == "Aus bus"
    assert client.get("/suggest/names?q=Aus buus").json()["results"][0]["label"] == RIGHT

    undo(number)
    assert_same(everything("2000", "2010"), before)
    assert faults() == []


def test_the_old_spelling_finds_the_survivor(twins):
    approve(merging())
    again = look_at(LIST, date="2005")
    assert (again.changes_nothing, "merged-duplicate" in codes(again)) == (True, True)
    approve(LIST, date="2005", slug="third")
    approve(taxpub(treatment("Aus buus", "Lee, 1900")))
    approve(fact("2006", "Aus buus", "distribution", "Peru"), synonym("2006", "/name/Aus_buus"))
    survivor = Name.objects.get(canonical="Aus bus")
    assert [rows.count() for rows in (survivor.concepts, survivor.usages, survivor.synonymies)] == [3, 1, 1]
    assert faults() == []


def test_a_history_with_merged_synonyms_is_exported_and_read_again(twins):
    approve(synonym("2001", "Aus eus Kim, 1950"), synonym("2001", "Aus eus Kimm, 1951"))
    approve(row("2002", "replace", "Aus buus", RIGHT))
    mergers = approve(merging("Aus eus Kimm, 1951", "Aus eus Kim, 1950"), merging())
    assert "its own synonym" in " ".join(finding.message for finding in mergers.findings)
    approve(exported("changes"), slug="copy")
    shown = ("scientificName", "taxonomicStatus", "acceptedNameUsage")
    for date in ("2001", "2010"):
        original, copy = (
            [[cells[key] for key in shown] for cells in checklist(date, slug)] for slug in ("main", "copy")
        )
        assert original == copy
        assert [cells[0] for cells in original if "eus" in cells[0]] == ["Aus eus Kim, 1950"]
    assert faults() == []


def test_a_synonym_whose_author_a_version_changed_becomes_one_listing():
    table = (
        "taxonID,scientificName,taxonRank,acceptedNameUsageID\n1,Aus bus,species,\n2,Aus eus {},species,1\n"
    )
    approve(table.format("Kimm 1951"), date="2000")
    approve(table.format("Orr 1950"), date="2001")
    approve(merging("Aus eus Kimm 1951", "Aus eus Orr 1950"))
    assert synonyms("2000") == synonyms("2001") == {("Aus eus", "Aus bus")}
    assert faults() == []


def test_a_survivor_is_merged_in_turn_and_all_is_undone_together(twins):
    approve(create("2000", "Aus bos Lee, 1901"), slug="third")
    before = everything()
    first, second = recorded(merging()), recorded(merging(RIGHT, "Aus bos"))
    assert Rdf().has("/name/Aus_buus sec:duplicateOf /name/Aus_bos")
    assert look_at(undoing(first)).plan.dependents == [f"/changes/{second}"]
    undo(first, second)
    assert_same(everything(), before)
    undo(recorded(merging(), merging(RIGHT, "Aus bos")))
    assert_same(everything(), before)


def test_a_merger_and_the_version_that_made_its_duplicate_are_undone_only_in_order(twins):
    approve(LIST, date="2000", slug="third")
    before = everything("2000")
    version = recorded(LIST.replace("1900", "1905"), date="2001")
    merger = recorded(merging("Aus buus Lee, 1905", WRONG))
    assert look_at(undoing(version)).plan.dependents == [f"/changes/{merger}"]
    undo(version, merger)
    assert_same(everything("2000"), before)
    assert faults() == []


def test_a_later_use_of_the_survivor_in_the_duplicates_place_depends_on_the_merger(twins):
    approve(synonym("2001", WRONG))
    number, later = recorded(merging()), recorded(synonym("2002", RIGHT, "remove-synonym"))
    assert look_at(undoing(number)).plan.dependents == [f"/changes/{later}"]


def test_what_would_break_the_history_is_refused_with_its_cause(twins):
    approve(
        [synonym("2001", name) for name in ("Aus eus Kim", "Aus eos Kim", "Aus fus Kim", "Aus fos Kim")],
        synonym("2002", "Aus eos Kim", "remove-synonym"),
        fact("2002", "Aus fus", "type taxon", "Cus"),
        fact("2002", "Aus fos", "type taxon", "Dus"),
        row("2003", "add-synonym", after="Bus cus Ito, 1910", taxon="Aus cus", basionym="Aus fus Kim"),
    )
    for rows, cause in (
        ([merging(WRONG, "Aus cus")], "one name cannot be accepted twice"),
        ([merging(), merging("Aus cus", RIGHT)], "one name cannot be accepted twice"),
        ([merging(RIGHT, "Aus")], "so they are two names"),
        ([merging("Aus eos", "Aus eus")], "ending one listing would end the other"),
        ([merging("Aus fos", "Aus fus")], "would give way: Type species"),
        ([merging("Bus cus", "Aus fus")], "one is the other's basionym"),
        ([merging("Aus nemo")], "No name “Aus nemo” is in use"),
        ([merging(WRONG, "")], "takes the record that stays"),
        ([merging(), merging(WRONG, "Aus eus")], "is already merged into"),
        ([merging(), *create("2010", "Cus")], "apart from events"),
    ):
        assert cause in " ".join(finding.message for finding in look_at(*rows).findings if finding.is_error)
    assert look_at(merging(WRONG, WRONG)).changes_nothing


def test_a_reference_hands_over_all_its_uses_and_gets_them_back(twins, client):
    duplicate, survivor = Reference.objects.exclude(doi="").get(), Reference.objects.get(citation="Lee 2000")
    both = f"{duplicate} | {survivor}"
    approve(create("2001", "Aus dus", source=both, published_in=str(duplicate)))
    approve(row("2001", "relate", "Aus cus", "Aus bus sec. other", relation="overlaps", source=both))
    event = Event.objects.earliest("pk")
    for reference, parts in ((survivor, {"title": "Aus"}), (duplicate, {"title": "Aüs", "volume": "3"})):
        BibliographyEntry.objects.create(event=event, reference=reference, parts=parts)
    approve(row("", "correct-date", event.path, "1999"))
    before = everything("2010")
    number = recorded(row("", "merge-references", duplicate.path, "Lee 2000"))
    rdf = Rdf()
    assert rdf.has(f"{duplicate.path} owl:sameAs {survivor.path}")
    assert rdf.values(survivor.path, "bibo:doi") == {"10.1000/aus"}
    assert not list(rdf.graph.subjects(None, rdf.node(duplicate.path)))
    listed = bibliography(event.classification_id, event.day)
    assert {text: found.parts for text, found in listed.items()} == {
        "Lee 2000": {"title": "Aus", "volume": "3"}
    }
    assert unlisted({str(duplicate): {"title": "Aüs"}}, event.classification_id, event.day) == {}
    assert unlisted({str(duplicate): {}, "Lee 2000": {}}, None, event.day) == {"Lee 2000": {}}
    assert Statement.objects.get().distinct_sources == [survivor]
    assert "10.1000/aus" not in exported("changes")
    assert client.get(duplicate.path).url == survivor.path
    assert [found["id"] for found in client.get("/api/v1/references/").json()["results"]] == [survivor.pk]
    later = recorded(create("2005", "Cus", source=str(duplicate)))
    assert Event.objects.latest("pk").sources.get().reference == survivor
    assert faults() == []
    undo(number, later)
    assert_same(everything("2010"), before)
    approve(create("2005", "Cus", source="Orr 2005, doi:10.1000/cus"))
    assert errors(look_at(row("", "merge-references", duplicate.path, "Orr 2005, doi:10.1000/cus"))) == [
        (2, "after", "invalid-value")
    ]


def editor_of(slug):
    user = User.objects.create_user(f"editor-of-{slug}")
    set_role(user, ROLES["editor"], existing(slug), operator_account())
    return user


def test_the_form_previews_and_both_classifications_must_approve(twins, client):
    client.force_login(author := User.objects.create_user("author"))
    set_role(author, ROLES["contributor"], existing("main"), operator_account())
    address = "/propose/merge-names/?classification=main&record=/name/Aus_buus"
    assert address.replace("&", "&amp;") in client.get("/name/Aus_buus").text
    assert "/propose/merge-references/" in client.get(Reference.objects.earliest("pk").path).text
    typed = client.get(address).context["form"].initial | {"after": "/name/Aus_bus"}
    assert f"“{WRONG}” is merged into “{RIGHT}”. It hands over 1 concept." in words(
        client.post(address, typed)
    )
    client.post(address, typed | {"submit": ""})
    proposal = Proposal.objects.latest("pk")
    edit = client.get(f"/propose/merge-names/?proposal={proposal.pk}&row={proposal.rows.get().number}")
    assert edit.context["form"].initial["after"] == "/name/Aus_bus"
    approve_proposal(proposal, editor_of("main"))
    assert "Aus buus" in accepted()
    approve_proposal(proposal, editor_of("other"))
    assert "Aus bus" in accepted()
    assert "Undo this revision" in words(client.get(proposal.get_absolute_url()))


def test_a_merger_is_proposed_and_undone_through_the_api(twins):
    author, operator, before = APIClient(), APIClient(), everything()
    author.force_authenticate(editor_of("main"))
    operator.force_authenticate(operator_account())

    def through_the_api(**cells):
        sent = author.post(
            "/api/v1/proposals/", {"title": "T", "events": [{"operations": [cells]}]}, format="json"
        )
        assert sent.status_code == 201, sent.text
        address = f"/api/v1/proposals/{sent.json()['id']}"
        author.post(f"{address}/submit/")
        review = operator.get(f"{address}/review/").json()
        approval = operator.post(f"{address}/approve/", {"fingerprint": review["fingerprint"]}, format="json")
        assert approval.status_code == 200, approval.text
        return review

    review = through_the_api(operation="merge-names", before=WRONG, after=RIGHT)
    assert [(found["kind"], found["after"]) for found in review["amendments"]] == [("merge-names", RIGHT)]
    assert Concept.objects.filter(name__canonical="Aus bus").count() == 2
    through_the_api(operation="retract", before=f"/changes/{newest_revision()}", note="They are two")
    assert_same(everything(), before)


NUMBERED = (
    "taxonID,scientificName,taxonRank,taxonomicStatus,acceptedNameUsageID,shelf\n"
    "1,Aus cus,species,accepted,,a\n"
    "2,Aus eus,species,synonym,1,b\n"
    "3,Aus fuss,species,synonym,1,c\n"
    "4,Aus fus,species,homotypic synonym,1,c\n"
)


def test_a_merged_synonym_keeps_its_row_in_the_keepers_sheet_and_in_an_earlier_download():
    approve(NUMBERED, date="2000")
    approve(create("2000", "Aus", "Aus euss"), slug="other")
    earlier = Download()
    approve(merging("Aus eus", "Aus euss"), merging("Aus fuss", "Aus fus"))
    numbers = {cells["scientificName"]: cells["taxonID"] for cells in Download().rows}
    assert numbers == {"Aus cus": "1", "Aus euss": "2", "Aus fus": "4"}

    assert errors(look_at(earlier.text)) == []
    approve(earlier.edit("Aus eus", shelf="x").edit("Aus fus", shelf="y").text)
    assert [cells["shelf"] for cells in Download().rows] == ["a", "x", "y"]


def test_a_merger_warns_when_a_kind_of_synonym_gives_way():
    approve(NUMBERED.replace("Aus fuss", "Aus gus"), date="2000")
    approve(synonym("2001", "Aus fuss"))
    assert "listed as “homotypic”" in look_at(merging("Aus fuss", "Aus fus")).findings[0].message


def test_the_api_finds_a_taxon_by_the_spelling_that_was_merged_away(twins, client):
    approve(merging())
    for name, found in (("Aus buus", 1), (WRONG, 1), (RIGHT, 1), ("Aus buus Orr, 1950", 0)):
        assert client.get("/api/v1/taxa/", {"name": name, "classification": "main"}).json()["count"] == found


def test_a_versions_correction_to_the_duplicates_spelling_gives_the_survivor(twins):
    approve(create("2000", "Aus", "Aus buss Lee, 1900"), slug="third")
    approve(merging())
    correction = row("2005", "correct-name", "Aus buss Lee, 1900", WRONG, event_kind="comparison")
    assert "merged-duplicate" in codes(approve(correction, slug="third"))
    assert accepted(slug="third")["Aus bus"]["scientificName"] == RIGHT
