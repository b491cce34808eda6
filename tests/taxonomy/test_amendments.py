"""These tests correct and retract what has been approved."""

import random

import pytest

from exports.actions import publish
from taxonomy.models import Amendment, Event
from tests.seeds import seeds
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
    tree,
)
from tests.taxonomy.naive import History
from tests.taxonomy.test_random_histories import (
    assert_incremental_equals_rebuilt,
    assert_invariants,
    assert_replayed,
)

pytestmark = pytest.mark.usefixtures("home")


def event(label):
    return Event.everything.get(label=label).path


def retraction(*labels):
    return row("", "retract", " | ".join(map(event, labels)), note="Entered by mistake")


@pytest.fixture
def published(birds):
    publish()
    yield
    assert faults() == []


@pytest.mark.usefixtures("published")
class TestCorrections:
    def test_an_authorship_year_keeps_its_identifier_and_makes_no_event(self, client):
        events, identifier = Event.objects.count(), accepted()["Bubo virginianus"]["taxonID"]
        approve(row("", "correct-name", "Bubo virginianus", "Bubo virginianus (Gmelin, 1789)"))
        assert accepted("1900")["Bubo virginianus"]["scientificNameAuthorship"] == "(Gmelin, 1789)"
        assert (Event.objects.count(), accepted()["Bubo virginianus"]["taxonID"]) == (events, identifier)
        assert Amendment.objects.get().former_fields["authorship"] == "(Gmelin, 1788)"
        assert "(Gmelin, 1788)" in client.get("/name/Bubo_virginianus").text

    def test_a_genus_is_respelled_in_its_species_too(self):
        approve(row("", "correct-name", "Icterus", "Ikterus"), create("2010", "Ikterus spurius"))
        assert {name for name, parent in tree().items() if parent == "Ikterus"} == {
            "Ikterus bullockii",
            "Ikterus galbula",
            "Ikterus spurius",
        }
        assert Rdf().values("species:Icterus_galbula_1964", "skos:prefLabel") == {"Ikterus galbula"}

    def test_a_name_cannot_be_corrected_into_another(self):
        assert errors(look_at(row("", "correct-name", "Oenoenas", "Lepidoenas"))) == [
            (2, "after", "already-exists")
        ]
        assert "large-correction" in codes(look_at(row("", "correct-name", "Oenoenas", "Streptopelia")))

    def test_a_reference_changes_in_the_labels_that_cite_it(self):
        approve(
            row("", "correct-reference", "Wink & Heidrich 1999", "Wink & Heidrich 1999, doi:10.1000/owls")
        )
        assert Rdf().ask("""genus:Bubo_1999 openbiodiv:taxonomicConceptLabel [
            rdfs:label "Bubo sec. Wink & Heidrich 1999, doi:10.1000/owls" ;
            openbiodiv:nameAccordingTo/bibo:doi "10.1000/owls" ]""")

    def test_a_date_moves_the_event_and_keeps_the_identifiers(self):
        approve(row("", "correct-date", event("owl merger"), "1997-06"))
        assert accepted("1997-06-30")["Bubo"]["taxonID"].endswith("Bubo_1999")
        assert "Nyctea" in tree("1997-06-29")

    def test_a_correction_gets_advice(self):
        examination = look_at(row("", "correct-name", "Icterus galbula", "Ikterus galbula Linnaeus, 2758"))
        assert codes(examination) == ["implausible-year", "parent-mismatch"]

    def test_a_retracted_name_gives_up_its_spelling(self):
        approve(create("2010", "Strix", rank="genus", event="Mistake"))
        approve(retraction("Mistake"), create("2010", "Stryx", rank="genus"))
        approve(row("", "correct-name", "Stryx", "Strix"))
        approve(row("2011", "recircumscribe", "Strix", "Strix"))
        assert accepted()["Strix"]["scientificNameID"].endswith("/name/Stryx")

    def test_an_old_citation_means_the_corrected_reference(self):
        approve(row("", "correct-reference", "Linnaeus 1758", "Linné 1758"))
        approve(create("2010", "Strix", rank="genus", source="Linnaeus 1758", event="Later"))
        assert str(Event.objects.get(label="Later").sources.get()) == "Linné 1758"

    def test_dates_are_judged_together(self):
        approve(
            row("", "correct-date", event("oriole lump"), "1996"),
            row("", "correct-date", event("oriole split"), "1998"),
        )
        assert ("Icterus bullockii" in tree("1995"), "Icterus bullockii" in tree("1997")) == (True, False)

    def test_a_supplement_moves_with_its_event(self):
        approve(create("1900", "Nyctea nivea"))
        approve(row("", "correct-date", "/event/8", "2001"))
        assert ("Nyctea nivea" in tree("2000"), "Bubo niveus" in tree("2001")) == (True, True)

    @pytest.mark.parametrize(
        ("label", "date", "blocking_label"),
        [("oriole split", "1950", "oriole lump"), ("pigeons", "1800", "scaled pigeon")],
    )
    def test_a_date_cannot_pass_an_event_that_it_depends_on_or_that_depends_on_it(
        self, label, date, blocking_label
    ):
        examination = look_at(row("", "correct-date", event(label), date))
        assert examination.is_refused
        assert f"“{blocking_label}”" in " ".join(error.message for error in examination.plan.errors)


@pytest.mark.usefixtures("published")
class TestRetraction:
    def test_the_classification_is_as_if_the_event_had_not_been(self, client):
        before = checklist("1998")
        approve(retraction("owl merger", "pigeon split"))
        assert checklist() == before
        assert not any(
            "Bubo_1999" in term or "scandiacus" in term for triple in Rdf().graph for term in triple
        )
        for path in ("/taxon/genus/Bubo_1999", "/name/Bubo_scandiacus", "/event/8", "/event/8/operation/1"):
            response = client.get(path)
            assert (response.status_code, "Entered by mistake" in response.text) == (410, True)

    def test_an_identifier_is_not_reused(self):
        approve(retraction("owl merger"), row("1999", "merge", "Bubo | Nyctea", "Bubo"))
        assert accepted()["Bubo"]["taxonID"].endswith("/Bubo_1999_2")
        assert ("Nyctea scandiaca", "Bubo scandiacus") in synonyms()

    @pytest.mark.parametrize(
        ("label", "later"),
        [
            ("oriole lump", None),
            ("owl merger", row("2010", "create", after="Bubo africanus")),
            ("owl merger", row("2010", "create", after="Nyctea", rank="genus")),
            (
                "owl merger",
                row("2010", "create", after="Strix", rank="genus", caused_by="/event/8/operation/1"),
            ),
        ],
    )
    def test_it_is_refused_while_later_events_depend_on_it_and_names_them(self, label, later):
        if later:
            approve(later | {"event": "Later"})
        dependent = "Later" if later else "oriole split"
        (error,) = look_at(retraction(label)).plan.errors
        assert (error.code.slug, f"“{dependent}”" in error.message) == ("has-dependents", True)
        approve(retraction(label, dependent))

    def test_a_value_that_a_successor_inherited_is_a_dependency(self):
        approve(row("2005", "add-synonym", taxon="Oenoenas", after="Xus", event="Listing"))
        approve(row("2010", "replace", "Oenoenas", "Yus", event="Renaming"))
        assert "“Renaming”" in look_at(retraction("Listing")).plan.errors[0].message

    def test_a_backdated_value_goes_with_its_supplement_alone(self):
        approve(row("1800", "set", taxon="Columba speciosa", property="habitat", after="sea", event="Slip"))
        assert look_at(retraction("Slip")).plan.dependents == [event("Supplement to pigeon split")]
        approve(retraction("Slip", "Supplement to pigeon split"))
        assert Rdf().values("species:Patagioenas_speciosa_2003", "dwc:habitat") == set()

    def test_it_needs_a_reason_and_happens_once(self):
        assert errors(look_at(retraction("owl merger") | {"note": ""})) == [(2, "note", "missing-value")]
        approve(retraction("owl merger"))
        assert errors(look_at(retraction("owl merger"))) == [(2, "before", "already-ended")]


def test_a_listed_concept_returns_to_its_listing_when_its_earlier_entry_is_retracted():
    approve("ID,parentID,scientificName,rank\n1,,Bubo,genus\n", date="2020")
    approve(create("1805", "Bubo", event="Origin"))
    publish()
    approve(retraction("Origin"))
    assert (tree("2000"), tree(), faults()) == ({}, {"Bubo": ""}, [])


@seeds(400, 4)
def test_retracting_the_latest_events_gives_back_the_earlier_data(seed):
    history = History(seed, length=45)
    rows = [cells for _, cells, _ in history.events]
    approve(*rows[:30])
    publish()
    earlier = sorted(exported("nquads").splitlines())
    approve(*rows[30:])
    for cells in reversed(rows[30:]):
        publish()
        approve(retraction(cells["event"]))
    publish()
    assert sorted(exported("nquads").splitlines()) == earlier
    approve(*(cells | {"event": f"again {cells['event']}"} for cells in rows[30:]))
    assert_replayed(history, history.days()[-10:])


@seeds(500, 4)
def test_whatever_amendment_is_let_through_keeps_the_invariants(seed):
    history, dice = History(seed, length=45), random.Random(seed)
    approve(*(cells for _, cells, _ in history.events))
    verdicts = []
    for _ in range(30):
        publish()
        target, name = dice.choice(list(Event.objects.order_by("pk"))), dice.choice(sorted(tree()))
        cells = dice.choice(
            [
                retraction(target.label),
                row("", "correct-date", target.path, dice.choice(history.days())),
                row("", "correct-name", name, f"{name}x"),
            ]
        )
        examination = look_at(cells)
        verdicts.append(examination.is_refused)
        if not examination.is_refused and not examination.changes_nothing:
            approve(cells)
    assert 3 < sum(verdicts) < 27
    assert_invariants()
    assert_incremental_equals_rebuilt()
