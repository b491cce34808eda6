"""A rule of succession is changed in its one place, and both the planner and the comparison follow it."""

import pytest

from taxonomy.history import succession
from taxonomy.vocabulary import properties
from tests.curation.comparison.versions import alone, as_file, assert_is_version, compared, rows_of, state
from tests.support import approve

pytestmark = pytest.mark.usefixtures("home")

# Aus albus is renamed, Aus minor sinks into Aus major, and Aus rufus takes in Aus niger and has no common name.
OLD = """
ID ¦ parentID ¦ status ¦ scientificName ¦ authorship ¦ rank ¦ vernacularName
a ¦ ¦ accepted ¦ Aus ¦ Lee, 1900 ¦ genus ¦
b ¦ ¦ accepted ¦ Bus ¦ Lee, 1900 ¦ genus ¦
1 ¦ a ¦ accepted ¦ Aus albus ¦ Lee, 1901 ¦ species ¦ White snail
2 ¦ 1 ¦ synonym ¦ Aus candidus ¦ Kim, 1950 ¦ species ¦
3 ¦ a ¦ accepted ¦ Aus major ¦ Lee, 1902 ¦ species ¦ Great snail
4 ¦ a ¦ accepted ¦ Aus minor ¦ Lee, 1903 ¦ species ¦ Small snail
5 ¦ a ¦ accepted ¦ Aus rufus ¦ Lee, 1904 ¦ species ¦
6 ¦ a ¦ accepted ¦ Aus niger ¦ Lee, 1905 ¦ species ¦ Black snail
"""
NEW = """
ID ¦ parentID ¦ status ¦ scientificName ¦ authorship ¦ rank ¦ vernacularName
a ¦ ¦ accepted ¦ Aus ¦ Lee, 1900 ¦ genus ¦
b ¦ ¦ accepted ¦ Bus ¦ Lee, 1900 ¦ genus ¦
1 ¦ b ¦ accepted ¦ Bus albus ¦ (Lee, 1901) ¦ species ¦ White snail
2 ¦ 1 ¦ synonym ¦ Aus candidus ¦ Kim, 1950 ¦ species ¦
3 ¦ a ¦ accepted ¦ Aus major ¦ Lee, 1902 ¦ species ¦ Great snail
4 ¦ 3 ¦ synonym ¦ Aus minor ¦ Lee, 1903 ¦ species ¦
5 ¦ a ¦ accepted ¦ Aus rufus ¦ Lee, 1904 ¦ species ¦
6 ¦ 5 ¦ synonym ¦ Aus niger ¦ Lee, 1905 ¦ species ¦
"""
WHITE, GREAT = ("Bus albus", "White snail"), ("Aus major", "Great snail")


def joined_values(ending, relation, held, left):
    return tuple(dict.fromkeys(held + left))


def shared_by_all(kind, results, heir, *, is_assigned, is_divided=False):
    return {} if is_assigned else dict.fromkeys(results, properties.PRO_PARTE)


@pytest.mark.parametrize(
    ("rules", "stated"),
    [
        pytest.param({}, {GREAT}, id="as they are"),
        pytest.param({"is_inherited": lambda ending, relation: False}, {WHITE, GREAT}, id="no value passes"),
        pytest.param(
            {"is_inherited": lambda ending, relation: True}, {("Aus niger", "")}, id="every value passes"
        ),
        pytest.param({"inherited_values": joined_values}, {GREAT, ("Aus niger", "")}, id="values are joined"),
        pytest.param(
            {"synonym_heirs": shared_by_all}, {GREAT, ("Bus albus", "Aus candidus")}, id="synonyms are shared"
        ),
    ],
)
def test_the_rows_make_up_for_what_the_rules_do_not_give(monkeypatch, rules, stated):
    for name, rule in rules.items():
        monkeypatch.setattr(succession, name, rule)
    wanted, sheet = alone(as_file(NEW)), compared(OLD, NEW)
    details = {(row["taxon"], row["after"]) for row in rows_of(sheet) if row["taxon"]}
    assert details == stated | {("Aus major", "Aus minor"), ("Aus rufus", "Aus niger")}
    approve(as_file(OLD), date="2000")
    before = state()
    approve(sheet, date="2001")
    assert_is_version(state(), wanted, [before])
