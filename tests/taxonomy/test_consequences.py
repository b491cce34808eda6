"""These tests check what follows from an operation for children, combinations, synonyms and attributes."""

import pytest

from taxonomy.models import Operation
from tests.support import (
    Rdf,
    accepted,
    approve,
    checklist,
    codes,
    create,
    errors,
    look_at,
    row,
    synonyms,
    tree,
)

pytestmark = pytest.mark.usefixtures("home")


@pytest.fixture
def two_genera(home):
    approve(create("1900", "Aus", "Ca", "Aus albus Smith, 1900", "Aus albus niger Jones, 1900", "Ca rubra"))


@pytest.mark.usefixtures("two_genera")
class TestNewCombinations:
    def test_a_name_that_mentions_a_species_or_genus_follows_it(self):
        endings = ["albus 'Gala'", "albus K-12", "albus [cus Group]", "albus agg.", "sp. A", "'Peace'"]
        approve(create("1910", *(f"Aus {ending}" for ending in endings), "Aus sp. B", "Ca sp. B"))
        assert "suggested-ending" in codes(approve(row("1950", "merge", "Aus|Ca", "Ca")))
        assert {
            "Ca alba 'Gala'": "Ca alba",
            "Ca alba K-12": "Ca alba",
            "Ca alba [cus Group]": "Ca alba",
            "Ca albus agg.": "Ca",
            "Ca sp. A": "Ca",
            "Aus sp. B": "Ca",
            "Ca 'Peace'": "Ca",
        }.items() <= tree().items()
        assert ("Aus albus 'Gala'", "Ca alba 'Gala'") in synonyms()

    def test_a_merger_recombines_species_and_subspecies(self):
        examination = approve(row("1950", "merge", "Aus | Ca", "Ca"))
        assert tree() == {"Ca": "", "Ca alba": "Ca", "Ca alba nigra": "Ca alba", "Ca rubra": "Ca"}
        assert accepted()["Ca alba"]["scientificNameAuthorship"] == "(Smith, 1900)"
        assert synonyms() == {("Aus", "Ca"), ("Aus albus", "Ca alba"), ("Aus albus niger", "Ca alba nigra")}
        assert codes(examination) == ["suggested-ending"] * 2

    def test_a_species_whose_genus_keeps_its_name_keeps_its_concept(self):
        approve(row("1950", "merge", "Aus | Ca", "Ca"))
        assert accepted()["Ca rubra"]["taxonID"].endswith("/Ca_rubra_1900")
        assert accepted()["Ca rubra"]["parentNameUsageID"].endswith("/Ca_1950")

    def test_a_moved_species_is_replaced_as_an_effect_of_the_move(self):
        approve(row("1950", "move", taxon="Aus albus", after="Ca"))
        assert synonyms() == {("Aus albus", "Ca alba"), ("Aus albus niger", "Ca alba nigra")}
        assert Rdf().ask(
            "?move a ltk:ChangeHigherTaxon ; cka:effect ?species . ?species cka:conceptAfter species:Ca_alba_1950 ;"
            " cka:effect [ a ltk:TaxonReplacement ]"
        )

    def test_a_species_that_returns_gets_its_original_name_without_brackets(self):
        approve(
            row("1950", "move", taxon="Aus albus", after="Ca"),
            row("1960", "move", taxon="Ca alba", after="Aus"),
        )
        assert accepted()["Aus albus"]["scientificName"] == "Aus albus Smith, 1900"
        assert synonyms() == {("Ca alba", "Aus albus"), ("Ca alba nigra", "Aus albus niger")}

    @pytest.mark.parametrize("order", [1, -1])
    def test_a_row_takes_the_place_of_a_consequence(self, order):
        rows = [row("1950", "merge", "Aus | Ca", "Ca"), row("1950", "replace", "Aus albus", "Ca albus")]
        approve(*rows[::order])
        assert tree() == {"Ca": "", "Ca albus": "Ca", "Ca albus nigra": "Ca albus", "Ca rubra": "Ca"}
        assert accepted()["Ca albus"]["scientificNameAuthorship"] == "(Smith, 1900)"
        assert Rdf().ask("?merger a ltk:TaxonMerger ; cka:effect [ cka:conceptAfter species:Ca_albus_1950 ]")

    def test_a_subspecies_row_finds_its_drafted_species(self):
        approve(
            row("1950", "merge", "Aus | Ca", "Ca"), row("1950", "replace", "Aus albus niger", "Ca alba niger")
        )
        assert tree()["Ca alba niger"] == "Ca alba"

    def test_a_renamed_species_takes_its_nominate_subspecies_along(self):
        approve(create("1910", "Aus albus albus"), row("1950", "replace", "Aus albus", "Aus candidus"))
        assert {"Aus candidus candidus", "Aus candidus niger"} < tree().keys()

    def test_a_merger_that_makes_a_secondary_homonym_warns(self):
        approve(create("1910", "Ca alba Brown, 1910"))
        assert "homonym" in codes(approve(row("1950", "merge", "Aus | Ca", "Ca")))
        assert [cells["canonicalName"] for cells in checklist()].count("Ca alba") == 2

    @pytest.mark.parametrize(("subgenus", "moved"), [("Dus", "Dus"), ("Aus (Dus)", "Ca (Dus)")])
    def test_species_follow_their_subgenus_into_another_genus(self, subgenus, moved):
        approve(row("1910", "create", after=subgenus, rank="subgenus", parent="Aus"))
        approve(row("1920", "move", taxon="Aus albus", after=subgenus))
        assert tree()["Aus albus"] == subgenus
        approve(row("1950", "move", taxon=subgenus, after="Ca"))
        assert (tree()["Ca alba"], tree()[moved]) == (moved, "Ca")

    def test_genera_and_their_species_can_be_merged_in_one_event(self):
        approve(create("1910", "Aus viridis", "Aus viridis major"))
        approve(
            row("1950", "merge", "Aus albus | Aus viridis", "Aus albus"),
            row("1950", "merge", "Aus | Ca", "Ca"),
        )
        assert tree()["Ca alba major"] == tree()["Ca alba nigra"] == "Ca alba"

    def test_the_subspecies_of_a_sunk_species_go_to_its_new_species(self):
        approve(row("1950", "replace", "Aus albus", "Ca rubra alba"))
        assert tree()["Ca rubra alba"] == tree()["Ca rubra nigra"] == "Ca rubra"

    def test_a_sunk_species_is_merged_with_its_nominate_subspecies(self):
        approve(create("1910", "Aus albus albus"))
        assert errors(look_at(row("1950", "replace", "Aus albus", "Ca rubra alba"))) == [
            (2, "after", "already-exists")
        ]
        approve(row("1950", "merge", "Aus albus | Aus albus albus", "Ca rubra alba"))
        assert tree()["Ca rubra alba"] == tree()["Ca rubra nigra"] == "Ca rubra"

    def test_a_subgenus_written_in_a_name_places_it(self):
        approve(create("1910", "Aus (Dus)"), row("1950", "recircumscribe", "Aus albus", "Aus (Dus) albus"))
        assert tree()["Aus albus"] == "Aus (Dus)"

    def test_a_subspecies_raised_to_species_goes_to_the_genus(self):
        approve(row("1950", "replace", "Aus albus niger", "Aus niger"))
        assert (tree()["Aus niger"], accepted()["Aus niger"]["taxonRank"]) == ("Aus", "species")
        assert accepted()["Aus niger"]["scientificNameAuthorship"] == "Jones, 1900"


class TestSplits:
    @pytest.fixture(autouse=True)
    def family(self, home):
        approve(create("1900", "Auidae"), create("1900", "Aus", "Bus", rank="genus", parent="Auidae"))

    def test_children_go_to_the_major_concept_unless_assigned(self):
        approve(
            row("1950", "split", "Auidae", "Auidae | Buidae"),
            row("1950", "move", "Auidae", "Buidae", taxon="Bus"),
        )
        assert tree() == {"Auidae": "", "Buidae": "", "Aus": "Auidae", "Bus": "Buidae"}
        assert accepted()["Aus"]["parentNameUsageID"].endswith("/Auidae_1950")

    def test_children_need_a_major_concept_or_an_assignment(self):
        examination = look_at(row("1950", "split", "Auidae", "Cuidae | Buidae"))
        assert errors(examination) == [(2, "major", "orphaned-child")]
        assert "Aus; Bus" in examination.findings[0].message

    def test_a_name_that_no_result_keeps_is_a_pro_parte_synonym_of_each(self):
        approve(row("1950", "split", "Auidae", "Cuidae | Buidae", major="Buidae"))
        rows = [cells for cells in checklist() if cells["canonicalName"] == "Auidae"]
        assert {(cells["acceptedNameUsage"], cells["synonymKind"]) for cells in rows} == {
            ("Buidae", "pro parte"),
            ("Cuidae", "pro parte"),
        }

    def test_a_synonym_goes_to_the_major_concept_unless_assigned(self):
        approve([row("1910", "add-synonym", taxon="Aus", after=name) for name in ("Xus", "Yus")])
        approve(
            row("1950", "split", "Aus", "Aus | Cus"), row("1950", "add-synonym", taxon="Cus", after="Yus")
        )
        assert synonyms() == {("Xus", "Aus"), ("Yus", "Cus")}

    def test_a_moved_family_member_is_one_move(self):
        approve(create("1910", "Buidae", "Aus bus", "Aus cus"))
        approve(row("1950", "move", taxon="Aus", after="Buidae"))
        assert Operation.objects.filter(event__date="1950").count() == 1


def test_a_name_sunk_twice_resolves_by_date():
    approve(create("1900", "Aus", "Aus alpha", "Aus beta", "Aus gamma"))
    approve(row("1950", "merge", "Aus alpha | Aus beta", "Aus beta"))
    approve(row("1980", "merge", "Aus beta | Aus gamma", "Aus gamma"))
    assert synonyms("1960") == {("Aus alpha", "Aus beta")}
    assert synonyms() == {("Aus alpha", "Aus gamma"), ("Aus beta", "Aus gamma")}


def test_a_synonym_that_is_accepted_again_stops_being_one():
    approve(create("1900", "Aus", "Aus bus"), row("1910", "add-synonym", taxon="Aus bus", after="Aus cus L."))
    approve(create("1950", "Aus cus"))
    assert (synonyms("1940"), synonyms()) == ({("Aus cus", "Aus bus")}, set())
    assert accepted()["Aus cus"]["scientificNameAuthorship"] == "L."


def test_a_misapplied_name_leaves_the_real_one_accepted():
    approve(create("1900", "Aus", "Aus bus L.", "Aus cus"))
    approve(row("1910", "add-synonym", taxon="Aus cus", after="Aus bus auct. non L."))
    statuses = {
        (cells["scientificName"], cells["taxonomicStatus"])
        for cells in checklist()
        if cells["canonicalName"] == "Aus bus"
    }
    assert statuses == {("Aus bus L.", "accepted"), ("Aus bus auct. non L.", "misapplied")}


def test_attributes_follow_a_replacement():
    approve(
        create("1900", "Aus", "Aus bus"), row("1910", "set", taxon="Aus bus", property="habitat", after="bog")
    )
    approve(row("1950", "replace", "Aus bus", "Aus cus"))
    assert Rdf().values("species:Aus_cus_1950", "dwc:habitat") == {"bog"}


def test_a_whole_story_can_be_told_in_one_event():
    approve(
        create("1900", "Aus", "Ca", rank="genus"),
        create("1900", "Aus albus"),
        row("1900", "merge", "Aus | Ca", "Ca"),
    )
    assert tree() == {"Ca": "", "Ca alba": "Ca"}
    assert accepted()["Ca"]["taxonID"].endswith("/genus/Ca_1900_2")
