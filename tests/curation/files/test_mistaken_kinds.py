"""These tests read tables and names that look like something else."""

import pytest

from taxonomy.names.parsing import OTHER, parse_name
from taxonomy.names.special_forms import SLASH
from tests.curation.files.making import delimited, examined, found, grid, read

pytestmark = pytest.mark.usefixtures("home")


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (1, 0, 2, 3)])
@pytest.mark.parametrize("header", ["Family ¦ Name ¦ Author ¦ Synonyms\n", ""])
def test_a_table_between_semicolons_is_not_cut_at_a_space_into_labels_and_lineages(header, order):
    rows = grid(
        header
        + "Aidae ¦ Aus albus ¦ van der Hoeven, 1840 ¦ NA\n"
        + "Bidae ¦ Bus niger ¦ (Lee, 1805) ¦ NA\n"
        + "Cidae ¦ Cus major ¦ Kim & Orr, 1950 ¦ NA"
    )
    assert {
        "species Aus albus van der Hoeven, 1840 < Aus",
        "species Bus niger (Lee, 1805) < Bus",
        "species Cus major Kim & Orr, 1950 < Cus",
    } <= read(delimited([[cells[column] for column in order] for cells in rows], ";"))


def test_homonyms_in_a_table_that_states_everything_draw_warnings_and_no_question():
    authors = enumerate(["Lee", "Kim", "Orr", "Poe"], 2)
    examination = examined(
        "ID ¦ parentID ¦ status ¦ scientificName ¦ rank\n1 ¦ ¦ accepted ¦ Aus ¦ genus\n"
        + "\n".join(f"{key} ¦ 1 ¦ accepted ¦ Aus albus {author}, 1900 ¦ species" for key, author in authors)
    )
    assert not examination.is_refused
    assert found(examination, "homonym")


def test_an_unnamed_member_of_a_higher_taxon_adds_no_genus():
    assert read(
        """
Scientific name ¦ Order ¦ Family
Aus albus ¦ Aiformes ¦ Aidae
Aus sp. ¦ Aiformes ¦ Aidae
Cus sp. ¦ Aiformes ¦ Aidae
Aiformes sp. ¦ Aiformes ¦
Diformes sp. ¦ Aiformes ¦ Aidae
Aini sp. ¦ Aiformes ¦ Aidae
Bus niger ¦ Bptera ¦ Bidae
Bptera sp. ¦ Bptera ¦
Volucres sp. ¦ ¦
"""
    ) == {
        *("order Aiformes", "family Aidae < Aiformes", "genus Aus < Aidae", "species Aus albus < Aus"),
        *("unranked Aus sp. < Aus", "genus Cus < Aidae", "unranked Cus sp. < Cus"),
        *("unranked Aiformes sp. < Aiformes", "unranked Diformes sp. < Aidae"),
        *("order Bptera", "family Bidae < Bptera", "genus Bus < Bidae", "species Bus niger < Bus"),
        *("unranked Aini sp. < Aidae", "unranked Bptera sp. < Bptera", "unranked Volucres sp."),
    }


@pytest.mark.parametrize(
    "formula",
    [
        "Aus albus x niger/major",
        "Aus albus/niger x Bus major/minor",
        "Aus albus albus/ater × canus",
        "Aus sp. x Bus major",
    ],
)
def test_a_formula_with_an_unsure_parent_is_a_formula(formula):
    written = formula.replace(" x ", " × ")
    assert (parse_name(formula).kind, parse_name(formula).canonical) == (OTHER, written)
    assert f"unranked {written} < Aus" in read(
        f"Scientific name ¦ Family\nAus albus ¦ Aidae\n{formula} ¦ Aidae"
    )


def test_a_slash_between_named_hybrids_is_no_formula():
    assert parse_name("Aus × albus/niger").kind == SLASH
