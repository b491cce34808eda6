"""A mapping says what the values of a column mean."""

import pytest

from tests.curation.files.making import examined, found, outcome

pytestmark = pytest.mark.django_db

CODED = """
ID ¦ parentID ¦ scientificName ¦ rank ¦ status ¦ Category
1 ¦   ¦ Aus ¦ G1 ¦ ¦ wild
2 ¦ 1 ¦ Aus albus ¦ ES ¦ ¦ wild
3 ¦ 2 ¦ Aus niveus ¦ ES ¦ 2 ¦ wild
4 ¦ 1 ¦ Type material ¦ ¦ ¦ text
5 ¦ 1 ¦ Further reading ¦ ¦ ¦ text
"""
VALUES = {
    "rank": {"G1": "genus", "ES": "sp."},
    "E": {"": "accepted", "2": "synonym"},
    "Category": {"text": "no-taxon"},
}


def test_values_are_read_as_what_they_mean():
    examination = examined(CODED, values=VALUES)
    assert outcome(examination) == {"genus Aus", "species Aus albus < Aus", "Aus niveus = Aus albus"}
    (skipped,) = found(examination, "skipped-row")
    assert [finding.row for finding in skipped.instances] == [5, 6]
    assert examination.row_outcomes()["reported"] == 2
