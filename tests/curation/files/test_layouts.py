"""These tests read checklists in the many layouts that people give their tables."""

import io

import openpyxl
import pytest

from tests.curation.files.making import delimited, examined, found, grid, outcome, read, saved, xlsx
from tests.facts import facts_of
from tests.support import BIRDS, accepted, approve, checklist, errors, look_at, tree

pytestmark = pytest.mark.usefixtures("home")

CLEAN = {
    "family Aidae",
    "genus Aus < Aidae",
    "species Aus albus (Smith, 1900) < Aus",
    "Cus albus Smith, 1900 = Aus albus",
    "Aus niveus Lee, 1950 = Aus albus",
    "species Aus niger Jones, 1910 < Aus",
    "family Bidae",
    "genus Bus < Bidae",
    "species Bus major de Haan, 1920 < Bus",
}
LAYOUTS = {
    "parent identifiers": """
        No. ¦ Parent ID ¦ Accepted ID ¦ Rank ¦ Taxon name ¦ Author
        1 ¦ 0 ¦ ¦ family ¦ Aidae ¦
        2 ¦ 1 ¦ ¦ genus ¦ Aus ¦
        3 ¦ 2 ¦ ¦ species ¦ Aus albus ¦ (Smith, 1900)
        4 ¦ ¦ 3 ¦ species ¦ Cus albus ¦ Smith, 1900
        5 ¦ ¦ 003 ¦ species ¦ Aus niveus ¦ Lee, 1950
        6 ¦ 2.0 ¦ 0 ¦ species ¦ Aus niger ¦ Jones, 1910
        7 ¦ ¦ ¦ family ¦ Bidae ¦
        8 ¦ 7 ¦ ¦ genus ¦ Bus ¦
        9 ¦ 8 ¦ ¦ species ¦ Bus major ¦ de Haan, 1920""",
    "a column a rank, the epithet apart": """
        Genus ¦ Family ¦ Species ¦ Author ¦ Year ¦ Synonyms
        Aus ¦ Aidae ¦ albus ¦ (Smith) ¦ 1900.0 ¦ Cus albus Smith, 1900, A. niveus Lee, 1950
        Aus ¦ Aidae ¦ niger ¦ Jones ¦ 1910 ¦ NA
        Bus ¦ BIDAE ¦ major ¦ de Haan ¦ 1920 ¦""",
    "the name whole, in French": """
        Famille ¦ Nom scientifique ¦ Statut ¦ Nom valide
        Aidae ¦ Aus albus (Smith, 1900) ¦ accepté ¦
        Aidae ¦ Aus niger Jones, 1910 ¦ valide ¦ Aus niger
        Aidae ¦ Cus albus Smith, 1900 ¦ synonyme ¦ Aus albus
        Aidae ¦ Aus niveus Lee, 1950 ¦ syn. ¦ Aus albus (Smith, 1900)
        Bidae ¦ Bus_major de Haan, 1920 ¦ ¦""",
    "a staircase": """
        Fam. ¦ Gattung ¦ Art ¦ Synonyme
        AIDAE ¦ ¦ ¦
        ¦ Aus ¦ ¦
        ¦ ¦ albus (Smith, 1900) ¦
        ¦ ¦ ¦ Cus albus Smith, 1900
        ¦ ¦ ¦ Aus niveus Lee, 1950
        ¦ ¦ A. niger Jones, 1910 ¦
        Bidae ¦ ¦ ¦
        ¦ Bus ¦ ¦
        ¦ ¦ Bus major de Haan, 1920 ¦""",
    "higher taxa written once": """
        Família ¦ Gênero ¦ Epíteto específico ¦ Autoria ¦ Sinônimos
        Aidae ¦ Aus ¦ albus ¦ (Smith, 1900) ¦ Cus albus Smith, 1900; Aus niveus Lee, 1950
        ¦ ¦ niger ¦ Jones, 1910 ¦
        Bidae ¦ Bus ¦ major ¦ de Haan, 1920 ¦""",
    "one column of headings, names and synonyms": """
        Name
        Family Aidae
        Aus albus (Smith, 1900)
        = Cus albus Smith, 1900
        Syn. Aus niveus Lee, 1950
        Aus niger Jones, 1910
        BIDAE
        Genus Bus
        major de Haan, 1920""",
    "no header, with a title": """
        ¦ The snails of the island ¦
        ¦ Compiled by Ann Smith ¦
        ¦ ¦
        ¦ AIDAE ¦
        1 ¦ Aus albus (Smith, 1900) ¦
        ¦ ¦ Cus albus Smith, 1900
        ¦ ¦ Syn Aus niveus Lee, 1950
        2 ¦ Aus niger Jones, 1910 ¦
        ¦ BIDAE ¦
        3 ¦ Bus major de Haan, 1920 ¦""",
    "ranks and statuses in order, in Spanish": """
        Rango ¦ Nombre ¦ Autor ¦ Estado
        familia ¦ Aidae ¦ ¦ aceptado
        género ¦ Aus ¦ ¦ aceptado
        especie ¦ Aus Albus ¦ (Smith, 1900) ¦ válido
        sp. ¦ Cus albus ¦ Smith, 1900 ¦ sinónimo
        sp. ¦ Aus niveus ¦ Lee, 1950 ¦ sin.
        sp. ¦ AUS NIGER ¦ Jones, 1910 ¦ aceptado
        fam. ¦ bidae ¦ ¦ aceptado
        sp. ¦ Bus major ¦ de Haan, 1920 ¦ aceptado""",
    "a row for each synonym": """
        Family ¦ Accepted name ¦ Synonym
        Aidae ¦ Aus albus (Smith, 1900) ¦ Cus albus Smith, 1900
        Aidae ¦ Aus albus (Smith, 1900) ¦ Aus niveus Lee, 1950
        Aidae ¦ Aus niger Jones, 1910 ¦
        Bidae ¦ Bus major de Haan, 1920 ¦ -""",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_checklist_and_nothing_the_second_time(layout):
    content = delimited(grid(LAYOUTS[layout]))
    assert read(content) == CLEAN
    approve(content, date="2020")
    assert look_at(content).changes_nothing


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        (
            "Bus cus (L.) Mill., Bus dus Humb., Bonpl. & Kunth",
            ["Bus cus (L.) Mill.", "Bus dus Humb., Bonpl. & Kunth"],
        ),
        ("Bus cus Smith, Jones et Lee, 1900", ["Bus cus Smith, Jones et Lee, 1900"]),
        ("Bus cus Lee, van Tol & Smith, 1900", ["Bus cus Lee, van Tol & Smith, 1900"]),
        ("A. cus L.; Anus dus L., A. eus L.", ["Aus cus L.", "Anus dus L.", "Anus eus L."]),
        ("cus Lee, 1900|dus (Lee, 1901) [nomen nudum; see text]", ["cus Lee, 1900", "dus (Lee, 1901)"]),
        ("cus, dus", ["cus", "dus"]),
        ("bus Smith, 1900 | bus Lee, 1950", ["bus Lee, 1950"]),
        ("Incl. Bus? cus Lee, 1900\n<i>Bus dus</i>", ["Bus cus Lee, 1900", "Bus dus"]),
        ("Z. cus L.", ["Z. cus L."]),
    ],
)
def test_the_synonyms_in_one_cell(cell, names):
    lines = read(delimited([["Species", "Synonyms"], ["Aus bus Smith, 1900", cell]]))
    assert {line.removesuffix(" = Aus bus") for line in lines if " = " in line} == set(names)


def test_a_bare_epithet_keeps_its_author_and_remark_and_gets_no_genus():
    approve(
        delimited(grid("Species ¦ Synonyms\nAus bus ¦ cus Lee, 1900 [preoccupied]\nDus eus ¦ cus Lee, 1900"))
    )
    listed = [row for row in checklist() if row["taxonomicStatus"] == "synonym"]
    assert [
        (row["canonicalName"], row["scientificNameAuthorship"], row["synonymKind"]) for row in listed
    ] == [("cus", "Lee, 1900", "")] * 2


def test_the_subspecies_in_one_cell():
    assert read(
        "Species ¦ Subspecies\nAus bus L. ¦ bus L.; A. b. cus Lee, 1900; Aus bus dus (Lee, 1901)\nAus eus ¦ monotypic"
    ) == {
        "genus Aus",
        "species Aus bus L. < Aus",
        "subspecies Aus bus bus L. < Aus bus",
        "subspecies Aus bus cus Lee, 1900 < Aus bus",
        "subspecies Aus bus dus (Lee, 1901) < Aus bus",
        "species Aus eus < Aus",
    }


def test_infraspecific_names_from_their_parts():
    table = """
        Genus ¦ Epithet ¦ Author ¦ Rank ¦ Infraspecific epithet ¦ Infraspecific author
        Aus ¦ bus ¦ L. ¦ ¦ ¦
        Aus ¦ bus ¦ L. ¦ var. ¦ bus ¦
        Aus ¦ bus ¦ L. ¦ subsp. ¦ cus ¦ Mill."""
    assert read(table) == {
        "genus Aus",
        "species Aus bus L. < Aus",
        "variety Aus bus var. bus < Aus bus",
        "subspecies Aus bus subsp. cus Mill. < Aus bus",
    }


def test_the_original_combination_becomes_the_basionym():
    approve(
        delimited(
            grid("Name ¦ Author ¦ Parentheses ¦ Original combination\nAus alba ¦ Lee, 1900 ¦ 1 ¦ Cus_albus")
        )
    )
    assert accepted()["Aus alba"]["scientificName"] == "Aus alba (Lee, 1900)"
    assert accepted()["Aus alba"]["originalNameUsage"] == "Cus albus Lee, 1900"
    assert checklist()[-1]["synonymKind"] == "homotypic"


def test_a_staircase_with_initials_placeholders_and_synonyms_in_brackets():
    examination = examined("""
        K ¦ P ¦ SbP ¦ C ¦ Notes
        AIA [= BIA] ¦ ¦ ¦ ¦
        ¦ “Cota” ¦ ¦ ¦ new
        ¦ ¦ Dina ¦ ¦
        ¦ ¦ ¦ Cota ¦
        ¦ ¦ N.N. ¦ ¦
        ¦ ¦ ¦ Eia ¦
        Rows in bold were changed this year ¦ ¦ ¦ ¦""")
    assert outcome(examination) == {
        "kingdom Aia",
        "Bia = Aia",
        "phylum Cota < Aia",
        "subphylum Dina < Cota",
        "class Cota < Dina",
        "class Eia < Cota",
    }
    assert [finding.row for finding in found(examination, "skipped-row")] == [6, 8]


def test_an_empty_rank_in_a_flat_table_is_not_taken_from_the_row_above():
    table = """
        Order ¦ Family ¦ Genus ¦ Species
        Avirales ¦ Aviridae ¦ Avirus ¦ Sin Nombre avirus
        Avirales ¦ Aviridae ¦ incertae sedis ¦ Ord River virus 2
        ¦ Bviridae ¦ Bvirus ¦ Tobacco mosaic virus"""
    assert {
        "family Bviridae",
        "species Ord River virus 2 < Aviridae",
        "species Sin Nombre avirus < Avirus",
    } < read(table)


def test_namesakes_in_different_higher_taxa_are_two_and_a_gap_does_not_part_one():
    content = delimited(
        grid("""
        Family ¦ Subfamily ¦ Species
        Poaceae ¦ ¦ Ammophila arenaria
        Poaceae ¦ Pooideae ¦ Ammophila baltica
        Sphecidae ¦ ¦ Ammophila sabulosa""")
    )
    assert {line for line in read(content) if line.startswith("genus")} == {
        "genus Ammophila < Pooideae",
        "genus Ammophila < Sphecidae",
    }
    approve(content, date="2020")
    assert look_at(content).changes_nothing
    assert errors(look_at("operation,before\nend,Ammophila")) == [(2, "before", "ambiguous-name")]


def test_headings_without_a_known_rank_nest_by_their_order():
    lines = read(
        "Taxon\nOdonata\nZygoptera\nAidae\nAus bus\nAnisoptera\nCidae\nCus dus\nIncertae sedis\nEus fus"
    )
    assert {
        "unranked Anisoptera < Odonata",
        "family Aidae < Zygoptera",
        "family Cidae < Anisoptera",
        "genus Eus < Anisoptera",
    } < lines


def test_a_title_that_counts_otherwise_is_reported_and_a_column_can_mark_what_counts():
    content = xlsx(
        list=grid("¦ 2 species ¦\nx ¦ Aus bus ¦\n¦ Aus cus ¦\n¦ ¦ Bus cus\nx ¦ Aus dus ¦\n¦ ¦ Bus dus")
    )
    examination = examined(content)
    assert "Bus cus = Aus cus" in outcome(examination)
    assert found(examination, "total-differs")[0].message == "The file speaks of 2 species, and 3 are read."
    examination = examined(content, columns={"A": "counted"})
    assert outcome(examination) == {
        "genus Aus",
        "species Aus bus < Aus",
        "species Aus dus < Aus",
        "Bus dus = Aus dus",
    }
    assert [finding.row for finding in found(examination, "skipped-row")] == [3, 4]
    assert not found(examination, "total-differs")


def test_the_synonyms_of_a_row_in_error_do_not_go_to_the_taxon_above():
    examination = examined(b"Name,Synonyms\nAus bus,\nAus cus Lee, 1900,x\n,Bus cus\n", skip_invalid=True)
    assert errors(examination) == [(3, "3", "malformed-row"), (4, "Synonyms", "depends-on-error")]
    assert not any(" = " in line for line in outcome(examination))


def test_a_bad_row_does_not_take_its_family_with_it():
    examination = examined(f"Family ¦ Name\nAidae ¦ Aus {'b' * 1001}\nAidae ¦ Aus cus", skip_invalid=True)
    assert errors(examination) == [(2, "Name", "invalid-value")]
    assert outcome(examination) == {"family Aidae", "genus Aus < Aidae", "species Aus cus < Aus"}


def test_identifiers_are_kept_and_unknown_columns_reported():
    examination = approve(
        delimited(
            grid(
                "Species ¦ db_uid ¦ Colour ¦ Empty ¦ English name\n"
                "Aus bus ¦ 7.0 ¦ red ¦ ¦ Red snail, Sea snail\nAus cus ¦ 8 ¦ ¦ ¦"
            )
        )
    )
    assert (accepted()["Aus bus"]["sourceIdentifier"], accepted()["Aus bus"]["vernacularName"]) == (
        "7",
        "Red snail@en | Sea snail@en",
    )
    assert not found(examination, "unused-column")
    assert facts_of("Aus bus", with_private=True) == {"keeper's identifier": ["7"], "field:colour": ["red"]}


def test_a_mapping_overrules_the_guess():
    content = xlsx(
        notes=[["Species"], ["Zus zus"], ["Zus yus"], ["Zus xus"]],
        second=grid("title\nX1 ¦ X2 ¦ Family\nAus ¦ bus ¦ Smiths"),
    )
    columns = {"X1": "genus", "B": "epithet", "3": "ignore"}
    assert read(content, sheet="second", header_row=2, columns=columns) == {
        "genus Aus",
        "species Aus bus < Aus",
    }


class TestKnownFaults:
    """These tests cover names and imports that other taxonomic databases have got wrong."""

    def test_a_blank_row_loses_nothing_and_keeps_the_numbering(self):
        examination = examined(
            xlsx(list=[[], ["", "Name", "Rank"], ["", "Aus bus"], [], ["", "Aus cus"], ["", "", "species"]]),
            skip_invalid=True,
        )
        assert errors(examination) == [(6, "Name", "missing-value")]
        assert examination.tally() == {"rows": 3, "accepted": 2, "synonyms": 0}

    def test_homonyms_are_two_names_with_a_warning(self):
        examination = examined("Name\nAus bus Smith, 1900\nAus bus Jones, 1910")
        assert (examination.tally()["accepted"], len(found(examination, "homonym"))) == (2, 1)

    def test_one_name_stands_at_two_ranks(self):
        lines = read("Phylum ¦ Class ¦ Genus ¦ Subgenus ¦ Species\nAus ¦ Aus ¦ Bus ¦ Bus ¦ cus")
        assert {"class Aus < Aus", "subgenus Bus < Bus", "species Bus cus < Bus"} < lines

    @pytest.mark.parametrize(
        "names",
        [
            ("Aus bus", "Aus (Cus) bus"),
            ("Aus x bus", "Aus × bus", "Aus ×bus"),
            ("Aus albus", "Aus\u00a0albus", "Aus al\u200bbus", "Aus \u0430lbus"),
        ],
    )
    def test_spellings_of_one_name_make_no_twin(self, names):
        examination = examined("\n".join(["Name", *names]))
        assert (examination.tally()["accepted"], len(found(examination, "duplicate-row"))) == (
            1,
            len(names) - 1,
        )

    def test_a_list_without_subgenera_leaves_a_species_in_its_own(self):
        approve("Genus,Subgenus,Species\nAus,Cus,bus", date="2000")
        assert look_at("Name\nAus bus").changes_nothing

    def test_brackets_markers_and_autonyms_survive(self):
        approve('Name\n"Aus bus (Smith, 1900)"\nAus cus L. var. cus')
        assert [row["scientificName"] for row in checklist()] == [
            "Aus",
            "Aus bus (Smith, 1900)",
            "Aus cus L.",
            "Aus cus var. cus",
        ]

    def test_a_misapplied_name_leaves_the_real_one_accepted(self):
        approve("Name,Synonyms\nAus bus L.,\nAus cus,Aus bus auct. non L.")
        assert [(row["scientificName"], row["taxonomicStatus"]) for row in checklist()][1:] == [
            ("Aus bus L.", "accepted"),
            ("Aus cus", "accepted"),
            ("Aus bus auct. non L.", "misapplied"),
        ]

    def test_one_synonym_under_two_taxa_is_pro_parte(self):
        approve("Name,Synonyms\nAus bus,Aus dus\nAus cus,Aus dus")
        assert [row["synonymKind"] for row in checklist() if row["canonicalName"] == "Aus dus"] == [
            "pro parte"
        ] * 2
        assert tree() == {"Aus": "", "Aus bus": "Aus", "Aus cus": "Aus"}


@pytest.mark.parametrize(
    "case",
    (BIRDS.parent / "tables.txt").read_text().split("\n== ")[1:],
    ids=lambda case: case.partition("\n")[0],
)
def test_a_table_as_people_keep_it(case):
    table, _, expected = case.partition("\n")[2].partition("-> ")
    assert read(table) == set(expected.strip().split("; "))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Family ¦ Genus ¦ Species\nAidae ¦ Aus ¦ bus\n¦ Cus ¦ dus", "choose the flat layout"),
    ],
)
def test_a_doubtful_use_of_the_row_above_is_pointed_out(table, words):
    assert words in found(examined(table), "assumed")[0].message


def test_an_epithet_has_its_genus_from_a_merged_cell_or_is_in_error():
    rows = grid("Family ¦ Genus ¦ Species\nAidae ¦ Aus ¦ bus\nAidae ¦ ¦ cus")
    assert errors(examined(xlsx(list=rows))) == [(3, "Species", "missing-value")]
    book = openpyxl.load_workbook(io.BytesIO(xlsx(list=rows)))
    book["list"].merge_cells("B2:B3")
    assert "species Aus cus < Aus" in read(saved(book))


@pytest.mark.parametrize("status", ["incorrect original spelling", "not currently recognised", "inaceptado"])
def test_a_denial_is_not_read_as_acceptance(status):
    assert examined(f"Name ¦ Status\nAus bus ¦ accepted\nAus cus ¦ {status}").tally()["accepted"] == 1
