"""These tests read tables that pair each synonym with its taxon's name, where either may be mistaken for the other."""

import pytest

from tests.curation.files.making import delimited, examined, found, grid, outcome, read, zipped

pytestmark = pytest.mark.django_db

TAXA = "taxon_id¦scientificName¦family\n701¦Aus albus¦Aidae\n708¦Aus major¦Aidae\n715¦Cus ruber¦Aidae"
PAIRS = {"Bus niveus = Aus albus", "Bus maximus = Aus major", "Dus roseus = Cus ruber"}


def synonyms(lines):
    return {line for line in lines if " = " in line}


def export(taxa, listed):
    return zipped({"taxa.csv": delimited(grid(taxa)), "synonyms.csv": delimited(grid(listed))})


@pytest.mark.parametrize(
    "table",
    [
        *(
            f"synonym¦accepted\nBus niveus¦Aus albus\nEus vagus¦{nothing}\nBus maximus¦Aus major\nDus roseus¦Cus ruber"
            for nothing in ("", "NA", "?", "unknown")
        ),
        "Name¦Synonym\nAus albus¦Bus niveus\n¦Eus vagus\nAus major¦Bus maximus\nCus ruber¦Dus roseus\nCus ruber¦Cus ruber",
        "Name¦Synonyms\nAus albus¦Bus niveus\nunknown¦Eus vagus\nAus major¦Bus maximus\nCus ruber¦Dus roseus\nCus niger¦",
        *(
            f"""Family¦Synonym¦Genus¦Species
            Aidae¦Bus niveus¦Aus¦albus
            {row}
            Aidae¦Bus maximus¦Aus¦major
            Aidae¦Dus roseus¦Cus¦ruber"""
            for row in ("Aidae¦Eus vagus¦Unknown¦spp", "Aidae¦Eus vagus¦¦", "Eidae¦Eus vagus¦¦")
        ),
    ],
)
def test_a_synonym_whose_row_names_no_taxon_is_unplaced(table):
    examination = examined(table)
    assert synonyms(outcome(examination)) == PAIRS
    assert [finding.row for finding in found(examination, "unplaced-name")] == [3]


def test_unplaced_synonyms_are_not_offered_to_the_rows_above():
    rows = (
        f"Bus {epithet}¦Aus {epithet}\nEus {epithet}¦" for epithet in ("albus", "major", "minor", "ruber")
    )
    assert len(synonyms(read("synonym¦accepted\n" + "\n".join(rows)))) == 4


def test_a_column_chosen_for_the_names_may_repeat_them_for_each_synonym():
    rows = (
        f"{genus} {epithet}¦Aus {epithet}"
        for epithet in ("albus", "major")
        for genus in ("Bus", "Cus", "Dus")
    )
    lines = read("Former¦Current\n" + "\n".join(rows), columns={"Current": "name", "Former": "synonyms"})
    assert len(synonyms(lines)) == 6


def test_further_synonyms_still_go_to_the_taxon_above():
    table = "Name¦Synonyms\nAus albus¦Bus niveus\n¦Eus vagus\nAus major¦Bus maximus\nCus ruber¦Dus roseus"
    assert synonyms(read(table)) == {*PAIRS, "Eus vagus = Aus albus"}


def test_an_epithet_without_a_genus_does_not_give_its_synonyms_away():
    table = "Genus¦Species¦Synonyms\nAus¦albus¦\nAus¦minor¦\n¦major¦Bus maximus"
    assert [finding.row for finding in found(examined(table, layout="flat"), "missing-value")] == [4]


@pytest.mark.parametrize(("headings", "between"), [("name", " "), ("genusName¦speciesName", "¦")])
def test_a_joined_table_may_repeat_the_name_of_the_taxon(headings, between):
    rows = ["701¦Aus albus¦Bus_niveus", "708¦Aus major¦Bus_maximus", "715¦Cus ruber¦Dus_roseus"]
    listed = f"taxon_id¦scientificName¦{headings}\n" + "\n".join(rows).replace("_", between)
    assert synonyms(read(export(TAXA, listed))) == PAIRS


def test_tables_join_whose_rows_lack_their_empty_last_cells():
    taxa = "name¦flower¦month¦height\nAus albus¦white¦May¦2\nAus major¦red\nCus ruber¦red¦June"
    listed = "Former¦Current¦Source\nBus niveus¦Aus albus\nBus maximus¦Aus major\nDus roseus¦Cus ruber"
    assert synonyms(read(export(taxa, listed))) == PAIRS


def test_a_number_that_repeats_is_no_key_where_tables_join_by_name():
    names = [f"Aus al{first}{second}us" for first in "bcdfgmnp" for second in "aeilort"]
    taxa = "\n".join(f"{name}¦{900 + max(place, 1)}" for place, name in enumerate(names))
    lines = read(
        export(f"name¦herbarium_id\n{taxa}", "Former¦Current\nBus niveus¦Aus albius\nBus ruber¦Aus albeus")
    )
    assert synonyms(lines) == {"Bus niveus = Aus albius", "Bus ruber = Aus albeus"}


def test_synonyms_that_all_have_the_name_of_their_taxon_are_a_question():
    listed = (
        "taxon_id¦name¦author\n701¦Aus albus¦Lee, 1900\n708¦Aus major¦Kim, 1901\n715¦Cus ruber¦Park, 1902"
    )
    doubts = found(examined(export(TAXA, listed)), "doubtful-reading")
    assert [finding.doubt.key for finding in doubts] == ["own-names"]
