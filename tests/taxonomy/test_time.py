"""These tests check when concepts and relations begin and end, and what may be entered into the past."""

from datetime import timedelta

import pytest
from django.utils import timezone

from taxonomy.models import Event
from tests.support import Rdf, accepted, approve, codes, create, errors, faults, look_at, row, synonyms, tree

pytestmark = pytest.mark.usefixtures("home")

CHECKLIST = (
    "ID,parentID,scientificName,rank\n1,,Strigidae,family\n2,1,Bubo,genus\n3,2,Bubo scandiacus,species\n"
)


@pytest.fixture
def families(home):
    approve(
        create("1800", "Auidae", "Buidae", "Cuidae"), create("1800", "Xus", rank="genus", parent="Auidae")
    )


def test_spans_are_half_open_and_a_year_is_its_last_day():
    approve(create("1900", "Aus"), row("1950", "replace", "Aus", "Bus"))
    assert [list(tree(day)) for day in ("1900-12-30", "1900-12-31", "1950-12-30", "1950-12-31")] == [
        [],
        ["Aus"],
        ["Aus"],
        ["Bus"],
    ]


def test_a_change_dated_this_year_takes_effect_at_once():
    today = timezone.localdate()
    approve(create(str(today.year), "Aus"))
    assert (list(tree()), tree(str(today - timedelta(days=1)))) == (["Aus"], {})
    assert Event.objects.get().date == str(today.year)


def test_results_expire_at_the_end_date():
    approve(create("1900", "Aus", "Aus bus", end_date="1950"))
    assert (len(tree("1950-12-30")), tree("1950-12-31")) == (2, {})
    assert Rdf().values("genus:Aus_1900", "cka:expired") == {"1950-12-31T00:00:00+00:00"}


def test_a_child_cannot_outlive_a_parent_that_lapses():
    approve(create("1900", "Aus", end_date="1950"))
    assert errors(look_at(create("1910", "Aus bus"))) == [(2, "parent", "orphaned-child")]


def test_a_concept_with_an_end_date_cannot_end_again():
    approve(create("1900", "Aus", end_date="1950"))
    assert errors(look_at(row("1910", "end", "Aus"))) == [(2, "before", "already-ended")]


@pytest.mark.usefixtures("families")
class TestRelations:
    def test_events_of_one_day_apply_in_order_of_approval(self):
        approve(row("1900-05-05", "move", taxon="Xus", after="Cuidae"))
        approve(row("1900-05-05", "move", "Cuidae", "Buidae", taxon="Xus"))
        assert tree()["Xus"] == "Buidae"

    def test_there_is_no_value_once_the_latest_operation_has_ended(self):
        approve(row("1900", "move", taxon="Xus", after="Buidae", end_date="1950"))
        assert [tree(day)["Xus"] for day in ("1850", "1920", "1960")] == ["Auidae", "Buidae", ""]

    def test_before_the_first_operation_its_old_value_holds(self):
        approve(create("1810", "Yus", rank="genus"), row("1900", "move", "Auidae", "Buidae", taxon="Yus"))
        approve(row("1900", "set", "forest", "scrub", taxon="Yus", property="habitat"))
        assert tree("1850")["Yus"] == "Auidae"
        assert Rdf("1850").values("genus:Yus_1810", "dwc:habitat") == {"forest"}
        assert Rdf().values("genus:Yus_1810", "dwc:habitat") == {"scrub"}

    def test_a_value_displaces_the_last_but_only_in_its_own_language(self):
        for year, language, value in (
            ("1900", "en", "old"),
            ("1910", "de", "Eule"),
            ("1920", "en", "owl | hooter"),
        ):
            approve(row(year, "set", taxon="Xus", property=f"vernacular name@{language}", after=value))
        assert Rdf().values("genus:Xus_1800", "lodac:hasCommonName") == {"owl", "hooter", "Eule"}

    def test_an_earlier_move_becomes_the_old_parent_of_a_later_one(self):
        approve(row("1950", "move", taxon="Xus", after="Cuidae"))
        assert Rdf().objects("/event/2/operation/1", "cka:parentBefore") == {"Auidae_1800"}
        approve(row("1900", "move", taxon="Xus", after="Buidae"))
        assert [tree(day)["Xus"] for day in ("1850", "1920", "1960")] == ["Auidae", "Buidae", "Cuidae"]
        assert Rdf().objects("/event/2/operation/1", "cka:parentBefore") == {"Buidae_1800"}

    @pytest.mark.parametrize(
        "earlier",
        [
            row("1900", "move", taxon="Xus", after="Buidae"),
            row("1900", "end", "Xus"),
            row("1900", "end", "Cuidae"),
            row("1900", "replace", "Xus", "Yus"),
        ],
    )
    def test_an_event_that_contradicts_a_later_one_is_refused_naming_it(self, earlier):
        approve(row("1950", "move", "Auidae", "Cuidae", taxon="Xus", event="The revision"))
        findings = look_at(earlier).findings
        assert {finding.code.slug for finding in findings} == {"contradicts-later-event"}
        assert "“The revision” of 1950" in findings[0].message


def test_a_cycle_that_would_close_only_later_is_refused():
    approve(create("1800", "Alpha", "Beta"), row("1950", "move", taxon="Alpha", after="Beta", event="Later"))
    examination = look_at(row("1900", "move", taxon="Beta", after="Alpha"))
    assert errors(examination) == [(2, "after", "contradicts-later-event")]
    assert "inside itself on 1950-12-31" in examination.findings[0].message


def test_a_concept_cannot_end_twice_in_either_order():
    approve(create("1800", "Aus"), row("1950", "end", "Aus"))
    assert errors(look_at(row("1900", "end", "Aus"))) == [(2, "before", "contradicts-later-event")]
    assert errors(look_at(row("1960", "end", "Aus"))) == [(2, "before", "already-ended")]


def test_a_name_cannot_be_brought_in_ahead_of_the_event_that_creates_it():
    approve(create("1950", "Aus"))
    assert errors(look_at(create("1900", "Aus"))) == [(2, "after", "contradicts-later-event")]


def test_a_species_entered_late_is_carried_through_the_later_merger(birds):
    examination = approve(create("1900", "Nyctea nivea Smith, 1900"))
    assert "carried-forward" in codes(examination)
    assert tree("1950")["Nyctea nivea"] == "Nyctea"
    assert ("Nyctea nivea", "Bubo niveus") in synonyms()
    assert Rdf().ask(
        "?merger cka:majorConceptBefore genus:Bubo_1805 ; cka:effect ?drafted ."
        "?drafted cka:conceptAfter species:Bubo_niveus_1999 . [] cka:assures ?drafted ; sec:supplements [ cka:assures ?merger ]"
    )


def test_a_child_cannot_be_added_to_a_parent_that_later_ends_without_an_heir():
    approve(create("1800", "Aus"), row("1950", "end", "Aus"))
    assert errors(look_at(create("1900", "Aus bus"))) == [(2, "parent", "contradicts-later-event")]


@pytest.mark.usefixtures("families")
class TestSupplements:
    def test_an_earlier_move_reaches_the_successors(self):
        approve(row("1950", "recircumscribe", "Xus", "Xus"), row("1960", "split", "Xus", "Xus | Yus"))
        approve(row("1900", "move", taxon="Xus", after="Cuidae"))
        assert (tree("1955")["Xus"], tree()["Xus"], tree()["Yus"]) == ("Cuidae",) * 3
        assert faults() == []

    def test_a_parent_that_the_later_author_stated_stands(self):
        approve(row("1950", "recircumscribe", "Xus", "Xus", parent="Auidae"))
        approve(row("1900", "move", taxon="Xus", after="Cuidae"))
        assert (tree("1940")["Xus"], tree()["Xus"]) == ("Cuidae", "Auidae")

    def test_a_child_that_had_left_does_not_follow_its_old_parent(self):
        approve(row("1950", "merge", "Auidae | Buidae", "Buidae"), row("1960", "replace", "Buidae", "Duidae"))
        approve(row("1900", "move", taxon="Xus", after="Cuidae"))
        assert [tree(day)["Xus"] for day in ("1940", "1950", "1970")] == ["Cuidae"] * 3
        assert faults() == []

    def test_an_earlier_value_or_removal_reaches_the_successors(self):
        approve(
            row("1850", "set", taxon="Xus", property="habitat", after="bog"),
            row("1850", "add-synonym", taxon="Xus", after="Zus"),
            row("1950", "replace", "Xus", "Yus"),
        )
        approve(
            row("1900", "set", taxon="Xus", property="habitat", after="fen"),
            row("1900", "remove-synonym", "Zus", taxon="Xus"),
        )
        assert Rdf().values("genus:Yus_1950", "dwc:habitat") == {"fen"}
        assert synonyms() == {("Xus", "Yus")}

    def test_a_species_added_to_a_subgenus_changes_genus_with_it(self):
        approve(create("1800", "Yus", rank="genus"), create("1800", "Zus", rank="subgenus", parent="Xus"))
        approve(row("1950", "move", taxon="Zus", after="Yus"))
        approve(create("1900", "Xus albus", parent="Zus"))
        assert (tree("1940")["Xus albus"], tree()["Yus albus"]) == ("Zus", "Zus")


@pytest.mark.usefixtures("families")
def test_an_end_date_warns_of_what_it_does():
    assert codes(approve(row("1900", "move", taxon="Xus", after="Buidae", end_date="1960"))) == ["end-date"]
    assert codes(look_at(row("1950", "replace", "Xus", "Yus"))) == ["end-date"]


class TestBehindAChecklist:
    @pytest.fixture(autouse=True)
    def listed(self, home):
        approve(CHECKLIST, date="2020")

    def test_listed_concepts_enter_earlier_and_keep_their_identifiers(self):
        Rdf()
        examination = approve(
            create("1805", "Bubo", rank="genus"),
            create("1826", "Nyctea", "Nyctea scandiaca"),
            row("1999", "merge", "Bubo | Nyctea", "Bubo"),
        )
        rdf = Rdf()
        assert rdf.has("genus:Bubo_1805 ltk:majorMergedInto genus:Bubo_2020")
        assert rdf.has("species:Nyctea_scandiaca_1826 ltk:replacedTo species:Bubo_scandiacus_2020")
        assert rdf.values("genus:Bubo_2020", "cka:entered") == {"1999-12-31T00:00:00+00:00"}
        assert tree("2000") == {"Bubo": "", "Bubo scandiacus": "Bubo"}
        assert codes(examination) == ["enters-earlier"] * 2
        assert faults() == []

    def test_an_older_checklist_shares_the_concepts_of_the_newer(self):
        approve(CHECKLIST, date="2010")
        assert accepted("2015") == accepted()

    def test_a_listed_concept_cannot_end_before_its_listing(self):
        approve(create("1805", "Bubo", rank="genus"))
        assert (2, "before", "contradicts-later-event") in errors(look_at(row("1900", "end", "Bubo")))

    def test_a_taxon_that_is_only_listed_later_is_not_there_yet(self):
        (finding,) = look_at(create("1826", "Nyctea", rank="genus", parent="Strigidae")).findings
        assert "not there yet on 1826" in finding.message
