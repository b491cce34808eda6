"""These tests give the reader rows and columns that only look like names, and names that only look like something else."""

import pytest

from curation.readers import Mapping, read_file
from curation.readers.written_mappings import fields_set_by, overridden
from tests.curation.files.making import delimited, grid

TAXA = ["Aus albus", "Aus gracilis", "Bus montanus", "Cus alpina", "Dus hirsutum", "Eus smithii", "Fus major"]
SPANISH = [
    "Hierba cana",
    "Margarita menor",
    "Rosal silvestre",
    "Heno común",
    "Grama blanca",
    "Lirio rojo",
    "Pita",
]
ITALIAN = [
    "Erba medica",
    "Merlo nero",
    "Rosa rossa",
    "Lupo grigio",
    "Orso bruno",
    "Volpe rossa",
    "Airone bianco",
]
BARE = "Name\n" + "\n".join(TAXA)
CREDITED = "Name\n" + "\n".join(f"{name} Lee, 1900" for name in TAXA)
FLAT = "Family ¦ Species\n" + "\n".join(f"Aidae ¦ {name}" for name in TAXA)


def beside(headings, *columns):
    return "\n".join([headings, *map(" ¦ ".join, zip(*columns, strict=True))])


class Reading:
    def __init__(self, text, mapping=None):
        self.text, self.mapping = text, mapping or Mapping()
        submission = read_file(delimited(grid(text)), "list.csv", mapping=self.mapping, keeps_layout=False)
        self.rows, self.findings = list(submission.draft.operations()), submission.findings
        self.errors = [
            finding.doubt.key if finding.doubt else finding.message
            for finding in self.findings
            if finding.is_error
        ]

    def names(self, operation):
        return [row.after[0] for row in self.rows if row.operation == operation]

    @property
    def species(self):
        assert self.errors == []
        return sorted(" ".join(name.split()[:2]) for name in self.names("create") if " " in name)

    def answered(self, key):
        """Return the reading with the option of this question."""
        option = next(
            finding.doubt.option for finding in self.findings if finding.doubt and finding.doubt.key == key
        )
        return Reading(self.text, overridden(self.mapping, fields_set_by(option)))


@pytest.mark.parametrize("everyday", [SPANISH, ITALIAN])
@pytest.mark.parametrize(
    "headings", ["Nombre ¦ Cientifico", "Especie ¦ Latin", "Name ¦ Nome scientifico", "Qx ¦ Zx"]
)
def test_the_more_latin_column_has_the_names(headings, everyday):
    assert Reading(beside(headings, everyday, TAXA)).species == TAXA


def test_latin_names_that_all_end_in_a_are_not_given_up_for_their_hosts():
    moths = [f"Noctua {epithet}" for epithet in ("alba", "bella", "cana", "dubia", "fusca", "nigra", "rubra")]
    assert Reading(beside("Species ¦ Host", moths, TAXA)).species == moths


@pytest.mark.parametrize("table", [BARE, CREDITED, FLAT], ids=["bare", "credited", "flat"])
@pytest.mark.parametrize(
    "heading",
    [
        "Synonyms",
        "SINÓNIMOS:",
        "Nomina nuda",
        "Excluded taxa",
        "Appendix 1: Synonyms",
        "Unplaced names",
        "Excluded species (2)",
        "Misapplied names",
        "B. Invalid names",
    ],
)
def test_the_names_under_a_status_are_not_accepted(table, heading):
    family = "Aidae ¦ " * (table is FLAT)
    reading = Reading(f"{table}\n{heading}\n{family}Aus vagus\n{family}Gus orbus")
    assert reading.species == TAXA
    assert reading.names("listed-unplaced") == ["Aus vagus", "Gus orbus"]
    assert reading.names("add-synonym") == []


def test_the_names_under_a_heading_of_doubt_are_provisional():
    reading = Reading(f"{BARE}\nSpecies inquirendae\nGus orbus")
    assert reading.species == [*TAXA, "Gus orbus"]
    assert (
        sum("provisional" in str(row.record) for row in reading.rows if row.operation == "listed-facts") == 1
    )


def test_an_unknown_heading_among_the_numbers_is_a_question():
    table = beside("No ¦ Name", "1234567", TAXA).replace("4 ¦", "Erroneous records\n4 ¦")
    assert Reading(table).answered("unknown-headings").species == TAXA


def test_a_heading_for_accepted_names_ends_a_section():
    reading = Reading(BARE.replace("Bus", "Excluded names\nGus orbus\nAccepted names\nBus"))
    assert (reading.species, reading.names("listed-unplaced")) == (TAXA, ["Gus orbus"])


def test_a_section_without_a_clear_end_is_a_question():
    reading = Reading(BARE.replace("Aus g", "Synonyms:\nAus g").replace("Dus", "Synonyms:\nDus"))
    assert reading.answered("sections").species == TAXA


@pytest.mark.parametrize("table", [BARE, CREDITED, FLAT], ids=["bare", "credited", "flat"])
@pytest.mark.parametrize(
    "text",
    [
        "Native trees",
        "Marine fishes",
        "Data from the national survey",
        "© 2020 Some Museum",
        "Alien herbs",
        "Compiled by J. Smith",
        "Introduced species",
        "Last updated in May",
        "Ferns",
    ],
)
def test_a_subheading_or_a_footer_is_a_question_whose_option_leaves_it_out(table, text):
    reading = Reading(f"{table}\n{'¦ ' * (table is FLAT)}{text}").answered("headings-as-species")
    assert reading.species == TAXA
    assert text not in reading.names("create")


@pytest.mark.parametrize("text", ["Plantas nativas", "Uitgesloten soorten en vormen", "Espèces introduites"])
def test_a_foreign_subheading_shows_by_its_empty_cells(text):
    reading = Reading(FLAT.replace("Aidae ¦ Cus", f"¦ {text}\nAidae ¦ Cus"))
    assert reading.answered("headings-as-species").species == TAXA


@pytest.mark.parametrize("table", [BARE, CREDITED], ids=["bare", "credited"])
@pytest.mark.parametrize(
    "name", ["Caracal caracal", "Cakile ambigua", "Aus kakapo", "Gus invalidus", "Upupa epops"]
)
def test_an_odd_but_real_name_draws_no_question(table, name):
    assert Reading(f"{table}\n{name}").species == sorted([*TAXA, name])


@pytest.mark.parametrize("heading", ["Soort", "Gatunek", "Cientifico"])
def test_an_unknown_word_above_species_is_the_header(heading):
    reading = Reading(BARE.replace("Name", heading))
    assert reading.species == TAXA
    assert heading not in reading.names("create")


def test_a_first_word_that_may_be_a_taxon_is_one_or_is_asked_about():
    assert "Aptera" in Reading(BARE.replace("Name", "Aptera")).names("create")
    assert "Laji" not in Reading(BARE.replace("Name", "Laji")).answered("header-as-taxon").names("create")


@pytest.mark.parametrize("header", ["Name ¦ Count ¦ ¦ Name 2 ¦ Count 2", ""])
def test_a_second_block_is_a_question_whose_option_reads_it(header):
    table = beside(header, TAXA[:4], "1234", [""] * 4, [*TAXA[4:], ""], ["5", "6", "7", ""])
    assert Reading(table).answered("unused-names:D").species == TAXA


def test_blocks_under_the_same_headings_are_read_by_the_layout_that_the_refusal_names():
    table = beside("Species ¦ Species", TAXA[:4], [*TAXA[4:], ""])
    assert "the layout “blocks”" in Reading(table).errors[0]
    assert Reading(table, Mapping(layout="blocks")).species == TAXA
    both = Reading(table, Mapping(columns={"A": "name", "B": "name"}))
    assert both.answered("unused-names:A").species == TAXA


def test_blocks_of_genera_and_epithets_are_read_too():
    table = "Genus ¦ Species ¦ Genus ¦ Species\nAus ¦ albus ¦ Bus ¦ montanus\nAus ¦ gracilis ¦ Cus ¦ alpina"
    assert Reading(table, Mapping(layout="blocks")).species == TAXA[:4]


def test_subspecies_go_on_past_the_numbered_headings():
    rows = "Genus ¦ Species ¦ Subspecies 1 ¦ Subspecies 2 ¦\nAus ¦ albus ¦ albus ¦ minor ¦ major\nAus ¦ niger ¦ ¦ ¦"
    assert "Aus albus major" in Reading(rows).names("create")


@pytest.mark.parametrize("heading", ["Remarks", "Qx"])
@pytest.mark.parametrize("remark", ["nomen nudum", "nom. nud.", "Unavailable name", "rare; nom. inval."])
def test_a_remark_that_denies_the_name_is_a_question_whose_option_unplaces_it(heading, remark):
    table = beside(f"Name ¦ {heading}", [*TAXA, "Gus orbus"], ["replaces a nomen nudum", *[""] * 6, remark])
    reading = Reading(table).answered("unused-statuses:B")
    assert (reading.species, reading.names("listed-unplaced")) == (TAXA, ["Gus orbus"])


@pytest.mark.parametrize("tag", ["<br>", " <BR /> ", "&lt;br&gt;", "</li><li>"])
def test_a_line_break_of_html_parts_synonyms(tag):
    reading = Reading(f"Name ¦ Synonyms\nAus albus ¦ <i>Bus albus</i> L.{tag}<i>Cus albus</i> Sm.")
    assert reading.names("add-synonym") == ["Bus albus L.", "Cus albus Sm."]


def test_the_column_of_names_with_authors_counts_if_it_has_the_same_names():
    full = [f"{name} L." for name in TAXA]
    assert set(full) <= set(Reading(beside("Scientific name ¦ Full name", TAXA, full)).names("create"))
    other = [*full[:-1], "Gus orbus L."]
    assert set(TAXA) <= set(Reading(beside("Scientific name ¦ Qx", TAXA, other)).names("create"))


@pytest.mark.parametrize(
    "table",
    [
        "ID ¦ Name ¦ Accepted name\n1 ¦ Bus albus ¦ Aus albus\n1 ¦ Aus albus ¦\n1 ¦ Cus albus ¦ Aus albus",
        "ID ¦ Name ¦ Accepted ID\n1 ¦ Aus albus ¦\n2 ¦ Bus albus ¦ 1\n2 ¦ Cus albus ¦ 1",
    ],
)
def test_the_synonyms_of_one_taxon_may_share_an_identifier(table):
    reading = Reading(table)
    assert (reading.species, reading.names("add-synonym")) == (["Aus albus"], ["Bus albus", "Cus albus"])


def test_original_names_are_the_rows_own_where_only_some_are_corrected():
    table = beside("original_name ¦ corrected_name", TAXA, ["Gus albus", "", "Hus montanus", "", "", "", ""])
    assert Reading(table).answered("unused-names:B").names("add-synonym") == ["Aus albus", "Bus montanus"]


@pytest.mark.parametrize("written", ["[Gus albus (L.) Sm.]", "(Gus albus (L.) Sm.)"])
def test_names_in_brackets_are_a_question_whose_option_makes_them_synonyms(written):
    reading = Reading(BARE.replace("Aus g", f"{written}\nAus g")).answered("bracketed-names")
    assert (reading.species, reading.names("add-synonym")) == (TAXA, ["Gus albus (L.) Sm."])


def test_an_extract_of_species_under_standard_headings_draws_no_question():
    rows = (f"{number} ¦ 9{number} ¦ accepted ¦ {name} ¦ species" for number, name in enumerate(TAXA, 1))
    assert Reading("\n".join(["ID ¦ parentID ¦ status ¦ scientificName ¦ rank", *rows])).species == TAXA


def test_labels_with_a_shortened_genus_are_no_names():
    epithets = ["albus", "niger", "ruber", "minor"]
    labels = ["Al_albus", "Al_manni", "Al_sibonius", "Al_minor_major"]
    assert len(Reading(beside("genus ¦ species ¦ label", ["Alsus"] * 4, epithets, labels)).species) == 4


def test_a_legend_among_the_higher_taxa_draws_no_question():
    assert (
        Reading(FLAT.replace("Aidae ¦ Cus", "marks changes made to version 2\nAidae ¦ Cus")).species == TAXA
    )


COUNTED = "Name ¦ Site 1 ¦ Site 2\n" + "\n".join(f"{name} ¦ 1 ¦ 2" for name in TAXA)


@pytest.mark.parametrize("label", ["Number of species", "No. of taxa", "Anzahl Arten"])
def test_a_count_of_the_species_is_a_total(label):
    assert Reading(f"{COUNTED}\n{label} ¦ 7 ¦ 7").species == TAXA


@pytest.mark.parametrize("label", ["Species richness", "Hours in the field", "Traps per night", "Richness"])
def test_a_last_row_that_sums_up_the_table_is_a_question(label):
    reading = Reading(f"{COUNTED}\n{label} ¦ 7 ¦ 7")
    assert reading.errors == ["headings-as-species"]
    assert reading.answered("headings-as-species").species == TAXA
