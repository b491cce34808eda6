"""This test undoes a real release of a checklist."""

import pytest

from tests.real_files import real_data
from tests.support import approve
from tests.taxonomy.test_undoing import assert_same, checklists, undo


@pytest.mark.slow
def test_undoing_one_release_of_the_mammals_gives_back_the_other(home):
    approve(real_data("checklists/mdd/MDD_v1.6.zip").read_bytes(), date="2021-08-10")
    before = checklists("2021-08-10", "2023", formats=["csv"])
    approve(real_data("checklists/mdd/MDD_v1.10.zip").read_bytes(), date="2022-12-03")
    undo()
    assert_same(checklists("2021-08-10", "2023", formats=["csv"]), before)
