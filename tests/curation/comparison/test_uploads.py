"""These tests compare a next version with the approved tree, to see what it covers and what its corrections do."""

import pytest

from curation.readers import Mapping
from taxonomy.models import Concept, Name
from tests.curation.comparison.versions import alone, as_file, assert_is_version, compared, primates, state
from tests.curation.files.making import delimited, found
from tests.support import (
    Rdf,
    accepted,
    approve,
    codes,
    exported_bytes,
    faults,
    look_at,
    row,
    synonyms,
    taxon,
    tree,
    words,
)

pytestmark = pytest.mark.usefixtures("home")

WHOLE = """
Order ¦ Family ¦ Tribe ¦ Name
Aiformes ¦ Aidae ¦ Aini ¦ Aus albus
Aiformes ¦ Aidae ¦ Aini ¦ Aus major
Aiformes ¦ Aidae ¦ Aini ¦ Aus minor
Aiformes ¦ Aidae ¦ Bini ¦ Bus niger
Aiformes ¦ Aidae ¦ Bini ¦ Bus rufus
Aiformes ¦ Aidae ¦ Bini ¦ Cus ater
Aiformes ¦ Didae ¦ ¦ Dus viridis
"""


def upload(table, date="2010", **options):
    return approve(as_file(table), date=date, mapping=Mapping(**options))


def changed_by(table, **options):
    """Upload a table over the whole checklist, and return the names that go and the parent of each that comes or moves."""
    upload(WHOLE, "2000")
    before = tree()
    upload(table, **options)
    after = tree()
    return {*before} - {*after}, {
        name: parent for name, parent in after.items() if before.get(name) != parent
    }


class TestWhatItCovers:
    @pytest.mark.parametrize(
        "table",
        [
            "Name\nAus albus\nAus major\nAus novus",
            "Order ¦ Family ¦ Name\nAiformes ¦ Aidae ¦ Aus albus\nAiformes ¦ Aidae ¦ Aus major\nAiformes ¦ Aidae ¦ Aus novus",
            "ID ¦ parentID ¦ scientificName ¦ rank\na ¦ ¦ Aus ¦ genus\nb ¦ a ¦ Aus albus\nc ¦ a ¦ Aus major\nd ¦ a ¦ Aus novus",
        ],
    )
    def test_one_genus(self, table):
        assert changed_by(table) == ({"Aus minor"}, {"Aus novus": "Aus"})

    def test_one_family_without_its_tribes(self):
        table = "Family ¦ Name\n" + "\n".join(
            f"Aidae ¦ {name}" for name in ("Aus albus", "Aus major", "Aus minor", "Bus niger", "Bus rufus")
        )
        assert changed_by(table) == ({"Cus", "Cus ater"}, {})

    def test_a_few_species_end_nothing(self):
        assert changed_by("Name\nAus albus\nAus novus") == (set(), {"Aus novus": "Aus"})

    def test_a_species_may_come_in_from_outside(self):
        table = "Name ¦ Synonyms\nBus niger\nBus rufus\nBus ater ¦ Cus ater"
        assert changed_by(table) == ({"Cus", "Cus ater"}, {"Bus ater": "Bus"})

    def test_a_mere_epithet_claims_nothing_from_outside(self):
        assert changed_by("Name\nBus niger\nBus rufus\nBus albus") == (set(), {"Bus albus": "Bus"})

    @pytest.mark.parametrize(
        ("covers", "gone"),
        [("Aus", {"Aus major", "Aus minor"}), ("additions", set())],
        ids=["a taxon", "additions"],
    )
    def test_it_can_be_stated(self, covers, gone):
        assert changed_by("Name\nAus albus\nAus novus", covers=covers) == (gone, {"Aus novus": "Aus"})

    def test_a_like_synonym_that_was_always_there_sinks_nothing_outside(self):
        voles = "Family ¦ Name ¦ Synonyms\nAidae ¦ Aus albus Lee, 1900 ¦ palustris (Harlan, 1825)\nAidae ¦ Aus major ¦"
        upload(f"{voles}\nAidae ¦ Bus palustris (Harlan, 1837) ¦\nAidae ¦ Bus minor ¦", "2000")
        assert look_at(as_file(voles)).changes_nothing

    def test_a_new_genus_is_no_slip_for_the_one_that_it_comes_from(self):
        upload(
            "Family ¦ Name\n"
            + "\n".join(f"Aidae ¦ Cephalus {epithet} Lee, 1900" for epithet in ("albus", "major", "minor")),
            "2000",
        )
        upload("Family ¦ Name\nAidae ¦ Cephalorus albus (Lee, 1900)\nAidae ¦ Cephalorus major (Lee, 1900)")
        assert {name for name in tree() if " " in name} == {
            "Cephalorus albus",
            "Cephalorus major",
            "Cephalus minor",
        }

    def test_a_genus_and_its_segregate_leave_their_neighbour_alone(self):
        upload(
            "Family ¦ Name\nAidae ¦ Aus albus\nAidae ¦ Aus canus Lee, 1902\nAidae ¦ Bus durus\nAidae ¦ Bus elatus",
            "2000",
        )
        upload("Family ¦ Name\nAidae ¦ Aus albus\nAidae ¦ Eus canus (Lee, 1902)")
        assert {name for name in tree() if " " in name} == {
            "Aus albus",
            "Eus canus",
            "Bus durus",
            "Bus elatus",
        }

    def test_a_homonym_in_another_kingdom_is_another_genus(self):
        upload("Kingdom ¦ Family ¦ Name\nAnimalia ¦ Sulidae ¦ Morus bassanus", "2000")
        upload("Kingdom ¦ Family ¦ Name\nPlantae ¦ Moraceae ¦ Morus alba")
        lineages = {tuple(name[0] for name in lineage) for lineage, _ in state()[0] if len(lineage) == 4}
        assert {lineage[::2] for lineage in lineages} == {
            ("Morus bassanus", "Sulidae"),
            ("Morus alba", "Moraceae"),
        }

    def test_a_version_cannot_be_put_between_two_others(self):
        upload("Name\nAus albus\nAus major\nAus niger", "2000")
        upload("Name\nAus albus\nAus major\nAus niger\nAus novus", "2020")
        between = look_at("Name\nAus albus\nAus major", date="2010")
        assert (between.is_refused, "of 2020" in found(between, "contradicts-later-event")[0].message) == (
            True,
            True,
        )
        assert "accepted today too" in found(look_at("Name\nAus ater", date="1990"), "assumed")[0].message

    def test_an_unknown_clade_is_refused(self):
        upload(WHOLE)
        examination = look_at(as_file(WHOLE), mapping=Mapping(covers="Zus"))
        assert examination.is_refused
        assert "no taxon “Zus”" in found(examination, "unknown-name")[0].message

    def test_a_list_of_many_tops_can_lose_one_and_leaves_another_list_alone(self):
        upload("Name\nAus albus\nBus major\nCus minor", "2000")
        upload("Name\nZus rufus\nYus ater", "2000")
        upload("Name\nAus albus\nBus major")
        assert {name for name, parent in tree().items() if not parent} == {"Aus", "Bus", "Yus", "Zus"}

    def test_an_unrelated_list_is_only_listed(self):
        upload("Name\nParus major Linnaeus, 1758", "2000")
        assert upload("Name\nBombylius major Linnaeus, 1758").plan.counts() == {"create": 2, "move": 1}

    def test_subspecies_that_it_leaves_out_follow_their_species(self):
        subspecies = [f"Aus albus {letter}atus" for letter in "bcdfghklmn"]
        upload("\n".join(["Name", "Aus albus Lee, 1900", "Aus major", "Bus minor", *subspecies]), "2000")
        upload("Name\nBus albus (Lee, 1900)\nAus major\nBus minor")
        assert {name for name, parent in tree().items() if parent == "Bus albus"} == {
            name.replace("Aus", "Bus") for name in subspecies
        }

    def test_a_taxon_whose_row_is_in_error_does_not_end(self):
        upload(b"Genus,Species\nAus,albus\nAus,major\nAus,minor", "2000")
        later = approve("Genus,Species\nAus,albus\nAus,major\nAus,minor,x\nAus,novus", skip_invalid=True)
        assert "Aus minor" in found(later, "assumed")[0].message
        assert {"Aus minor", "Aus novus"} < tree().keys()
        assert (
            later.tally()["accepted"],
            later.row_outcomes()["used"],
            later.row_outcomes()["reported"],
        ) == (
            3,
            3,
            1,
        )

    def test_it_is_compared_with_the_tree_on_its_date(self):
        upload("Name\nAus albus\nAus major", "2000")
        approve(row("2015", "create", after="Aus novus"))
        assert look_at("Name\nAus albus\nAus major", date="2010").changes_nothing
        assert look_at("Name\nAus albus\nAus major", date="2016").plan.counts() == {
            "end": 1,
            "possible-heir": 2,
        }


class TestCorrections:
    OLD, NEW = "Name\nAus lanatsu Lee, 1900\nAus major", "Name\nAus lanatus Lee, 1900\nAus major Kim, 1950"

    def test_the_taxon_stays_and_the_earlier_checklist_keeps_its_spelling(self, client):
        upload(self.OLD, "2000")
        before, identifiers = state(), {cells["taxonID"] for cells in accepted().values()}
        upload(self.NEW)
        assert {cells["taxonID"] for cells in accepted().values()} == identifiers
        assert (state("2005"), "Aus lanatus" in accepted(), faults()) == (before, True, [])
        assert "“Aus lanatsu Lee, 1900” is corrected to" in words(client.get(taxon("Aus lanatus").path))

    @pytest.mark.parametrize("their_version", [OLD, NEW])
    def test_another_classification_keeps_its_names(self, client, their_version):
        upload(self.OLD, "2000")
        approve(as_file(their_version), slug="other", date="2000")
        before, theirs, concepts = state(), state(slug="other"), Concept.objects.count()
        upload(self.NEW)
        assert (state("2005"), state(slug="other"), Concept.objects.count()) == (before, theirs, concepts)
        assert accepted()["Aus major"]["scientificNameAuthorship"] == "Kim, 1950"
        assert {client.get(name.path).status_code for name in Name.objects.all()} == {200}
        assert faults() == []

    @pytest.mark.parametrize("format_name", ["changes", "nquads"])
    def test_they_survive_an_export(self, format_name):
        upload(self.OLD, "2000")
        upload(self.NEW)
        assert Rdf().has("/event/2 rdf:type sec:Comparison")
        approve(exported_bytes(format_name), slug="copy")
        assert [state(year, "copy") for year in ("2005", "2015")] == [state("2005"), state("2015")]


def test_a_superseded_name_stays_a_synonym_and_is_evidence_when_it_returns():
    upload("Name ¦ Synonyms\nAus albus Lee, 1900 ¦ Aus niveus\nAus major ¦ \nBus minor", "2000")
    upload("Name ¦ Synonyms\nBus albus (Lee, 1900) ¦ Aus niveus\nAus major ¦ \nBus minor", "2001")
    upload("Name ¦ Synonyms\nBus albus (Lee, 1900) ¦ Aus ater\nAus major ¦ \nBus minor", "2002")
    assert synonyms() == {("Aus albus", "Bus albus"), ("Aus ater", "Bus albus")}
    upload("Name ¦ Synonyms\nAus albus Lee, 1900 ¦ Aus ater\nAus major ¦ \nBus minor", "2003")
    assert synonyms() == {("Bus albus", "Aus albus"), ("Aus ater", "Aus albus")}


def test_identifiers_that_were_given_anew_are_evidence_for_the_version_after():
    def version(prefix, last):
        return (
            "ID ¦ Name\n"
            + "\n".join(
                f"{prefix}{name[4]}{name[5]} ¦ {name}"
                for name in ("Aus albus", "Aus major", "Aus minor", "Aus rufus")
            )
            + last
        )

    upload(version("x", "\nx7 ¦ Aus ater"), "2000")
    upload(version("y", "\ny7 ¦ Aus ater\ny8 ¦ Aus novus"), "2001")
    assert upload(version("y", "\ny7 ¦ Aus niger\ny8 ¦ Aus novus")).plan.counts()["replace"] == 1
    assert accepted()["Aus niger"]["sourceIdentifier"] == "y7"


def test_a_new_taxon_can_be_given_its_earlier_history():
    upload("Name\nAus albus", "2000")
    upload("Name\nAus albus\nAus major")
    path = taxon("Aus major").path
    assert "enters-earlier" in codes(approve(row("2005", "create", after="Aus major")))
    assert ("Aus major" in tree("2006"), taxon("Aus major").path) == (True, path)


def test_a_sheet_cannot_be_applied_twice():
    upload("Name\nAus albus", "2000")
    sheet = compared("Name\nAus albus", "Name\nAus albus\nAus major")
    approve(sheet, date="2010")
    assert "already-exists" in codes(look_at(sheet, date="2011"))


def test_a_comparison_can_be_retracted():
    upload(WHOLE, "2000")
    before = state()
    upload(WHOLE.replace("Cus ater", "Bus ater"))
    approve(row("", "retract", "/event/2", note="The wrong file"))
    assert (state(), faults()) == (before, [])


@pytest.mark.slow
def test_five_mammal_releases_of_one_family_load_and_a_split_is_drawn(client):
    """`benchmarks/versions.py` does the same with the whole lists."""
    files = [delimited(primates(release, "PITHECIIDAE")) for release in range(6, 11)]
    wanted = list(map(alone, files))
    for year, content in enumerate(files, 2000):
        if not look_at(content, date=str(year)).changes_nothing:
            approve(content, date=str(year))
    for year, version in enumerate(wanted, 2000):
        assert_is_version(state(str(year)), version, wanted)
    page = client.get(taxon("Cacajao calvus").path).text
    diagram = page[
        page.index('class="lineage-diagram"') : page.index("</svg>", page.index('class="lineage-diagram"'))
    ]
    assert all(epithet in diagram for epithet in ("calvus", "rubicundus", "ucayalii", "novaesi"))


@pytest.mark.parametrize(
    "refused",
    ["3,2,accepted,Aus cæcus,species", "3,2,accepted,Aus dus,species\n5,3,synonym,Aus cæcus,species"],
)
def test_a_row_that_is_refused_does_not_respell_a_name(home, refused):
    file = (
        "ID,parentID,status,scientificName,rank\n1,,accepted,Aus,genus\n2,1,accepted,Aus bus,species\n"
        f"{refused}\n6,1,accepted,Aus eus,species\n4,6,synonym,Aus caecus,species\n"
    )
    approve(file, date="2020", skip_invalid=True)
    again = look_at(file, date="2021", skip_invalid=True)
    assert "rank-order" in codes(again)
    assert again.changes_nothing
